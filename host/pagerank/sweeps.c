// The route by sweeps: puts queries on the back end, one in each lane, and makes rankings of what comes back.
#include "host/pagerank/query.h"
#include "host/pagerank/refine.h"
#include "host/pagerank/verify.h"
#include "support/machine.h"

// Where the search for a proven order starts.
static const double first_order_tolerance = 1e-3;

// A uniform vector is left NULL, and is not stored.
static swr_status load_term(const swr_run *run, const swr_probabilities *const *lanes, swr_source_term *term,
                            double *scale, swr_error *error) {
    bool uniform = true;
    for (int lane = 0; lane < run->lanes; lane++) uniform &= !lanes[lane]->values;
    *scale = uniform ? 1.0 / run->solver->graph->summary.nodes : 1;
    if (uniform) return SWR_OK;
    TRY(swr_borrow(run->solver, run->lanes, false, &term->vector, error));
    return swr_probabilities_load(run->solver, lanes, term->vector, error);
}

static swr_status load_model(swr_run *run, swr_query *const *queries, swr_error *error) {
    const swr_model *model = &queries[0]->model;
    const swr_probabilities *teleports[SWR_MOST_LANES], *danglings[SWR_MOST_LANES];
    for (int lane = 0; lane < run->lanes; lane++) {
        teleports[lane] = queries[lane]->model.teleport;
        danglings[lane] = queries[lane]->model.dangling;
    }
    swr_step *step = &run->power_step;
    double scale;
    *step = (swr_step){.damping = model->damping, .term_count = 1, .keep_dangling = !model->dangling};
    TRY(load_term(run, teleports, &step->terms[0], &scale, error));
    step->terms[0].constant = (1 - model->damping) * scale;
    if (!model->dangling || run->solver->graph->summary.dangling == 0) return SWR_OK;
    if (model->dangling != model->teleport)
        TRY(load_term(run, danglings, &step->terms[step->term_count++], &scale, error));
    step->terms[step->term_count - 1].per_mass = model->damping * scale;
    return SWR_OK;
}

static swr_status load_start(swr_refinement *r, const swr_request *request, swr_query *const *queries,
                             swr_error *error) {
    const swr_run *run = &r->run;
    const swr_probabilities *starts[SWR_MOST_LANES];
    const swr_vector *scores, *previous = NULL;
    bool given = swr_is_given(&run->options->start) || run->options->iterations >= 0;
    for (int lane = 0; lane < run->lanes; lane++) {
        starts[lane] = given ? &request->start : &queries[lane]->teleport;
        if (r->plan.automatic) r->safeguard.starts[lane] = starts[lane];
        if (queries[lane]->guess.count) starts[lane] = &queries[lane]->guess;
    }
    TRY(swr_borrow(run->solver, run->lanes, false, &scores, error));
    if (swr_plan_refines(r->plan) || run->options->iterations == 0)
        TRY(swr_borrow(run->solver, run->lanes, false, &previous, error));
    if (swr_plan_refines(r->plan)) TRY(swr_borrow(run->solver, run->lanes, false, &r->spare, error));
    r->best = swr_unproven(run, scores, previous);
    r->first_distance = r->best.distance;
    // A start that may be good is proven first. Otherwise that would waste a sweep in double precision.
    r->skips_first_proof = r->plan.automatic && r->plan.single && !given && !queries[0]->sweeps &&
                           !swr_is_given(&run->options->resume);
    return swr_probabilities_load(run->solver, starts, scores, error);
}

static swr_status fetch_best(const swr_refinement *r, int lane, int32_t count, swr_ranking **made,
                             swr_error *error) {
    const swr_solver *solver = r->run.solver;
    TRY(swr_ranking_create(count, solver->options.threads, made, error));
    swr_ranking *ranking = *made;
    ranking->summary.nodes = solver->graph->summary.nodes;
    NEW(ranking->nodes, count);
    TRY(solver->table->fetch_best(solver->device, r->best.scores, lane, count, ranking->nodes,
                                  ranking->scores, error));
    swr_sum rest = {r->best.last.total.lane[lane]};
    for (int32_t i = 0; i < count; i++) swr_sum_add(&rest, -ranking->scores[i]);
    ranking->omitted = swr_sum_value(rest);
    return swr_ranking_tidy(ranking, error);
}

static swr_status fetch(const swr_refinement *r, swr_query *const *queries, int count, swr_error *error) {
    const swr_pagerank_options *options = r->run.options;
    swr_solver *solver = r->run.solver;
    double *scores[SWR_MOST_LANES] = {0};
    int32_t nodes = solver->graph->summary.nodes;
    int64_t wanted = swr_places_wanted(options);
    // Verifying needs every score.
    bool picks = wanted < nodes / 2 && solver->table->fetch_best && !swr_solver_verifies(solver) &&
                 options->iterations < 0;
    for (int lane = 0; lane < count; lane++) {
        swr_ranking **ranking = &queries[lane]->ranking;
        swr_ranking_destroy(TAKE(*ranking));
        TRY(picks ? fetch_best(r, lane, (int32_t)wanted, ranking, error)
                  : swr_ranking_create(nodes, solver->options.threads, ranking, error));
        scores[lane] = (*ranking)->scores;
    }
    if (picks) return SWR_OK;
    return swr_fetch(solver, options->iterations == 0 ? r->best.previous : r->best.scores, scores, error);
}

