#include "host/pagerank/queue.h"

// Rankings that end early wait for their turn, so only so many may be under way, and in all they may hold
// only about as much as a few whole rankings do.
enum { MOST_WAITING = 1024, MOST_WHOLE_RANKINGS = 3 * SWR_MOST_LANES, QUERIES_A_THREAD = 16 };

swr_status swr_queue_open(swr_solver *solver, swr_request *q, swr_queue *queue, swr_error *error) {
    const swr_pagerank_options *options = &q->options;
    bool automatic = options->method == SWR_METHOD_AUTO;
    *queue = (swr_queue){q,
                         {solver, options, .alone = q->count == 1},
                         .size = MIN(q->count, MOST_WAITING),
                         .admitted = q->delivered,
                         .seen = q->delivered,
                         .ended = q->delivered};
    TRY(swr_model_make(solver->graph, options->damping, &queue->own_teleport, &options->dangling,
                       &queue->dangling, &queue->model, error));
    if (queue->model.dangling == &queue->dangling) queue->job.dangling = &queue->dangling;
    if (automatic && (q->count > 1 || !q->teleports || q->teleports->nodes)) {
        queue->job.budget = swr_plan_push(solver, options, q->count);
        solver->local_queries += q->count;
    }
    queue->pushes = queue->job.budget > 0 || options->method >= SWR_METHOD_PUSH;
    NEW_ZEROED(queue->ring, queue->size);
    return SWR_OK;
}

static void query_free(swr_query *query) {
    swr_spread_free(&query->teleport);
    swr_spread_free(&query->start);
    swr_ranking_destroy(TAKE(query->ranking));
}

void swr_queue_close(swr_queue *queue) {
    for (int64_t i = 0; queue->ring && i < queue->size; i++) query_free(&queue->ring[i]);
    free(queue->ring);
    swr_spread_free(&queue->dangling);
}

// How many may be admitted at once. They lie side by side in the ring.
static int64_t room_in(const swr_queue *queue) {
    const swr_request *q = queue->request;
    const swr_solver *solver = queue->job.solver;
    int64_t held = 0;
    for (int64_t number = q->delivered; number < queue->admitted; number++) {
        const swr_query *query = swr_queue_at(queue, number);
        held += query->ranking ? query->ranking->count : query->start.count;
    }
    if (held > MOST_WHOLE_RANKINGS * (int64_t)solver->graph->summary.nodes) return 0;
    int64_t wanted = queue->pushes ? QUERIES_A_THREAD * (int64_t)solver->options.threads : 1;
    return MIN(MIN(wanted, queue->size - queue->admitted % queue->size),
               MIN(q->count, q->delivered + queue->size) - queue->admitted);
}

static swr_status admit(swr_queue *queue, int count, swr_error *error) {
    const swr_request *q = queue->request;
    const swr_pagerank_options *options = &q->options;
    swr_query *queries = swr_queue_at(queue, queue->admitted);
    bool any_local = options->method != SWR_METHOD_AUTO;
    for (int i = 0; i < count; i++, queue->admitted++) {
        int32_t node = (int32_t)queue->admitted;
        swr_distribution alone = {SWR_DISTRIBUTION_VALUES, 1, &node};
        swr_status status =
            swr_spread_make(queue->job.solver->graph, q->teleports ? &q->teleports[queue->admitted] : &alone,
                            "teleport", &queries[i].teleport, error);
        if (status != SWR_OK && q->deliver)
            swr_error_prefix(error, "vector %" PRId64 " of the batch: ", queue->admitted);
        TRY(status);
        any_local |= queries[i].teleport.nodes != NULL;
    }
    if (!queue->pushes || !any_local) return SWR_OK;
    TRY(swr_local_prepare(&queue->job, error));
    TRY(options->method == SWR_METHOD_HYBRID ? swr_hybrid_queries(&queue->job, queries, count, error)
                                             : swr_push_queries(&queue->job, queries, count, error));
    for (int i = 0; i < count; i++) queue->ended += queries[i].ranking != NULL;
    TRY(swr_queue_deliver(queue, error));
    if (queue->job.alone || queue->ended > q->delivered) return SWR_OK;
    return swr_report_progress(options->progress, options->user_data,
                               (swr_progress){"solving", (double)queue->ended / (double)q->count}, error);
}

swr_status swr_queue_next_wide(swr_queue *queue, int64_t *number, swr_error *error) {
    for (*number = -1;;) {
        for (queue->seen = MAX(queue->seen, queue->request->delivered); queue->seen < queue->admitted;)
            if (!swr_queue_at(queue, *number = queue->seen++)->ranking) return SWR_OK;
        int64_t room = room_in(queue);
        *number = -1;
        if (room == 0) return SWR_OK;
        TRY(admit(queue, (int)room, error));
    }
}

swr_status swr_queue_deliver(swr_queue *queue, swr_error *error) {
    swr_request *q = queue->request;
    for (swr_query *query;
         q->delivered < queue->admitted && (query = swr_queue_at(queue, q->delivered))->ranking;) {
        SCOPED_RANKING *ranking = TAKE(query->ranking);
        query_free(query);
        if (!ranking->summary.converged && q->missed++ == 0) q->first_miss = ranking->summary;
        q->delivered++;
        if (!q->deliver)
            q->kept = TAKE(ranking);
        else if (!q->deliver(q->delivered - 1, ranking, q->user_data))
            return FAIL(SWR_CANCELLED, "the batch was cancelled");
    }
    return SWR_OK;
}
