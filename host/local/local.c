#include "host/local/local.h"

#include "host/pagerank/run.h"
#include "host/swarm/plan.h"

swr_status swr_local_prepare(const swr_local_job *job, swr_error *error) {
    swr_solver *solver = job->solver;
    if (!solver->spaces) NEW_ZEROED(solver->spaces, solver->options.threads);
    return swr_prepare_out_arcs(solver, job->options->method == SWR_METHOD_HYBRID, error);
}

void swr_local_free(swr_solver *solver) {
    for (int i = 0; solver->spaces && i < solver->options.threads; i++) {
        swr_push_free(&solver->spaces[i].push);
        swr_free_pages(solver->spaces[i].counts);
        free(solver->spaces[i].flight.items);
    }
    free(solver->spaces);
}

swr_status swr_local_begin(const swr_local_job *job, swr_push *p, const swr_spread *teleport,
                           swr_error *error) {
    const swr_graph *graph = job->solver->graph;
    swr_push_model model = {NULL,
                            &job->solver->out,
                            graph->out_weight,
                            graph->summary.nodes,
                            job->options->damping,
                            job->options->dangling.kind == SWR_DISTRIBUTION_SELF,
                            job->dangling};
    TRY(swr_push_begin(p, model, error));
    for (int64_t i = 0; i < teleport->count; i++)
        TRY(swr_push_add(p, teleport->nodes ? teleport->nodes[i] : (int32_t)i, swr_spread_value(teleport, i),
                         error));
    return SWR_OK;
}

swr_status swr_local_ranking(const swr_push *p, const double *values, double factor, swr_ranking **made,
                             swr_error *error) {
    TRY(swr_ranking_create(p->count, 1, made, error));
    swr_ranking *ranking = *made;
    NEW(ranking->nodes, p->count);
    memcpy(ranking->nodes, p->nodes, (size_t)p->count * sizeof *p->nodes);
    for (int32_t place = 0; place < p->count; place++) ranking->scores[place] = factor * values[place];
    ranking->summary.nodes = p->model.nodes;
    int32_t pool = swr_push_pool(p);
    if (pool < 0) return SWR_OK;
    ranking->nodes[pool] = ranking->nodes[--ranking->count];
    ranking->scores[pool] = ranking->scores[ranking->count];
    return SWR_OK;
}

swr_status swr_local_finish(const swr_local_job *job, swr_ranking *ranking, swr_error *error) {
    TRY(swr_ranking_check(ranking, false, error));
    return swr_ranking_keep_best(ranking, swr_places_wanted(job->options), error);
}
