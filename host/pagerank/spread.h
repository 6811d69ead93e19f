// A caller's distribution, checked and normalised.
#pragma once
#include "host/solver/solver.h"

typedef struct {
    int64_t count;
    int32_t *nodes; // distinct. NULL: every node
    double *values; // NULL: uniform
} swr_spread;

// `role` names it in messages. The default kind is uniform here.
swr_status swr_spread_make(const swr_graph *graph, const swr_distribution *given, const char *role,
                           swr_spread *spread, swr_error *error);
void swr_spread_free(swr_spread *spread);
#define SCOPED_SPREAD CLEANUP(swr_spread_free) swr_spread

static inline double swr_spread_value(const swr_spread *spread, int64_t i) {
    return spread->values ? spread->values[i] : 1 / (double)spread->count;
}
// Makes negative scores 0, and the sum 1.
void swr_normalise(double *scores, int64_t count);
// scores += factor * spread
void swr_spread_add(const swr_spread *spread, double factor, double *scores);
// Sets each lane of a double vector that has a spread.
swr_status swr_spread_load(swr_solver *solver, const swr_spread *const *spreads, const swr_vector *vector,
                           swr_error *error);

// What defines a PageRank vector, apart from the graph.
typedef struct {
    double damping;
    const swr_spread *teleport;
    const swr_spread *dangling; // NULL: a dangling node keeps its score
} swr_model;

// Checks the damping and the dangling rule. `own` holds the dangling vector, if it is not `teleport`.
swr_status swr_model_make(const swr_graph *graph, double damping, const swr_spread *teleport,
                          const swr_distribution *dangling, swr_spread *own, swr_model *model,
                          swr_error *error);
