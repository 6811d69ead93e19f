// Shared by the lists that name the nodes of a graph that is already read.
#pragma once
#include "formats/readers/reader.h"

swr_status swr_require_node(const swr_graph *graph, swr_span name, int32_t *node, swr_error *error);
// Like swr_table_next, but passes over comments and, before the `first` row, titles and a header.
// What names a node in `name_column` is none of those.
swr_status swr_skip_heading(swr_table *table, const swr_graph *graph, bool first, int name_column,
                            swr_error *error);
