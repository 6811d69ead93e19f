// What particles and pushes need of a solver.
#pragma once
#include "host/solver/solver.h"

// The solver keeps its out-arcs, and for walks their alias tables; making them counts as preparing.
swr_status swr_prepare_out_arcs(swr_solver *solver, bool for_walks, swr_error *error);
swr_status swr_prepare_walks(swr_solver *solver, swr_walk_graph *graph, swr_error *error);

// The running sums of the values, scaled to end at `range`. The caller frees them.
swr_status swr_cumulative_ends(const double *values, int64_t count, uint64_t range, uint64_t **ends,
                               swr_error *error);

// A node's part in the error of a swarm, from the size of the difference between its halves, and of their
// sum. A node that only one half has found stands for others that neither has, so it counts two fifths more.
static inline double swr_chance_of_node(double difference, double net) {
    return difference + 2 * MAX(MIN(difference, net) - 0.8 * net, 0);
}
