// A caller's distribution, checked and normalised.
#pragma once
#include "host/solver/walks.h"

typedef struct {
    int64_t count;
    int32_t *nodes; // distinct. NULL: every node
    double *values; // NULL: uniform
} swr_probabilities;

// `role` names it in messages. The default kind is uniform here.
swr_status swr_probabilities_make(const swr_graph *graph, const swr_distribution *given, const char *role,
                                  swr_probabilities *p, swr_error *error);
void swr_probabilities_free(swr_probabilities *p);
#define SCOPED_PROBABILITIES CLEANUP(swr_probabilities_free) swr_probabilities

static inline double swr_probability(const swr_probabilities *p, int64_t i) {
    return p->values ? p->values[i] : 1 / (double)p->count;
}
// Makes negative scores 0, and the sum 1.
void swr_normalise(double *scores, int64_t count);
// scores += factor * p
void swr_probabilities_add(const swr_probabilities *p, double factor, double *scores);
// Sets each lane of a double vector.
swr_status swr_probabilities_load(swr_solver *solver, const swr_probabilities *const *lanes,
                                  const swr_vector *vector, swr_error *error);

// What defines a PageRank vector, apart from the graph.
typedef struct {
    double damping;
    const swr_probabilities *teleport;
    const swr_probabilities *dangling; // NULL: a dangling node keeps its score
} swr_model;

// Checks the damping and the dangling rule. `own` holds the dangling vector, if it is not `teleport`.
swr_status swr_model_make(const swr_graph *graph, double damping, const swr_probabilities *teleport,
                          const swr_distribution *dangling, swr_probabilities *own, swr_model *model,
                          swr_error *error);

// Where a particle on a dangling node goes. The table may point to `ends`, which the caller frees.
swr_status swr_jump_table(const swr_probabilities *dangling, uint64_t **ends, swr_node_table *table,
                          swr_error *error);
