// From a swarm's options to the integers that its kernels work with.
#pragma once
#include "host/pagerank/spread.h"

typedef struct {
    swr_walk walk; // of all the particles; it points to what follows
    swr_spread teleport, dangling;
    swr_model model;
    bool is_pagerank; // so a sweep can bound its error
    double expected_steps;
    uint64_t *home_ends, *jump_ends;
    int32_t *home_nodes;
    swr_particle_kind *kinds;
} swr_swarm_plan;

swr_status swr_swarm_plan_make(const swr_graph *graph, const swr_swarm_options *options, swr_swarm_plan *plan,
                               swr_error *error);
void swr_swarm_plan_free(swr_swarm_plan *plan);

// Where a particle on a dangling node goes. The table may point to `ends`, which the caller frees.
swr_status swr_jump_table(const swr_spread *dangling, uint64_t **ends, swr_node_table *table,
                          swr_error *error);

// The solver keeps its out-arcs, and for walks their alias tables; making them counts as preparing.
swr_status swr_prepare_out_arcs(swr_solver *solver, bool for_walks, swr_error *error);
swr_status swr_prepare_walks(swr_solver *solver, swr_walk_graph *graph, swr_error *error);
swr_status swr_refuse_particles(const swr_solver *solver, swr_error *error);

// A node's part in the error of a swarm, from the size of the difference between its halves, and of their
// sum. A node that only one half has found stands for others that neither has, so it counts two fifths more.
static inline double swr_chance_of_node(double difference, double net) {
    return difference + 2 * MAX(MIN(difference, net) - 0.8 * net, 0);
}
