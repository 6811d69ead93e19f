// Takes the nodes with at most one arc out from an unweighted graph, as Gaussian elimination would. A path
// u -> s -> w through such a node becomes an arc u -> w whose weight is the damping, so no arcs are added.
#pragma once
#include "formats/graph/graph.h"

typedef struct {
    // The kept nodes, and last a dangling one that takes the weight which the paths have lost. NULL: it would
    // have had too many arcs.
    swr_graph *graph;
    int32_t *numbers; // in that graph, for each node; -1 if it is eliminated
    int32_t *kept;    // the reverse
} swr_elimination;

// No two of these are neighbours.
static inline bool swr_can_eliminate(const swr_graph *graph, int64_t node) {
    if (graph->out_weight[node] > 1) return false;
    for (int64_t at = graph->in.offsets[node]; at < graph->in.offsets[node + 1]; at++)
        if (graph->out_weight[graph->in.columns[at]] <= 1) return false;
    return true;
}

swr_status swr_eliminate(const swr_graph *graph, double damping, int64_t most_arcs, int threads,
                         swr_elimination *result, swr_error *error);
void swr_elimination_free(swr_elimination *elimination);
