// From a swarm's options to the integers that its kernels work with.
#pragma once
#include "host/pagerank/distribution.h"

typedef struct {
    swr_walk walk; // of all the particles; it points to what follows
    swr_probabilities teleport, dangling;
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
