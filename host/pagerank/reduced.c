// Where most nodes have at most one arc out, only the others need be swept. As in acyclic.c, the equation is
// y = damping * P y + teleport. Eliminating those nodes leaves one of the same form, which is a PageRank
// problem on a smaller graph. Its solution then gives each eliminated node's score in one step.
#include "formats/graph/elimination.h"
#include "host/pagerank/query.h"
#include "support/number.h"
#include "support/threads.h"

typedef struct {
    const swr_graph *graph;
    const swr_elimination *elimination;
    double damping;
    double *scores;  // at first the teleport vector
    double *of_kept; // their teleport values, and later what each sends along an arc
} pass;

static void gather_teleport(void *context, int64_t first, int64_t end) {
    const pass p = *(const pass *)context;
    const swr_csr *in = &p.graph->in;
    for (int64_t row = first; row < end; row++) {
        int32_t node = p.elimination->kept[row];
        swr_sum inflow = {0};
        for (int64_t at = in->offsets[node]; at < in->offsets[node + 1]; at++)
            if (p.elimination->numbers[in->columns[at]] < 0) swr_sum_add(&inflow, p.scores[in->columns[at]]);
        p.of_kept[row] = p.scores[node] + p.damping * swr_sum_value(inflow);
    }
}

static void substitute_back(void *context, int64_t first, int64_t end) {
    const pass p = *(const pass *)context;
    const swr_csr in = p.graph->in;
    const int32_t *numbers = p.elimination->numbers;
    for (int64_t node = first; node < end; node++) {
        double inflow = 0;
        if (numbers[node] >= 0) continue;
        for (int64_t at = in.offsets[node]; at < in.offsets[node + 1]; at++)
            inflow += p.of_kept[numbers[in.columns[at]]];
        p.scores[node] += p.damping * inflow;
    }
}

// The ranking adds up to 1, since its dangling score teleports. This undoes that.
static void take_scores(const pass *p, const swr_ranking *ranking, double teleported) {
    const swr_graph *reduced = p->elimination->graph;
    swr_sum dangling = {0};
    for (int32_t row = 0; row < reduced->in.rows; row++)
        if (reduced->out_weight[row] == 0) swr_sum_add(&dangling, swr_ranking_score(ranking, row));
    double scale = teleported / (1 - p->damping + p->damping * swr_sum_value(dangling));
    for (int32_t row = 0; row + 1 < reduced->in.rows; row++) {
        int32_t node = p->elimination->kept[row];
        p->scores[node] = scale * swr_ranking_score(ranking, row);
        p->of_kept[row] = p->scores[node] / MAX(p->graph->out_weight[node], 1);
    }
}

// Sweeps are counted as passes over the whole graph.
typedef struct {
    const swr_pagerank_options *given;
    double share; // of its work that the reduced graph has
} reporter;

static bool report(const swr_progress *own, void *context) {
    const reporter *r = context;
    swr_progress progress = *own;
    progress.sweeps = (int64_t)ceil(r->share * (double)own->sweeps);
    return r->given->progress(&progress, r->given->user_data);
}

static swr_status solve_kept(const swr_request *request, pass *p, swr_query *query, swr_error *error) {
    const swr_graph *reduced = p->elimination->graph;
    const swr_pagerank_options *given = request->options;
    SCOPED_SOLVER *solver = NULL;
    SCOPED_RANKING *ranking = NULL;
    swr_solver_options machine = request->solver->options;
    swr_pagerank_options options = SWR_PAGERANK_OPTIONS_INIT;
    swr_sum teleported = {0};
    for (int32_t row = 0; row < reduced->in.rows; row++) swr_sum_add(&teleported, p->of_kept[row]);
    if (swr_sum_value(teleported) == 0) return SWR_OK;

    double share = (double)swr_work_in(reduced) / (double)swr_work_in(p->graph);
    machine.backend = SWR_BACKEND_OPENMP;
    machine.verify = SWR_NO;
    options.damping = p->damping;
    options.tolerance = given->tolerance / 2; // normalising can double the residual
    options.teleport = (swr_distribution){SWR_DISTRIBUTION_VALUES, reduced->in.rows, NULL, p->of_kept};
    options.max_sweeps = (int64_t)(SWR_REDUCED_SWEEPS / share);
    options.progress = given->progress ? report : NULL;
    options.user_data = &(reporter){given, share};
    TRY(swr_solver_create(reduced, &machine, &solver, error));
    swr_status status = swr_pagerank(solver, &options, &ranking, error);
    if (status != SWR_NOT_CONVERGED) TRY(status);
    take_scores(p, ranking, swr_sum_value(teleported));
    query->sweeps += (int64_t)ceil(share * (double)ranking->summary.sweeps);
    query->route = ranking->summary;
    snprintf(query->route.plan, sizeof query->route.plan, "%.*s, on the %s nodes that elimination leaves",
             (int)strcspn(ranking->summary.plan, ";"), ranking->summary.plan,
             swr_format_count(reduced->in.rows - 1).text);
    return SWR_OK;
}

static swr_status guess(const swr_request *request, swr_query *query, swr_error *error) {
    const swr_graph *graph = request->solver->graph;
    int threads = swr_threads_for(graph->summary.arcs, request->solver->options.threads);
    CLEANUP(swr_elimination_free) swr_elimination elimination = {0};
    SCOPED double *scores = NULL, *of_kept = NULL;
    TRY(swr_eliminate(graph, query->model.damping, swr_most_reduced_arcs(graph), threads, &elimination,
                      error));
    if (!elimination.graph) return SWR_OK;
    NEW_ZEROED(scores, graph->summary.nodes);
    NEW_ZEROED(of_kept, elimination.graph->in.rows);
    pass p = {graph, &elimination, query->model.damping, scores, of_kept};
    swr_probabilities_add(&query->teleport, 1, scores);
    swr_run_ranges(threads, elimination.graph->in.rows - 1, gather_teleport, &p);
    TRY(solve_kept(request, &p, query, error));
    if (!*query->route.plan) return SWR_OK;
    swr_run_ranges(threads, graph->summary.nodes, substitute_back, &p);
    swr_probabilities_free(&query->guess);
    query->guess = (swr_probabilities){graph->summary.nodes, NULL, TAKE(scores)};
    query->sweeps += 2; // to eliminate, and to substitute back
    return SWR_OK;
}

swr_status swr_solve_reduced(const swr_request *request, swr_query *query, swr_error *error) {
    TRY(guess(request, query, error));
    return *query->route.plan ? swr_prove_guess(request, query, error) : SWR_OK;
}
