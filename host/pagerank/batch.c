// Many queries on one graph. Each is pushed as it is admitted; those that spread too far wait until there are
// enough to share their sweeps. Rankings are delivered in order.
#include "host/pagerank/query.h"

// Rankings that end early wait for their turn, so only so many may be under way, and in all they may hold
// only about as much as a few whole rankings do.
enum { MOST_WAITING = 1024, MOST_WHOLE_RANKINGS = SWR_MOST_LANES, QUERIES_A_THREAD = 16 };

// What outlives a fall back to the CPU.
typedef struct {
    swr_pagerank_options options;
    int64_t count;
    const swr_distribution *teleports; // NULL: each node in turn
    swr_batch_callback deliver;
    void *user_data;
    int64_t delivered, missed;
    swr_ranking_summary first_miss;
} call;

typedef struct {
    call *call;
    swr_pagerank_options options; // whose progress is reported for the whole batch
    swr_request request;
    swr_query *ring;
    int64_t size, admitted;
    int64_t sweeps; // of the groups that are done
    int sweeping;   // the queries in the present one
} batch;

static void batch_free(batch *b) {
    for (int64_t i = 0; b->ring && i < b->size; i++) swr_query_close(&b->ring[i]);
    free(b->ring);
    swr_request_close(&b->request);
}

static swr_query *query_at(const batch *b, int64_t number) { return &b->ring[number % b->size]; }

static bool report(const swr_progress *of_group, void *context) {
    const batch *b = context;
    const call *c = b->call;
    swr_progress whole = *of_group;
    whole.fraction = ((double)c->delivered + b->sweeping * of_group->fraction) / (double)c->count;
    whole.sweeps += b->sweeps;
    return !c->options.progress || c->options.progress(&whole, c->options.user_data);
}

// How many may be admitted at once. They lie side by side in the ring.
static int64_t room_in(const batch *b) {
    const swr_solver *solver = b->request.solver;
    int64_t held = 0;
    for (int64_t number = b->call->delivered; number < b->admitted; number++) {
        const swr_query *query = query_at(b, number);
        held += query->ranking ? query->ranking->count : query->guess.count;
    }
    if (held > MOST_WHOLE_RANKINGS * (int64_t)solver->graph->summary.nodes) return 0;
    bool pushes = b->request.push_budget > 0 || swr_is_local_method(b->options.method);
    int64_t wanted = pushes ? QUERIES_A_THREAD * (int64_t)solver->options.threads : 1;
    return MIN(MIN(wanted, b->size - b->admitted % b->size),
               MIN(b->call->count, b->call->delivered + b->size) - b->admitted);
}

static swr_status admit(batch *b, int count, swr_error *error) {
    const swr_distribution *teleports = b->call->teleports;
    swr_query *queries = query_at(b, b->admitted);
    for (int i = 0; i < count; i++, b->admitted++) {
        swr_distribution node = {SWR_DISTRIBUTION_VALUES, 1, &(int32_t){(int32_t)b->admitted}};
        swr_status status =
            swr_query_open(&b->request, teleports ? &teleports[b->admitted] : &node, &queries[i], error);
        if (status != SWR_OK) swr_error_prefix(error, "vector %" PRId64 " of the batch: ", b->admitted);
        TRY(status);
    }
    TRY(swr_solve_locally(&b->request, queries, count, error));
    return swr_report_progress(report, b, (swr_progress){"solving"}, error);
}

// The first few that need sweeps.
static int find_unsolved(const batch *b, swr_query *found[SWR_MOST_LANES]) {
    int count = 0;
    for (int64_t number = b->call->delivered; number < b->admitted && count < SWR_MOST_LANES; number++)
        if (!query_at(b, number)->ranking) found[count++] = query_at(b, number);
    return count;
}

static swr_status sweep(batch *b, swr_query *const *queries, int count, swr_error *error) {
    b->sweeping = MIN(count, swr_choose_lanes(b->request.solver, count));
    TRY(swr_solve_by_sweeps(&b->request, queries, b->sweeping, error));
    b->sweeps += queries[0]->ranking->summary.sweeps - queries[0]->ranking->summary.verified;
    b->sweeping = 0;
    return SWR_OK;
}

static swr_status deliver(batch *b, swr_error *error) {
    call *c = b->call;
    for (swr_query *query; c->delivered < b->admitted && (query = query_at(b, c->delivered))->ranking;) {
        SCOPED_RANKING *ranking = TAKE(query->ranking);
        swr_query_close(query);
        if (!ranking->summary.converged && c->missed++ == 0) c->first_miss = ranking->summary;
        if (!c->deliver(c->delivered++, ranking, c->user_data))
            return FAIL(SWR_CANCELLED, "the batch was cancelled");
    }
    return SWR_OK;
}

// It goes on from the first ranking that was not delivered.
static swr_status solve(swr_solver *solver, void *context, swr_error *error) {
    call *c = context;
    CLEANUP(batch_free)
    batch b = {c, c->options, .size = MIN(c->count, MOST_WAITING), .admitted = c->delivered};
    b.options.progress = report;
    b.options.user_data = &b;
    TRY(swr_request_open(solver, &b.options, c->count, &b.request, error));
    NEW_ZEROED(b.ring, b.size);
    while (c->delivered < c->count) {
        swr_query *unsolved[SWR_MOST_LANES];
        int count = find_unsolved(&b, unsolved);
        int64_t room = room_in(&b);
        if (count) TRY(swr_solver_lay_out(solver, error));
        if (count && (room == 0 || count >= swr_choose_lanes(solver, SWR_MOST_LANES)))
            TRY(sweep(&b, unsolved, count, error));
        else
            TRY(admit(&b, (int)room, error));
        TRY(deliver(&b, error));
    }
    if (c->missed == 0) return SWR_OK;
    swr_explain_miss(&c->first_miss, &c->options, error);
    swr_error_prefix(error, "%" PRId64 " of %" PRId64 " vectors missed the tolerance; for the first, ",
                     c->missed, c->count);
    return SWR_NOT_CONVERGED;
}

swr_status swr_pagerank_batch(swr_solver *solver, const swr_pagerank_options *options, int64_t count,
                              const swr_distribution *teleports, swr_batch_callback on_ranking,
                              void *user_data, swr_error *error) {
    if (count < 0 || !on_ranking || (solver && !teleports && count > solver->graph->summary.nodes))
        return REFUSE(
            "swr_pagerank_batch needs 0 or more teleport vectors, or at most all the nodes, and a callback");
    call c = {.count = count, .teleports = teleports, .deliver = on_ranking, .user_data = user_data};
    TRY(swr_check_pagerank_options(options, &c.options, error));
    if (c.options.checkpoint || swr_is_given(&c.options.resume)) return REFUSE("a batch has no checkpoints");
    return count ? swr_solver_run_lazily(solver, solve, &c, error) : SWR_OK;
}
