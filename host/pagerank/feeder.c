// Feeds queries through a run's lanes: one for swr_pagerank, many for a batch.
#include "host/pagerank/feeder.h"

#include "host/pagerank/run.h"
#include "host/pagerank/verify.h"
#include "support/machine.h"

enum { BATCH_BYTES_A_SLOT = 128, FEWEST_FOR_LANES = 3 };
// Where the search for a proven order starts.
static const double first_order_tolerance = 1e-3;

typedef struct {
    swr_request *request;
    swr_queue *queue;
    swr_run run;
    swr_spread start;
    LIST(int64_t) wide; // queries that have been taken from the queue for the first lanes
    int64_t next;       // among those
} feeder;

static void feeder_free(feeder *f) {
    swr_spread_free(&f->start);
    free(f->wide.items);
}

static swr_status start_run(feeder *f, swr_solver *solver, swr_error *error) {
    const swr_request *q = f->request;
    swr_run *run = &f->run;
    int lanes = solver->device->batch_lanes;
    for (int64_t number = 0; f->wide.count < FEWEST_FOR_LANES && number >= 0;) {
        TRY(swr_queue_next_wide(f->queue, &number, error));
        if (number >= 0) PUSH(f->wide, number);
    }
    if ((f->wide.count < FEWEST_FOR_LANES && f->queue->admitted == q->count) ||
        solver->matrix.slots * lanes * BATCH_BYTES_A_SLOT > solver->device->spare_bytes)
        lanes = 1;
    *run = (swr_run){.solver = solver,
                     .options = q->options,
                     .lane_count = lanes,
                     .rate = q->options.damping,
                     .fraction_each = 1 / (double)q->count};
    for (int lane = 0; lane < lanes; lane++) run->lanes[lane].query = -1;
    run->model = f->queue->model;
    TRY(swr_spread_make(solver->graph, &q->options.start, "start", &f->start, error));
    TRY(swr_plan_method(solver, &q->options, lanes, &run->strategy, error));
    run->mixer.depth = run->strategy.depth;
    TRY(swr_borrow(solver, lanes, false, &run->scores, error));
    if (run->strategy.corrects || q->options.iterations == 0)
        TRY(swr_borrow(solver, lanes, false, &run->previous, error));
    if (q->count > 1 || !q->teleports || q->teleports->kind > SWR_DISTRIBUTION_UNIFORM)
        TRY(swr_borrow(solver, lanes, false, &run->teleport, error));
    if (!f->queue->dangling.values) return SWR_OK;
    const swr_spread *all[SWR_MOST_LANES];
    for (int lane = 0; lane < SWR_MOST_LANES; lane++) all[lane] = &f->queue->dangling;
    TRY(swr_borrow(solver, lanes, false, &run->dangling, error));
    return swr_spread_load(solver, all, run->dangling, error);
}

static swr_status refill(feeder *f, bool *any, swr_error *error) {
    const swr_request *q = f->request;
    swr_run *run = &f->run;
    const swr_spread *teleports[SWR_MOST_LANES] = {0}, *starts[SWR_MOST_LANES] = {0};
    *any = false;
    for (int i = 0; i < run->lane_count; i++) {
        swr_lane *lane = &run->lanes[i];
        int64_t number = f->next < f->wide.count && lane->query < 0 ? f->wide.items[f->next++] : -1;
        if (lane->query >= 0) continue;
        if (number < 0) TRY(swr_queue_next_wide(f->queue, &number, error));
        if (number < 0) break;
        const swr_query *query = swr_queue_at(f->queue, number);
        *lane =
            (swr_lane){.query = number,
                       .first_sweep = run->sweeps,
                       .start_seconds = swr_seconds(),
                       .least_change = INFINITY,
                       .trust = run->strategy.linear ? 2 * run->options.damping : run->options.damping,
                       .tolerance = q->options.certify_top ? fmax(q->options.tolerance, first_order_tolerance)
                                                           : q->options.tolerance};
        swr_lane_aim(run, lane, 0);
        teleports[i] = &query->teleport;
        starts[i] = swr_is_given(&q->options.start) || q->options.iterations >= 0 ? &f->start
                    : query->start.count                                          ? &query->start
                                                                                  : teleports[i];
        *any = true;
    }
    if (!*any) return SWR_OK;
    // Lanes that have never been used must hold a problem too.
    for (int i = 1; run->sweeps == 0 && i < run->lane_count; i++)
        if (!teleports[i]) teleports[i] = starts[i] = teleports[0];
    if (run->teleport) TRY(swr_spread_load(run->solver, teleports, run->teleport, error));
    return swr_spread_load(run->solver, starts, run->scores, error);
}

static swr_method method_used(const swr_run *run) {
    if (run->options.iterations < 0 && run->options.method != SWR_METHOD_AUTO) return run->options.method;
    return run->used_mixing                                ? SWR_METHOD_ANDERSON
           : run->correction && run->strategy.gauss_seidel ? SWR_METHOD_GAUSS_SEIDEL
                                                           : SWR_METHOD_POWER;
}

typedef struct {
    const swr_pagerank_options *options;
    const swr_ranking *ranking;
} preview;

static void *show_preview(void *context) {
    const preview *p = context;
    p->options->preview(p->ranking, p->options->preview_data);
    return NULL;
}

