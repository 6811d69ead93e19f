// A list of `node [label]`, or a table of nodes under a header.
#include "formats/readers/reader.h"

static int column_among(const swr_row *row, const char *words) {
    for (int i = 0; i < row->count; i++)
        if (swr_span_among(row->fields.items[i], words)) return i;
    return -1;
}

swr_status swr_read_nodes(swr_builder *builder, swr_table *table, swr_error *error) {
    const swr_row *row = &table->row;
    int node = 0, label = 1;
    bool header = false;
    // A title can be told from a node only by the header below it.
    swr_span rest = table->text.rest;
    for (int rows = 0; rest.size && rows < 4 && !header; rows += row->count > 0) {
        if (swr_row_split(table->dialect, true, &rest, &table->row, NULL) != SWR_OK) break;
        int id = column_among(row, "id node node_id nodeid vertex");
        header = (id >= 0 && (rows == 0 || row->count > 1)) ||
                 (rows == 0 && row->count && swr_span_is(row->fields.items[0], "name"));
        if (!header) continue;
        node = MAX(id, 0);
        label = column_among(row, "label");
        if (label < 0 && id >= 0) label = row->count == 2 ? 1 - id : column_among(row, "name title url");
        swr_text_skip(&table->text, table->text.rest.size - rest.size);
    }
    for (;;) {
        TRY(swr_table_next(table, error));
        if (row->count == 0) return SWR_OK;
        swr_span name = swr_row_field(row, node);
        if (row->marked && !header && table->dialect.delimiter == ' ' &&
            (row->count > 1 || swr_builder_id_end(builder) > 0))
            continue;
        swr_key key;
        TRY(swr_builder_key(builder, name, &key, error));
        bool last = !header || label == node + 1;
        TRY(swr_builder_declare(builder, key,
                                last ? swr_table_join(table, label, row->count) : swr_row_field(row, label),
                                error));
    }
}
