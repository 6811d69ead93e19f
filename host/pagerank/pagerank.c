// The calls: a push if the query is local, else one pass if the graph has few cycles, else sweeps.
#include "host/pagerank/feeder.h"
#include "host/pagerank/one_pass.h"
#include "host/pagerank/run.h"
#include "support/machine.h"

swr_status swr_explain_miss(const swr_ranking_summary *result, const swr_pagerank_options *options,
                            swr_error *error) {
    return FAIL(SWR_NOT_CONVERGED,
                "the error bound is %.3g after %" PRId64 " sweeps, and the tolerance is %g; %s",
                result->error_bound, result->sweeps, options->tolerance,
                result->sweeps + result->verified >= options->max_sweeps
                    ? "raise --max-sweeps"
                    : "rounding allows no better, so raise --tol");
}

static swr_status solve(swr_solver *solver, void *context, swr_error *error) {
    swr_request *q = context;
    CLEANUP(swr_queue_close) swr_queue queue = {0};
    int64_t wide;
    TRY(swr_queue_open(solver, q, &queue, error));
    TRY(swr_queue_next_wide(&queue, &wide, error));
    if (wide >= 0 && !q->deliver && swr_plan_one_pass(solver, &q->options)) {
        TRY(swr_rank_in_one_pass(solver, &q->options, &queue.ring->ranking, error));
        TRY(swr_queue_deliver(&queue, error));
    }
    if (q->delivered < q->count) TRY(swr_sweep_queries(&queue, wide, error));
    if (q->missed == 0) return SWR_OK;
    swr_explain_miss(&q->first_miss, &q->options, error);
    if (q->deliver)
        swr_error_prefix(error, "%" PRId64 " of %" PRId64 " vectors missed the tolerance; for the first, ",
                         q->missed, q->count);
    return SWR_NOT_CONVERGED;
}

swr_status swr_check_pagerank_options(const swr_pagerank_options *given, swr_pagerank_options *options,
                                      swr_error *error) {
    *options = (swr_pagerank_options)SWR_PAGERANK_OPTIONS_INIT;
    TRY(swr_options_adopt(given, options, error));
    bool local = options->method == SWR_METHOD_PUSH || options->method == SWR_METHOD_HYBRID;
    if ((unsigned)options->method > SWR_METHOD_ANDERSON && !local)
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
    if (local && swr_is_given(&options->start))
        return REFUSE("the %s method starts from its sources, so it does not go with --start",
                      swr_method_name(options->method));
    if (options->particles < 0 || options->particles > SWR_MOST_PARTICLES)
        return REFUSE("the number of particles is %" PRId64 ", and must be from 0 to 2^40",
                      options->particles);
    if (options->method == SWR_METHOD_HYBRID && options->damping > 0.9999 && options->damping < 1)
        return REFUSE(
            "at a damping above 0.9999, particles live too long for the hybrid method; use --method auto");
    options->max_sweeps = MIN(options->max_sweeps, INT64_MAX / 4);
    options->iterations = MIN(options->iterations, INT64_MAX / 4);
    return SWR_OK;
}

swr_status swr_pagerank(swr_solver *solver, const swr_pagerank_options *options, swr_ranking **ranking,
                        swr_error *error) {
    if (!ranking) return REFUSE("the place for the ranking is NULL");
    *ranking = NULL;
    if (!solver) return REFUSE("the solver is NULL");
    double start = swr_seconds() - solver->summary.prepare_seconds;
    swr_request q = {.count = 1, .teleports = &q.options.teleport};
    TRY(swr_check_pagerank_options(options, &q.options, error));
    swr_status status = swr_solver_run_lazily(solver, solve, &q, error);
    if (q.kept)
        q.kept->summary.solve_seconds =
            swr_seconds() - solver->summary.prepare_seconds - start - q.preview_seconds;
    *ranking = q.kept;
    return status;
}

swr_status swr_pagerank_batch(swr_solver *solver, const swr_pagerank_options *options, int64_t count,
                              const swr_distribution *teleports, swr_batch_callback deliver, void *user_data,
                              swr_error *error) {
    if (count < 0 || !deliver || (solver && !teleports && count > solver->graph->summary.nodes))
        return REFUSE(
            "swr_pagerank_batch needs 0 or more teleport vectors, or at most all the nodes, and a callback");
    swr_request q = {.count = count, .teleports = teleports, .deliver = deliver, .user_data = user_data};
    TRY(swr_check_pagerank_options(options, &q.options, error));
    return count ? swr_solver_run_lazily(solver, solve, &q, error) : SWR_OK;
}
