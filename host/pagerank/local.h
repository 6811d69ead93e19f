// What the push and the hybrid share. Their queries cost what they touch.
#pragma once
#include "host/pagerank/push.h"
#include "host/pagerank/query.h"

// What a thread keeps between queries. Between them, what it has for each node is all zeros.
typedef struct swr_local_space {
    swr_push push;
    uint64_t *counts; // of visits
    // In the first only: a flight's homes and visits. Allocating them anew each time would scatter the heap.
    LIST(int32_t) flight;
} swr_local_space;

swr_status swr_hybrid_queries(const swr_request *request, swr_query *queries, int count, swr_error *error);

swr_status swr_local_begin(const swr_request *request, swr_push *p, const swr_probabilities *teleport,
                           swr_error *error);
// A ranking of the nodes that were reached, in that order, with these scores.
swr_status swr_local_ranking(const swr_push *p, const double *scores, swr_ranking **ranking,
                             swr_error *error);
// Checks it, and keeps what the options want of it.
swr_status swr_local_finish(const swr_request *request, swr_ranking *ranking, swr_error *error);
