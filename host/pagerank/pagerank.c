// Feeds problems through a run's lanes: one for swr_pagerank, many for a batch.
#include "host/pagerank/one_pass.h"
#include "host/pagerank/run.h"
#include "host/pagerank/verify.h"
#include "support/machine.h"

// Rankings that end early wait for their turn, so only this many may be under way.
enum { WAITING = 4 * SWR_MOST_LANES, BATCH_BYTES_A_SLOT = 128, FEWEST_FOR_LANES = 3 };
// Where the search for a proven order starts.
static const double first_order_tolerance = 1e-3;

typedef struct {
    swr_pagerank_options options;
    int64_t count;
    const swr_distribution *teleports;
    swr_batch_callback deliver; // NULL: the one ranking stays in `kept`
    void *user_data;
    swr_ranking *kept;
    int64_t delivered, missed;
    swr_ranking_summary first_miss;
    double preview_seconds; // by which the preview outlasted the verification
} request;

typedef struct {
    request *request;
    swr_run run;
    swr_spread own_teleport, dangling, start; // the first only stands for the lanes' own
    int64_t started, ended;
    swr_ranking *waiting[WAITING];
} feeder;

static void feeder_free(feeder *f) {
    for (int i = 0; i < SWR_MOST_LANES; i++) swr_spread_free(&f->run.lanes[i].teleport);
    for (int i = 0; i < WAITING; i++) swr_ranking_destroy(f->waiting[i]);
    swr_spread_free(&f->dangling);
    swr_spread_free(&f->start);
}

static swr_status start_run(feeder *f, swr_solver *solver, swr_error *error) {
    const request *q = f->request;
    swr_run *run = &f->run;
    int lanes = solver->device->batch_lanes;
    if (q->count < FEWEST_FOR_LANES ||
        solver->matrix.slots * lanes * BATCH_BYTES_A_SLOT > solver->device->spare_bytes)
        lanes = 1;
    *run = (swr_run){.solver = solver,
                     .options = q->options,
                     .lane_count = lanes,
                     .rate = q->options.damping,
                     .fraction_each = 1 / (double)q->count};
    for (int lane = 0; lane < lanes; lane++) run->lanes[lane].query = -1;
    TRY(swr_model_make(solver->graph, q->options.damping, &f->own_teleport, &q->options.dangling,
                       &f->dangling, &run->model, error));
    TRY(swr_spread_make(solver->graph, &q->options.start, "start", &f->start, error));
    TRY(swr_plan_method(solver, &q->options, lanes, &run->strategy, error));
    run->mixer.depth = run->strategy.depth;
    TRY(swr_borrow(solver, lanes, false, &run->scores, error));
    if (run->strategy.corrects || q->options.iterations == 0)
        TRY(swr_borrow(solver, lanes, false, &run->previous, error));
    if (q->count > 1 || q->teleports->kind > SWR_DISTRIBUTION_UNIFORM)
        TRY(swr_borrow(solver, lanes, false, &run->teleport, error));
    if (!f->dangling.values) return SWR_OK;
    const swr_spread *all[SWR_MOST_LANES];
    for (int lane = 0; lane < SWR_MOST_LANES; lane++) all[lane] = &f->dangling;
    TRY(swr_borrow(solver, lanes, false, &run->dangling, error));
    return swr_spread_load(solver, all, run->dangling, error);
}

