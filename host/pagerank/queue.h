// The queries of a call, from their admission to their delivery in order. Those that are local are solved on
// admission; the wide ones wait for sweeps.
#pragma once
#include "host/local/local.h"

// What outlives a fall back to the CPU.
typedef struct {
    swr_pagerank_options options;
    int64_t count;
    const swr_distribution *teleports; // NULL: each node in turn
    swr_batch_callback deliver;        // NULL: the one ranking stays in `kept`
    void *user_data;
    swr_ranking *kept;
    int64_t delivered, missed;
    swr_ranking_summary first_miss;
    double preview_seconds; // by which the preview outlasted the verification
} swr_request;

typedef struct {
    swr_request *request;
    swr_local_job job;
    swr_spread own_teleport, dangling; // the first only stands for the queries' own
    swr_model model;
    bool pushes;
    swr_query *ring;
    int64_t size, admitted, seen, ended; // the third: by the search for wide ones
} swr_queue;

// It goes on from the first ranking that was not delivered.
swr_status swr_queue_open(swr_solver *solver, swr_request *request, swr_queue *queue, swr_error *error);
void swr_queue_close(swr_queue *queue);
// The next query that needs sweeps; -1 if there is none, or too much is waiting for an earlier one.
swr_status swr_queue_next_wide(swr_queue *queue, int64_t *number, swr_error *error);
swr_status swr_queue_deliver(swr_queue *queue, swr_error *error);

static inline swr_query *swr_queue_at(const swr_queue *queue, int64_t number) {
    return &queue->ring[number % queue->size];
}
