// From a path to a graph.
#include "formats/readers/reader.h"

typedef struct {
    const char *name;
    swr_status (*read)(swr_reader *reader, swr_error *error);
} format;

static const format formats[] = {{"edges", swr_read_plain_edges}, {"counted", swr_read_counted_edges}, {"mtx", swr_read_matrix_market}};

static swr_status read_text(swr_builder *builder, const char *path, swr_text *text, swr_error *error) {
    SCOPED_BYTES *bytes = NULL;
    TRY(swr_bytes_open(path, &bytes, error));
    TRY(swr_bytes_decompress(&bytes, error));
    TRY(swr_text_open(text, &bytes, builder->options.encoding, error));
    swr_reader reader = {builder, &builder->options, text, path};
    const char *name = builder->options.format;
    if (!name && (swr_span_starts(text->rest, "%%MatrixMarket") || swr_span_starts(text->rest, "%MatrixMarket"))) name = "mtx";
    builder->format = "edges";
    if (!name) return swr_read_edges(&reader, error);
    for (int i = 0; i < COUNT_OF(formats); i++) {
        builder->format = formats[i].name;
        if (strcmp(name, formats[i].name) == 0) return formats[i].read(&reader, error);
    }
    return REFUSE("\"%s\" is not an input format", name);
}

static swr_status read_more_nodes(swr_builder *builder, swr_table *table, swr_error *error) {
    int64_t before = builder->declared.count;
    TRY(swr_table_open_path(table, builder->options.nodes_path, SWR_MOST_FIELDS, error));
    TRY(swr_read_nodes(builder, table, error));
    builder->declared_late = builder->declared.count - before;
    return SWR_OK;
}

swr_status swr_graph_read(const char *path, const swr_graph_options *options, swr_graph **graph, swr_error *error) {
    if (!path || !graph) return REFUSE("swr_graph_read needs a path and a place for the graph");
    *graph = NULL;
    SCOPED_BUILDER *builder = NULL;
    SCOPED_TEXT text = {0};
    SCOPED_TABLE nodes = {0};
    TRY(swr_builder_create(options, &builder, error));
    TRY(swr_text_locate(&text, path, read_text(builder, path, &text, error), error));
    const char *nodes_path = builder->options.nodes_path;
    if (nodes_path) TRY(swr_text_locate(&nodes.text, nodes_path, read_more_nodes(builder, &nodes, error), error));
    return swr_text_locate(NULL, path, swr_builder_finish(builder, graph, error), error);
}