static swr_status refill(feeder *f, bool *any, swr_error *error) {
    const request *q = f->request;
    swr_run *run = &f->run;
    const swr_spread *teleports[SWR_MOST_LANES] = {0}, *starts[SWR_MOST_LANES] = {0};
    *any = false;
    for (int i = 0; i < run->lane_count && f->started < MIN(q->count, q->delivered + WAITING); i++) {
        swr_lane *lane = &run->lanes[i];
        if (lane->query >= 0) continue;
        *lane =
            (swr_lane){.query = f->started++,
                       .first_sweep = run->sweeps,
                       .start_seconds = swr_seconds(),
                       .least_change = INFINITY,
                       .trust = run->strategy.linear ? 2 * run->options.damping : run->options.damping,
                       .tolerance = q->options.certify_top ? fmax(q->options.tolerance, first_order_tolerance)
                                                           : q->options.tolerance};
        swr_lane_aim(run, lane, 0);
        swr_status status = swr_spread_make(run->solver->graph, &q->teleports[lane->query], "teleport",
                                            &lane->teleport, error);
        if (status != SWR_OK && q->deliver)
            swr_error_prefix(error, "vector %" PRId64 " of the batch: ", lane->query);
        TRY(status);
        teleports[i] = &lane->teleport;
        starts[i] = swr_is_given(&q->options.start) || q->options.iterations >= 0 ? &f->start : teleports[i];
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
    request *q = f->request;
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
    swr_model model = {options->damping, &lane->teleport,
                       run->model.dangling == run->model.teleport ? &lane->teleport : run->model.dangling};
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
    swr_spread_free(&lane->teleport);
    lane->query = -1;
    run->fraction_done = (double)++f->ended * run->fraction_each;
    return SWR_OK;
}

// With one more than is wanted, against which the last place is proven.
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
    int32_t nodes = solver->graph->summary.nodes, wanted = MAX(options->top, options->certify_top);
    // Verifying needs every score.
    bool any = false, picks = options->top && wanted < nodes / 2 && solver->table->fetch_best &&
                              !swr_solver_verifies(solver) && options->iterations < 0;
    EACH_BUSY_LANE(run, lane) {
        swr_ranking **ranking = &f->waiting[lane->query % WAITING];
        if (lane->ended && picks) TRY(fetch_best(run, (int)(lane - run->lanes), wanted + 1, ranking, error));
        if (!lane->ended || picks) continue;
        TRY(swr_ranking_create(nodes, solver->options.threads, ranking, error));
        scores[lane - run->lanes] = (*ranking)->scores;
        any = true;
    }
    if (any) TRY(swr_fetch(solver, options->iterations == 0 ? run->previous : run->scores, scores, error));
    EACH_BUSY_LANE(run, lane) {
        if (lane->ended) TRY(conclude(f, lane, &f->waiting[lane->query % WAITING], error));
    }
    return SWR_OK;
}

static swr_status deliver_in_order(feeder *f, swr_error *error) {
    request *q = f->request;
    while (f->waiting[q->delivered % WAITING]) {
        SCOPED_RANKING *ranking = TAKE(f->waiting[q->delivered % WAITING]);
        if (!ranking->summary.converged && q->missed++ == 0) q->first_miss = ranking->summary;
        q->delivered++;
        if (!q->deliver)
            q->kept = TAKE(ranking);
        else if (!q->deliver(q->delivered - 1, ranking, q->user_data))
            return FAIL(SWR_CANCELLED, "the batch was cancelled");
    }
    return SWR_OK;
}

swr_status swr_explain_miss(const swr_ranking_summary *result, const swr_pagerank_options *options,
                            swr_error *error) {
    return FAIL(SWR_NOT_CONVERGED,
                "the error bound is %.3g after %" PRId64 " sweeps, and the tolerance is %g; %s",
                result->error_bound, result->sweeps, options->tolerance,
                result->sweeps + result->verified >= options->max_sweeps
                    ? "raise --max-sweeps"
                    : "rounding allows no better, so raise --tol");
}