static swr_status verify(feeder *f, const swr_model *model, const swr_ranking *ranking, swr_error *error) {
    swr_request *q = f->request;
    swr_aside aside = {0};
    preview p = {&q->options, ranking};
    if (q->options.preview && !q->deliver) swr_aside_start(&aside, show_preview, &p);
    swr_status status =
        swr_verify(f->run.solver, model, ranking->scores, ranking->summary.error_bound, error);
    q->preview_seconds -= swr_seconds();
    swr_aside_await(&aside);
    q->preview_seconds += swr_seconds();
    return status;
}

// Completes the lane's ranking; or, if the order that is wanted is not yet proven, sets the lane off again.
static swr_status conclude(feeder *f, swr_lane *lane, swr_ranking **made, swr_error *error) {
    swr_run *run = &f->run;
    const swr_pagerank_options *options = &run->options;
    swr_ranking *ranking = *made;
    int64_t sweeps = run->sweeps - lane->first_sweep;
    bool verifies = swr_solver_verifies(run->solver),
         converged = options->iterations >= 0 || lane->bound <= options->tolerance;
    if (!converged && options->certify_top) {
        double gap;
        TRY(swr_ranking_least_gap(ranking, options->certify_top, &gap, error));
        converged = gap > lane->bound;
        if (!converged && lane->bound <= lane->tolerance && sweeps < options->max_sweeps - verifies) {
            // A gap far below the bound is mostly noise, so it is not trusted all the way.
            lane->tolerance = fmax(options->tolerance, fmax(0.7 * gap, 1e-3 * lane->bound));
            swr_lane_aim(run, lane, 0);
            swr_ranking_destroy(TAKE(*made));
            return SWR_OK;
        }
    }
    const swr_spread *teleport = &swr_queue_at(f->queue, lane->query)->teleport;
    swr_model model = {options->damping, teleport,
                       run->model.dangling == run->model.teleport ? teleport : run->model.dangling};
    ranking->summary = (swr_ranking_summary){
        .nodes = ranking->summary.nodes,
        .method = method_used(run),
        .precision = run->correction && run->strategy.single ? SWR_PRECISION_SINGLE : SWR_PRECISION_DOUBLE,
        .converged = converged,
        .verified = verifies,
        .sweeps = sweeps + verifies,
        .error_bound = lane->bound,
        .error_estimate = NAN};
    TRY(swr_ranking_check(ranking, false, error));
    swr_describe_sweeps(run->solver, &run->strategy, run->correction != NULL, run->used_mixing,
                        ranking->summary.plan);
    if (verifies) TRY(verify(f, &model, ranking, error));
    ranking->summary.solve_seconds = swr_seconds() - lane->start_seconds;
    // While it waits its turn, it holds only what is wanted.
    if (f->request->deliver) TRY(swr_ranking_keep_best(ranking, swr_places_wanted(options), error));
    lane->query = -1;
    run->fraction_done = (double)++f->queue->ended * run->fraction_each;
    return SWR_OK;
}

static swr_status fetch_best(const swr_run *run, int lane, int32_t count, swr_ranking **made,
                             swr_error *error) {
    const swr_solver *solver = run->solver;
    TRY(swr_ranking_create(count, solver->options.threads, made, error));
    swr_ranking *ranking = *made;
    ranking->summary.nodes = solver->graph->summary.nodes;
    NEW(ranking->nodes, count);
    TRY(solver->table->fetch_best(solver->device, run->scores, lane, count, ranking->nodes, ranking->scores,
                                  error));
    swr_sum rest = {run->last.total.lane[lane]};
    for (int32_t i = 0; i < count; i++) swr_sum_add(&rest, -ranking->scores[i]);
    ranking->omitted = swr_sum_value(rest);
    return swr_ranking_tidy(ranking, error);
}

static swr_status harvest(feeder *f, swr_error *error) {
    swr_run *run = &f->run;
    const swr_pagerank_options *options = &run->options;
    swr_solver *solver = run->solver;
    double *scores[SWR_MOST_LANES] = {0};
    int32_t nodes = solver->graph->summary.nodes;
    int64_t wanted = swr_places_wanted(options);
    // Verifying needs every score.
    bool any = false, picks = wanted < nodes / 2 && solver->table->fetch_best &&
                              !swr_solver_verifies(solver) && options->iterations < 0;
    EACH_BUSY_LANE(run, lane) {
        swr_ranking **ranking = &swr_queue_at(f->queue, lane->query)->ranking;
        if (lane->ended && picks)
            TRY(fetch_best(run, (int)(lane - run->lanes), (int32_t)wanted, ranking, error));
        if (!lane->ended || picks) continue;
        TRY(swr_ranking_create(nodes, solver->options.threads, ranking, error));
        scores[lane - run->lanes] = (*ranking)->scores;
        any = true;
    }
    if (any) TRY(swr_fetch(solver, options->iterations == 0 ? run->previous : run->scores, scores, error));
    EACH_BUSY_LANE(run, lane) {
        if (lane->ended) TRY(conclude(f, lane, &swr_queue_at(f->queue, lane->query)->ranking, error));
    }
    return SWR_OK;
}

swr_status swr_sweep_queries(swr_queue *queue, int64_t first, swr_error *error) {
    CLEANUP(feeder_free) feeder f = {queue->request, queue};
    TRY(swr_solver_lay_out(queue->job.solver, error));
    PUSH(f.wide, first);
    TRY(start_run(&f, queue->job.solver, error));
    for (;;) {
        bool refilled;
        TRY(refill(&f, &refilled, error));
        if (f.request->delivered == f.request->count) return SWR_OK;
        TRY(refilled ? swr_run_begin(&f.run, error) : swr_run_advance(&f.run, error));
        TRY(harvest(&f, error));
        TRY(swr_queue_deliver(queue, error));
    }
}
