#include "host/pagerank/query.h"

#include "host/pagerank/verify.h"

// Beyond this, a particle of the hybrid would take over 10,000 steps.
static const double most_hybrid_damping = 0.9999;

static swr_status check_method(const swr_pagerank_options *options, swr_error *error) {
    swr_method method = options->method;
    const char *name = swr_method_name(method);
    if (!name || method == SWR_METHOD_SWARM || method == SWR_METHOD_AGGREGATION ||
        method == SWR_METHOD_HITS || method == SWR_METHOD_SALSA)
        return REFUSE("%d is not a method of swr_pagerank", (int)method);
    if (options->iterations >= 0 && method != SWR_METHOD_AUTO && method != SWR_METHOD_POWER)
        return REFUSE("`iterations` takes plain power steps, so it does not go with the %s method; "
                      "`max_sweeps` caps any method",
                      name);
    if (swr_is_local_method(method) && (swr_is_given(&options->start) || swr_is_given(&options->resume)))
        return REFUSE("the %s method starts from its sources, so it does not go with `start`", name);
    if (method == SWR_METHOD_HYBRID && options->damping > most_hybrid_damping && options->damping < 1)
        return REFUSE(
            "at a damping above %g, particles live too long for the hybrid method; use `method=auto`",
            most_hybrid_damping);
    return SWR_OK;
}

swr_status swr_check_pagerank_options(const swr_pagerank_options *given, swr_pagerank_options *options,
                                      swr_error *error) {
    *options = (swr_pagerank_options)SWR_PAGERANK_OPTIONS_INIT;
    TRY(swr_options_adopt(given, options, error));
    TRY(check_method(options, error));
    if (!(options->tolerance > 0) || isinf(options->tolerance))
        return REFUSE("the tolerance is %g, and must be a positive number", options->tolerance);
    if (options->max_sweeps < 1)
        return REFUSE("the cap on sweeps is %" PRId64 ", and must be 1 or more", options->max_sweeps);
    if (options->certify_top < 0)
        return REFUSE("the number of places to certify is %d, and must be 0 or more", options->certify_top);
    if (options->top < 0)
        return REFUSE("the number of best nodes is %d, and must be 0 or more", options->top);
    if (options->iterations >= 0 && options->certify_top)
        return REFUSE("`iterations` fixes the number of steps, so it does not go with `certify_top`");
    if (options->particles < 0 || options->particles > SWR_MOST_PARTICLES)
        return REFUSE("the number of particles is %" PRId64 ", and must be from 0 to 2^40",
                      options->particles);
    if (options->checkpoint && options->checkpoint_sweeps < 1)
        return REFUSE("`checkpoint_sweeps` is %" PRId64 ", and must be 1 or more",
                      options->checkpoint_sweeps);
    options->max_sweeps = MIN(options->max_sweeps, INT64_MAX / 4);
    options->iterations = MIN(options->iterations, INT64_MAX / 4);
    return SWR_OK;
}

swr_status swr_request_open(swr_solver *solver, const swr_pagerank_options *options, int64_t local_queries,
                            swr_request *request, swr_error *error) {
    *request = (swr_request){solver, options};
    TRY(swr_model_make(solver->graph, options->damping, NULL, &options->dangling, &request->dangling,
                       &request->model, error));
    TRY(swr_probabilities_make(solver->graph, &options->start, "start", &request->start, error));
    if (options->method != SWR_METHOD_AUTO || !local_queries) return SWR_OK;
    request->push_budget = swr_push_budget(solver, options, local_queries);
    solver->local_queries += local_queries;
    return SWR_OK;
}

void swr_request_close(swr_request *request) {
    swr_probabilities_free(&request->dangling);
    swr_probabilities_free(&request->start);
}

swr_status swr_query_open(const swr_request *request, const swr_distribution *teleport, swr_query *query,
                          swr_error *error) {
    *query = (swr_query){.model = request->model};
    query->model.teleport = &query->teleport;
    if (!query->model.dangling && request->options->dangling.kind != SWR_DISTRIBUTION_SELF)
        query->model.dangling = &query->teleport;
    return swr_probabilities_make(request->solver->graph, teleport, "teleport", &query->teleport, error);
}

void swr_query_close(swr_query *query) {
    swr_probabilities_free(&query->teleport);
    swr_probabilities_free(&query->guess);
    swr_ranking_destroy(TAKE(query->ranking));
}

swr_status swr_explain_miss(const swr_ranking_summary *result, const swr_pagerank_options *options,
                            swr_error *error) {
    return FAIL(SWR_NOT_CONVERGED,
                "the error bound is %.3g after %" PRId64 " sweeps, and the tolerance is %g; %s",
                result->error_bound, result->sweeps, options->tolerance,
                result->sweeps + result->verified >= options->max_sweeps
                    ? "raise `max_sweeps`"
                    : "rounding allows no better, so raise `tolerance`");
}

void swr_credit_route(const swr_query *query, swr_ranking_summary *summary) {
    summary->method = query->route.method;
    summary->precision = query->route.precision;
    memcpy(summary->plan, query->route.plan, sizeof summary->plan);
}

swr_status swr_prove_guess(const swr_request *request, swr_query *query, swr_error *error) {
    const swr_solver *solver = request->solver;
    const swr_pagerank_options *options = request->options;
    SCOPED_RANKING *ranking = NULL;
    swr_evidence proof;
    swr_normalise(query->guess.values, query->guess.count);
    // The sweep that proves it here is the verifier's own.
    if (swr_solver_verifies(solver)) return SWR_OK;
    TRY(swr_ranking_create(solver->graph->summary.nodes, solver->options.threads, &ranking, error));
    TRY(swr_sweep_on_host(solver, &query->model, query->guess.values, ranking->scores, &proof, error));
    swr_ranking_summary *summary = &ranking->summary;
    summary->sweeps = ++query->sweeps;
    summary->error_bound = swr_bound_after(proof);
    if (!(summary->converged = summary->error_bound <= options->tolerance)) return SWR_OK;
    swr_credit_route(query, summary);
    TRY(swr_ranking_check(ranking, false, error));
    query->ranking = TAKE(ranking);
    return swr_report_progress(options->progress, options->user_data,
                               (swr_progress){"solving", 1, summary->sweeps, summary->error_bound}, error);
}
