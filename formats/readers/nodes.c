// A list of `node [label]`, or a table of nodes under a header.
#include "formats/readers/header.h"
#include "formats/readers/reader.h"

swr_status swr_read_nodes(swr_builder *builder, swr_table *table, swr_error *error) {
    const swr_row *row = &table->row;
    int node = 0, label = 1;
    bool header = false;
    // A title can be told from a node only by the header below it.
    swr_span rest = table->text.rest;
    for (int rows = 0; rest.size && rows < 4 && !header; rows += row->count > 0) {
        if (swr_row_split(table->dialect, true, &rest, &table->row, NULL) != SWR_OK) break;
        static const char ids[] = "id node node_id nodeid vertex";
        int first = row->count > 1 && swr_is_index_column(row->fields.items[0]);
        header = (swr_find_any_column(row, ids) >= 0 && (rows == 0 || row->count > 1)) ||
                 (rows == 0 && (swr_span_is(swr_row_field(row, first), "name") ||
                                (row->count > 1 && swr_find_any_column(row, "label") >= 0 &&
                                 (first || swr_find_any_column(row, "name") >= 0))));
        if (!header) continue;
        swr_text_skip(&table->text, table->text.rest.size - rest.size);
        TRY(swr_match_header(table, error));
        first = swr_is_index_column(row->fields.items[0]);
        int id = swr_find_any_column(row, ids);
        node = id >= 0 ? id : MAX(swr_find_any_column(row, "name"), 0);
        label = swr_find_any_column(row, "label");
        // Neo4j's :LABEL and Neptune's ~label are the node's class.
        if (label >= 0 && !swr_span_is(row->fields.items[label], "label")) label = -1;
        if (label < 0 && id >= 0)
            label = row->count == first + 2 && swr_find_any_column(row, "label") < 0
                        ? 2 * first + 1 - id
                        : swr_find_any_column(row, "name title url");
    }
    for (;;) {
        TRY(swr_table_next(table, error));
        if (row->count == 0) return SWR_OK;
        swr_span name = swr_row_field(row, node);
        if (row->marked && !header && table->dialect.delimiter == ' ' &&
            (row->count > 1 || swr_builder_id_end(builder) > 0))
            continue;
        if (swr_span_starts(row->line, "```"))
            return REFUSE("this is a Markdown fence, not a node; delete it");
        swr_key key;
        TRY(swr_builder_key(builder, name, &key, error));
        bool last = !header || label == node + 1;
        TRY(swr_builder_declare(builder, key,
                                last ? swr_table_join(table, label, row->count) : swr_row_field(row, label),
                                error));
    }
}
