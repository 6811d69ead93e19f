// What every format's writer is given.
#pragma once
#include "formats/graph/graph.h"
#include "support/escape.h"

typedef struct {
    const swr_graph *graph;
    swr_csr out; // the arcs out of each node, for the text formats
    swr_output *output;
    int threads;
    bool has_weights;
} swr_writer;

typedef struct {
    const char *name, *extensions;
    swr_status (*write)(const swr_writer *writer, swr_error *error);
} swr_output_format;

// `name` is NULL to go by the path's extension.
swr_status swr_find_output_format(const char *path, const char *name, const swr_output_format **format,
                                  swr_error *error);
// Formats the nodes in order, on all threads. The context is the writer.
void swr_write_nodes(const swr_writer *writer, swr_formatter format);

swr_status swr_write_edges(const swr_writer *writer, swr_error *error);
swr_status swr_write_csv(const swr_writer *writer, swr_error *error);
swr_status swr_write_matrix_market(const swr_writer *writer, swr_error *error);
swr_status swr_write_graphml(const swr_writer *writer, swr_error *error);
swr_status swr_write_rankmaniac(const swr_writer *writer, swr_error *error);
swr_status swr_write_binary(const swr_writer *writer, swr_error *error);
