// Which sheets of a workbook make the graph: the only one with content, or those named for edges and nodes.
#include "formats/readers/reader.h"
#include "formats/source/workbook.h"

#include <limits.h>

static int64_t named_for(const swr_workbook *book, const char *words) {
    int64_t found = -1, count = 0;
    for (int64_t i = 0; i < swr_strings_count(&book->names); i++)
        for (swr_span rest = swr_span_of(words), word; (word = swr_span_word(&rest)).size;) {
            swr_span name = swr_strings_at(&book->names, i);
            if (found == i || name.size < word.size) continue;
            if (!swr_span_alike((swr_span){name.data, word.size}, word) &&
                !swr_span_alike(swr_span_after(name, name.size - word.size), word))
                continue;
            found = i;
            count++;
        }
    return count == 1 ? found : -1;
}

// A blank sheet, or one of prose, has no row of two cells.
static bool has_table(const swr_output *text) {
    for (swr_span rest = {text->buffer, text->used}; rest.size;)
        if (swr_span_has(swr_span_trim(swr_span_cut(&rest, '\n')), '\t')) return true;
    return false;
}

static swr_status choose_edges(swr_workbook *book, const char *given, int64_t nodes, int64_t *edges,
                               swr_error *error) {
    *edges = given ? -1 : named_for(book, "edge edges links arcs relationships connections");
    for (int64_t i = 0, named = *edges; named < 0 && i < swr_strings_count(&book->names); i++) {
        CLEANUP(swr_output_close) swr_output text = {0};
        swr_span name = swr_strings_at(&book->names, i);
        bool is_prose = swr_strings_count(&book->names) > 1 &&
                        (swr_span_is(name, "read me") || swr_span_among(name, "readme notes about info"));
        if (given ? !swr_span_is(name, given) : i == nodes || is_prose) continue;
        // The last need not be looked at, unless it has a rival.
        if (!given && (*edges >= 0 || i + 1 < swr_strings_count(&book->names)))
            TRY(swr_workbook_sheet(book, i, &text, error));
        if (text.buffer && !has_table(&text)) continue;
        if (*edges >= 0)
            return REFUSE("the sheets \"%.*s\" and \"%.*s\" both have content; name the one that holds the "
                          "arcs with `sheet`",
                          SHOWN(swr_strings_at(&book->names, *edges)), SHOWN(name));
        *edges = i;
    }
    if (*edges >= 0) return SWR_OK;
    return given ? REFUSE("`sheet=%.100s`: the workbook shows no such sheet", given)
                 : REFUSE("the workbook has no sheet of arcs");
}

static swr_status read_sheet(swr_builder *builder, swr_workbook *book, int64_t sheet, bool nodes,
                             swr_error *error) {
    CLEANUP(swr_output_close) swr_output text = {0};
    SCOPED_BYTES *bytes = NULL;
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%s[%.100s]", book->bundle->path, swr_strings_at(&book->names, sheet).data);
    TRY(swr_text_locate(NULL, name, swr_workbook_sheet(book, sheet, &text, error), error));
    TRY(swr_bytes_from_memory((swr_span){text.buffer, text.used}, &bytes, error));
    return nodes ? swr_read_node_list(builder, &bytes, name, '\t', error)
                 : swr_read_part(builder, &bytes, name, NULL, error);
}

swr_status swr_read_workbook(swr_builder *builder, swr_bundle *bundle, swr_error *error) {
    CLEANUP(swr_workbook_close) swr_workbook book = {0};
    swr_graph_options *options = &builder->options, given = *options;
    TRY(swr_text_locate(NULL, bundle->path, swr_workbook_open(&book, bundle, error), error));
    int64_t nodes = named_for(&book, "node nodes vertices elements"), edges;
    TRY(swr_text_locate(NULL, bundle->path, choose_edges(&book, options->sheet, nodes, &edges, error),
                        error));
    if (swr_strings_count(&book.names) > 1)
        swr_note(&builder->notes, "the arcs are read from the sheet \"%.*s\"",
                 SHOWN(swr_strings_at(&book.names, edges)));
    options->sheet = NULL;
    options->encoding = "UTF-8";
    options->delimiter = '\t';
    TRY(read_sheet(builder, &book, edges, false, error));
    builder->format = "xlsx";
    if (nodes >= 0 && nodes != edges && !options->bipartite) {
        swr_note(&builder->notes, "its nodes are read from the sheet \"%.*s\"",
                 SHOWN(swr_strings_at(&book.names, nodes)));
        TRY(read_sheet(builder, &book, nodes, true, error));
    }
    options->sheet = given.sheet;
    options->encoding = given.encoding;
    options->delimiter = given.delimiter;
    return SWR_OK;
}