// Says which rankings are good enough. For an order that is not proven yet, it lowers the run's tolerance.
static swr_status review(swr_refinement *r, swr_query *const *queries, int count, swr_error *error) {
    const swr_pagerank_options *options = r->run.options;
    for (int lane = 0; lane < count; lane++) {
        swr_ranking *ranking = queries[lane]->ranking;
        double bound = r->best.bound.lane[lane], gap = 0;
        if (options->certify_top) TRY(swr_ranking_least_gap(ranking, options->certify_top, &gap, error));
        ranking->summary.error_bound = bound;
        ranking->summary.converged = options->iterations >= 0 || bound <= options->tolerance || gap > bound;
        // A gap far below the bound is mostly noise, so it is not trusted all the way.
        if (!ranking->summary.converged && r->best.converged)
            r->run.tolerance =
                fmin(r->run.tolerance, fmax(options->tolerance, fmax(0.7 * gap, 1e-3 * bound)));
    }
    return SWR_OK;
}

static void describe(const swr_refinement *r, const swr_query *query, swr_ranking_summary *summary) {
    static const char *const splittings[] = {[SWR_POWER_SWEEPS] = "power iteration",
                                             [SWR_JACOBI_SWEEPS] = "Jacobi",
                                             [SWR_GAUSS_SEIDEL_SWEEPS] = "Gauss-Seidel"};
    static const char *const accelerations[] = {[SWR_UNACCELERATED] = "",
                                                [SWR_ANDERSON] = " with Anderson acceleration",
                                                [SWR_SOR] = " with successive over-relaxation",
                                                [SWR_EXTRAPOLATION] = " with quadratic extrapolation"};
    const swr_pagerank_options *options = r->run.options;
    const char *order = r->run.solver->row_order.words;
    swr_plan used = r->used;
    summary->verified = swr_solver_verifies(r->run.solver);
    summary->sweeps = r->run.sweeps + summary->verified;
    summary->precision = used.single ? SWR_PRECISION_SINGLE : SWR_PRECISION_DOUBLE;
    summary->method = options->method != SWR_METHOD_AUTO          ? options->method
                      : used.acceleration == SWR_ANDERSON         ? SWR_METHOD_ANDERSON
                      : used.splitting == SWR_GAUSS_SEIDEL_SWEEPS ? SWR_METHOD_GAUSS_SEIDEL
                                                                  : SWR_METHOD_POWER;
    snprintf(summary->plan, sizeof summary->plan, "%s%s, in %s precision%s%s", splittings[used.splitting],
             accelerations[used.acceleration], used.single ? "mixed" : "double", order ? "; rows " : "",
             order ? order : "");
    // One step has only proven what another route found.
    if (*query->route.plan && r->run.sweeps == query->sweeps + 1) swr_credit_route(query, summary);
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

static swr_status verify(swr_request *request, const swr_query *query, swr_error *error) {
    const swr_ranking *ranking = query->ranking;
    swr_aside aside = {0};
    preview p = {request->options, ranking};
    if (request->options->preview && request->alone) swr_aside_start(&aside, show_preview, &p);
    swr_status status =
        swr_verify(request->solver, &query->model, ranking->scores, ranking->summary.error_bound, error);
    request->preview_seconds -= swr_seconds();
    swr_aside_await(&aside);
    request->preview_seconds += swr_seconds();
    return status;
}

swr_status swr_solve_by_sweeps(swr_request *request, swr_query *const *queries, int count, swr_error *error) {
    swr_solver *solver = request->solver;
    const swr_pagerank_options *options = request->options;
    TRY(swr_solver_lay_out(solver, error));
    double start = swr_seconds();
    int64_t most_sweeps =
        options->iterations >= 0 ? options->iterations : options->max_sweeps - swr_solver_verifies(solver);
    swr_refinement r = {
        {solver, options, count > 1 ? solver->device->batch_lanes : 1,
         .tolerance = fmax(options->tolerance, options->certify_top ? first_order_tolerance : 0),
         .sweeps = queries[0]->sweeps, .most_sweeps = MAX(most_sweeps, 1)}};
    // Lanes to spare must hold a problem too.
    swr_query *lanes[SWR_MOST_LANES];
    for (int lane = 0; lane < SWR_MOST_LANES; lane++) lanes[lane] = queries[lane % count];
    TRY(swr_choose_plan(solver, options, r.run.lanes, &r.plan, error));
    TRY(load_model(&r.run, lanes, error));
    TRY(load_start(&r, request, lanes, error));
    for (;;) {
        double tolerance = r.run.tolerance;
        TRY(swr_refine(&r, error));
        TRY(fetch(&r, queries, count, error));
        TRY(review(&r, queries, count, error));
        if (r.run.tolerance == tolerance || swr_sweeps_left(&r.run) <= 0) break;
        TRY(swr_judge(&r.run, &r.best, error));
        if (r.safeguard.power.steps) TRY(swr_judge(&r.run, &r.safeguard.power, error));
    }
    swr_give_all_back(solver);
    for (int lane = 0; lane < count; lane++) {
        swr_ranking *ranking = queries[lane]->ranking;
        describe(&r, queries[lane], &ranking->summary);
        swr_probabilities_free(&queries[lane]->guess);
        TRY(swr_ranking_check(ranking, false, error));
        if (ranking->summary.verified) TRY(verify(request, queries[lane], error));
        ranking->summary.solve_seconds = swr_seconds() - start;
        // While it waits its turn, it holds only what is wanted.
        if (!request->alone) TRY(swr_ranking_keep_best(ranking, swr_places_wanted(options), error));
    }
    return SWR_OK;
}
