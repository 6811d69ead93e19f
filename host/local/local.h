// Queries that cost what they touch.
#pragma once
#include "host/local/push.h"
#include "host/pagerank/ranking.h"

// What a thread keeps between queries. Between them, what it has for each node is all zeros.
typedef struct swr_local_space {
    swr_push push;
    uint64_t *counts; // of visits
    // In the first only: a flight's homes and visits. Allocating them anew each time would scatter the heap.
    LIST(int32_t) flight;
} swr_local_space;

typedef struct {
    swr_spread teleport;
    swr_ranking *ranking; // NULL if it is too wide for a push
    swr_spread start;     // then, how far the push got; may be empty
} swr_query;

typedef struct {
    swr_solver *solver;
    const swr_pagerank_options *options;
    const swr_spread *dangling; // NULL: it follows the teleport, or stays
    double budget;              // of an automatic push
    bool alone;                 // it is the only query, so it reports its progress
} swr_local_job;

// Solves queries side by side, by the options' method.
swr_status swr_push_queries(const swr_local_job *job, swr_query *queries, int count, swr_error *error);
swr_status swr_hybrid_queries(const swr_local_job *job, swr_query *queries, int count, swr_error *error);

// Makes the solver's out-arcs, and a push for each thread.
swr_status swr_local_prepare(const swr_local_job *job, swr_error *error);
void swr_local_free(swr_solver *solver);
swr_status swr_local_begin(const swr_local_job *job, swr_push *p, const swr_spread *teleport,
                           swr_error *error);
// A ranking of the places, in their order, whose scores are `values` times `factor`; the pool is left out.
swr_status swr_local_ranking(const swr_push *p, const double *values, double factor, swr_ranking **ranking,
                             swr_error *error);
// Checks it, and keeps what the options want of it.
swr_status swr_local_finish(const swr_local_job *job, swr_ranking *ranking, swr_error *error);
