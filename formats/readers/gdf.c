// GUESS's GDF: a table of nodes under `nodedef>`, and one of edges under `edgedef>`. An edge is undirected
// unless its column `directed` says otherwise.
#include "formats/readers/document.h"
#include "formats/readers/evidence.h"
#include "formats/readers/where.h"

typedef struct {
    swr_document document;
    swr_row row, header;
    swr_chars header_text;
    LIST(swr_span) defaults;
    swr_conditions where;
    bool edges;
    int from, to, label, weight, directed;
} gdf;

static void gdf_free(gdf *g) {
    swr_document_free(&g->document);
    swr_row_free(&g->row);
    swr_row_free(&g->header);
    free(g->header_text.items);
    free(g->defaults.items);
    free(g->where.items);
}

bool swr_opens_gdf(swr_span line) {
    return swr_span_starts(line, "nodedef>") || swr_span_starts(line, "edgedef>");
}

// A field may stand between quotes of either kind. It ends at the first such quote that a comma follows.
static swr_status split(swr_span line, swr_row *row, swr_error *error) {
    row->line = line;
    for (row->fields.count = 0; (line = swr_span_trim(line)).size;) {
        char quote = line.data[0];
        size_t end = 1;
        for (; (quote == '"' || quote == '\'') && end < line.size; end++) {
            size_t next = end + 1 + (line.data[end] == quote ? strspn(line.data + end + 1, " \t") : 0);
            if (line.data[end] == quote && (next >= line.size || line.data[next] == ',')) break;
        }
        bool quoted = quote == '"' || quote == '\'';
        if (quoted && end >= line.size)
            return REFUSE("a quote in \"%.*s\" is never closed; the file may be cut short", SHOWN(row->line));
        swr_span inside = {line.data + 1, end - 1};
        if (quoted) line = swr_span_after(line, end);
        swr_span bare = swr_span_trim(swr_span_cut(&line, ','));
        PUSH(row->fields, quoted ? inside : bare);
    }
    row->count = (int)row->fields.count;
    return SWR_OK;
}

// Each column is `name [TYPE] [default VALUE]`.
static swr_status read_header(gdf *g, swr_span line, swr_error *error) {
    const swr_graph_options *options = g->document.reader->options;
    if (g->edges) return REFUSE("a second graph begins here; a file must hold one");
    TRY(swr_refuse_hard_space(line, error));
    g->edges = swr_span_starts(line, "edge");
    g->header_text.count = g->defaults.count = 0;
    TRY(swr_chars_append(&g->header_text, swr_span_after(line, strlen("edgedef>")), error));
    g->header_text.items[g->header_text.count] = 0;
    TRY(split(swr_chars_span(&g->header_text), &g->header, error));
    for (int i = 0; i < g->header.count; i++) {
        swr_span rest = g->header.fields.items[i];
        g->header.fields.items[i] = swr_span_word(&rest);
        while (rest.size && !swr_span_is(swr_span_word(&rest), "default")) {
        }
        PUSH(g->defaults, swr_quoted_word(&rest));
    }
    g->from = MAX(swr_find_any_column(&g->header, g->edges ? "node1" : "name"), 0);
    g->to = swr_find_any_column(&g->header, "node2") < 0 ? 1 : swr_find_any_column(&g->header, "node2");
    g->label = swr_find_any_column(&g->header, "label");
    g->directed = swr_find_any_column(&g->header, "directed");
    g->weight = options->unweighted
                    ? -1
                    : swr_find_column(&g->header, swr_span_of(options->weight_column ? options->weight_column
                                                                                     : "weight"));
    return g->edges ? swr_conditions_make(options, &g->header, &g->header, g->header.count, &g->where, error)
                    : SWR_OK;
}

static swr_span value_of(const gdf *g, int column) {
    swr_span value = swr_row_field(&g->row, column);
    return value.size || column < 0 ? value : g->defaults.items[column];
}

static swr_status read_edge(gdf *g, swr_error *error) {
    swr_builder *builder = g->document.reader->builder;
    swr_document_edge edge = {
        .weight = 1, .undirected = swr_span_among(value_of(g, g->directed), "true 1") ? SWR_NO : SWR_YES};
    int needed = MAX(g->weight >= 0 && !value_of(g, g->weight).size ? g->weight : 0,
                     g->directed >= 0 && !value_of(g, g->directed).size ? g->directed : 0);
    if (g->row.count + swr_span_ends(g->row.line, ",") <= MAX(needed, g->to) ||
        g->row.count > g->header.count)
        return REFUSE("\"%.*s\" has %d of the %d fields of an edge; the file may be cut short",
                      SHOWN(g->row.line), g->row.count, g->header.count);
    if (value_of(g, g->directed).size && !swr_span_among(value_of(g, g->directed), "true false 1 0"))
        return REFUSE("\"%.*s\" should be true or false", SHOWN(value_of(g, g->directed)));
    builder->rows++;
    if (!swr_conditions_hold(&g->where, g->row.fields.items, g->row.count)) {
        builder->rows_left_out++;
        return SWR_OK;
    }
    TRY(swr_document_id(&g->document, swr_row_field(&g->row, g->from), &edge.from, error));
    TRY(swr_document_id(&g->document, swr_row_field(&g->row, g->to), &edge.to, error));
    if (value_of(g, g->weight).size)
        TRY(swr_document_weight(&g->document, value_of(g, g->weight), &edge.weight, error));
    PUSH(g->document.edges, edge);
    return SWR_OK;
}

swr_status swr_read_gdf(swr_reader *reader, swr_error *error) {
    CLEANUP(gdf_free) gdf g = {{reader}};
    TRY(swr_skip_to(reader, swr_opens_gdf, "nodedef>", error));
    for (swr_span line;;) {
        TRY(swr_text_content_line(reader->text, "", &line, error));
        if (!line.data) break;
        if (strspn(line.data, ", \t") >= line.size || swr_is_plain_comment(line)) continue;
        TRY(swr_opens_gdf(line) ? read_header(&g, line, error) : split(line, &g.row, error));
        if (swr_opens_gdf(line)) continue;
        TRY(g.edges ? read_edge(&g, error)
                    : swr_document_node(&g.document, swr_row_field(&g.row, g.from),
                                        swr_row_field(&g.row, g.label), error));
    }
    if (!g.edges) return REFUSE("it ends before any edgedef>, so it may have been cut short");
    return swr_document_finish(&g.document, true, error);
}
