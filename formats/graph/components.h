// Strongly connected components.
#pragma once
#include "formats/graph/csr.h"

typedef struct {
    int32_t first, end; // in `order`
} swr_component;

typedef struct {
    int32_t *order;             // every node, after all that lead to it from other components
    LIST(swr_component) cycles; // the components of more than one node, in that order
} swr_components;

// Gives up, and leaves `order` NULL, once components of more than `small` nodes are known to take in more
// than `most_arcs`.
swr_status swr_find_components(const swr_csr *in, int32_t small, int64_t most_arcs, swr_components *found,
                               swr_error *error);
void swr_components_free(swr_components *components);