// After a fall back to the CPU, this goes on from the first ranking that was not delivered.
static swr_status solve(swr_solver *solver, void *context, swr_error *error) {
    request *q = context;
    CLEANUP(feeder_free) feeder f = {.request = q, .started = q->delivered, .ended = q->delivered};
    TRY(start_run(&f, solver, error));
    while (q->delivered < q->count) {
        bool refilled;
        TRY(refill(&f, &refilled, error));
        TRY(refilled ? swr_run_begin(&f.run, error) : swr_run_advance(&f.run, error));
        TRY(harvest(&f, error));
        TRY(deliver_in_order(&f, error));
    }
    if (q->missed == 0) return SWR_OK;
    swr_explain_miss(&q->first_miss, &q->options, error);
    if (q->deliver)
        swr_error_prefix(error, "%" PRId64 " of %" PRId64 " vectors missed the tolerance; for the first, ",
                         q->missed, q->count);
    return SWR_NOT_CONVERGED;
}

static swr_status solve_in_one_pass(swr_solver *solver, void *context, swr_error *error) {
    request *q = context;
    if (!swr_plan_one_pass(solver, &q->options)) return SWR_OK;
    TRY(swr_rank_in_one_pass(solver, &q->options, &q->kept, error));
    return q->kept && !q->kept->summary.converged ? swr_explain_miss(&q->kept->summary, &q->options, error)
                                                  : SWR_OK;
}

swr_status swr_check_pagerank_options(const swr_pagerank_options *given, swr_pagerank_options *options,
                                      swr_error *error) {
    *options = (swr_pagerank_options)SWR_PAGERANK_OPTIONS_INIT;
    TRY(swr_options_adopt(given, options, error));
    if ((unsigned)options->method > SWR_METHOD_ANDERSON)
        return REFUSE("%d is not a method of swr_pagerank", (int)options->method);
    if (!(options->tolerance > 0) || isinf(options->tolerance))
        return REFUSE("the tolerance is %g, and must be a positive number", options->tolerance);
    if (options->max_sweeps < 1)
        return REFUSE("the cap on sweeps is %" PRId64 ", and must be 1 or more", options->max_sweeps);
    if (options->certify_top < 0)
        return REFUSE("the number of places to certify is %d, and must be 0 or more", options->certify_top);
    if (options->top < 0)
        return REFUSE("the number of best nodes is %d, and must be 0 or more", options->top);
    if (options->iterations >= 0 && options->method > SWR_METHOD_POWER)
        return REFUSE("--iterations takes plain power steps, so it does not go with the %s method; "
                      "--max-sweeps caps any method",
                      swr_method_name(options->method));
    if (options->iterations >= 0 && options->certify_top)
        return REFUSE("--iterations fixes the number of steps, so it does not go with --certify-top");
    options->max_sweeps = MIN(options->max_sweeps, INT64_MAX / 4);
    options->iterations = MIN(options->iterations, INT64_MAX / 4);
    return SWR_OK;
}

swr_status swr_pagerank(swr_solver *solver, const swr_pagerank_options *options, swr_ranking **ranking,
                        swr_error *error) {
    if (!ranking) return REFUSE("the place for the ranking is NULL");
    *ranking = NULL;
    double start = swr_seconds();
    request q = {.count = 1, .teleports = &q.options.teleport};
    TRY(swr_check_pagerank_options(options, &q.options, error));
    swr_status status = swr_solver_run_on_host(solver, solve_in_one_pass, &q, error);
    if (status == SWR_OK && !q.kept) status = swr_solver_run(solver, solve, &q, error);
    if (q.kept) q.kept->summary.solve_seconds = swr_seconds() - start - q.preview_seconds;
    *ranking = q.kept;
    return status;
}

swr_status swr_pagerank_batch(swr_solver *solver, const swr_pagerank_options *options, int64_t count,
                              const swr_distribution *teleports, swr_batch_callback deliver, void *user_data,
                              swr_error *error) {
    if (count < 0 || (count && !teleports) || !deliver)
        return REFUSE("swr_pagerank_batch needs 0 or more teleport vectors, and a callback");
    request q = {.count = count, .teleports = teleports, .deliver = deliver, .user_data = user_data};
    TRY(swr_check_pagerank_options(options, &q.options, error));
    return count ? swr_solver_run(solver, solve, &q, error) : SWR_OK;
}
