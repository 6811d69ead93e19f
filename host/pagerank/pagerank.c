// One ranking: by a push if the query is local, else directly if the graph has next to no cycles, else by
// sweeps: over what elimination leaves of the graph, if that is little.
#include "host/pagerank/query.h"
#include "support/machine.h"

typedef struct {
    swr_pagerank_options options;
    swr_ranking *ranking;
    double preview_seconds;
} call;

static swr_status solve(swr_solver *solver, void *context, swr_error *error) {
    call *c = context;
    const swr_pagerank_options *options = &c->options;
    CLEANUP(swr_request_close) swr_request request = {0};
    CLEANUP(swr_query_close) swr_query query = {0};
    TRY(swr_request_open(solver, options, options->teleport.nodes != NULL, &request, error));
    request.alone = true;
    TRY(swr_query_open(&request, &options->teleport, &query, error));
    if (swr_is_given(&options->resume))
        TRY(swr_probabilities_make(solver->graph, &options->resume, "resumed", &query.guess, error));

    TRY(swr_solve_locally(&request, &query, 1, error));
    if (!query.ranking && swr_solves_directly(solver, options))
        TRY(swr_solve_directly(&request, &query, error));
    else if (!query.ranking && swr_solves_reduced(solver, options))
        TRY(swr_solve_reduced(&request, &query, error));
    if (!query.ranking) TRY(swr_solve_by_sweeps(&request, &(swr_query *){&query}, 1, error));

    c->ranking = TAKE(query.ranking);
    c->preview_seconds = request.preview_seconds;
    return c->ranking->summary.converged ? SWR_OK : swr_explain_miss(&c->ranking->summary, options, error);
}

swr_status swr_pagerank(swr_solver *solver, const swr_pagerank_options *options, swr_ranking **ranking,
                        swr_error *error) {
    if (!ranking) return REFUSE("the place for the ranking is NULL");
    *ranking = NULL;
    if (!solver) return REFUSE("the solver is NULL");
    double start = swr_seconds() - solver->summary.prepare_seconds;
    call c = {0};
    TRY(swr_check_pagerank_options(options, &c.options, error));
    swr_status status = swr_solver_run_lazily(solver, solve, &c, error);
    if (c.ranking)
        c.ranking->summary.solve_seconds =
            swr_seconds() - solver->summary.prepare_seconds - start - c.preview_seconds;
    *ranking = c.ranking;
    return status;
}
