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

// The dangling nodes come last. It gives up, and leaves `order` NULL, at the first sign of a component of
// more than `largest` nodes.
swr_status swr_find_components(const swr_csr *in, const double *out_weight, int32_t largest,
                               swr_components *found, swr_error *error);
void swr_components_free(swr_components *components);
