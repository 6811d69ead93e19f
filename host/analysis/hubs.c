// Hubs and authorities. The transition matrix divides by the out-weights, so a vector that is first
// multiplied by them gives the product with the weights themselves.
#include "host/pagerank/run.h"
#include "support/machine.h"
#include "support/sets.h"

// A product with the weights, scaled so that no sum overflows.
typedef struct {
    swr_solver *solver;
    const double *scores; // NULL: 1 each
    double unit;
    double *product;
    bool checks;
} weighing;

static double weighted_score(const void *context, int32_t node) {
    const weighing *w = context;
    return w->solver->graph->out_weight[node] / w->unit * (w->scores ? w->scores[node] : 1);
}

static swr_status weigh_job(swr_solver *solver, void *context, swr_error *error) {
    const weighing *w = context;
    TRY(swr_multiply(solver, weighted_score, w, w->product, error));
    return w->checks ? swr_check_product(solver, weighted_score, w, w->product, error) : SWR_OK;
}

static double largest_out_weight(const swr_graph *graph) {
    double largest = 0;
    for (int32_t node = 0; node < graph->summary.nodes; node++)
        largest = MAX(largest, graph->out_weight[node]);
    return largest;
}

static swr_status start(swr_solver *solver, swr_ranking **hubs, swr_ranking **authorities, swr_error *error) {
    if (!solver) return REFUSE("the solver is NULL");
    TRY(swr_require_resident(solver->graph, "finding hubs and authorities", error));
    if (solver->graph->summary.arcs == 0)
        return REFUSE("the graph has no arcs, so it has no hubs and no authorities");
    TRY(swr_ranking_create(solver->graph->summary.nodes, solver->options.threads, hubs, error));
    return swr_ranking_create(solver->graph->summary.nodes, solver->options.threads, authorities, error);
}

static swr_status sum_up(const swr_solver *solver, swr_ranking *hubs, swr_ranking *authorities,
                         swr_ranking_summary summary, double start_seconds, swr_error *error) {
    summary.nodes = hubs->summary.nodes;
    summary.precision = SWR_PRECISION_DOUBLE;
    summary.verified = swr_solver_verifies(solver);
    summary.error_bound = summary.error_estimate = NAN;
    summary.solve_seconds = swr_seconds() - start_seconds;
    hubs->summary = authorities->summary = summary;
    TRY(swr_ranking_check(hubs, false, error));
    return swr_ranking_check(authorities, false, error);
}

// Replaces `scores` by the normalised product, and raises `change` to how far they moved.
static swr_status half_step(weighing *w, double *scores, double *change, swr_error *error) {
    int32_t nodes = w->solver->graph->summary.nodes;
    swr_sum total = {0};
    double moved = 0;
    TRY(swr_solver_run(w->solver, weigh_job, w, error));
    for (int32_t node = 0; node < nodes; node++) swr_sum_add(&total, w->product[node]);
    if (!(swr_sum_value(total) > 0))
        return REFUSE("the weights are too far apart in size for HITS; scale them, or give --unweighted");
    for (int32_t node = 0; node < nodes; node++) {
        double score = w->product[node] / swr_sum_value(total);
        moved += fabs(score - scores[node]);
        scores[node] = score;
    }
    *change = fmax(*change, moved);
    return SWR_OK;
}

static swr_status reverse_graph(const swr_solver *solver, swr_graph **reversed, swr_error *error) {
    NEW_ZEROED(*reversed, 1);
    (*reversed)->names.count = solver->graph->summary.nodes;
    TRY(swr_csr_transpose(&solver->graph->in, solver->graph->in.rows, solver->options.threads,
                          &(*reversed)->in, error));
    return swr_graph_complete(*reversed, solver->options.threads, error);
}

swr_status swr_hits(swr_solver *solver, const swr_pagerank_options *given, swr_ranking **hubs_made,
                    swr_ranking **authorities_made, swr_error *error) {
    if (!hubs_made || !authorities_made) return REFUSE("a place for a ranking is NULL");
    *hubs_made = *authorities_made = NULL;
    SCOPED_RANKING *hubs = NULL, *authorities = NULL;
    SCOPED_GRAPH *reversed = NULL;
    SCOPED_SOLVER *backwards = NULL;
    SCOPED double *product = NULL;
    swr_pagerank_options options;
    double start_seconds = swr_seconds();
    TRY(swr_check_pagerank_options(given, &options, error));
    TRY(start(solver, &hubs, &authorities, error));
    TRY(reverse_graph(solver, &reversed, error));
    TRY(swr_solver_create_tuned(reversed, &solver->options, &solver->tuning, &backwards, error));
    NEW(product, hubs->count);
    solver->summary.prepare_seconds += swr_seconds() - start_seconds;
    start_seconds = swr_seconds();
    for (int64_t node = 0; node < hubs->count; node++)
        hubs->scores[node] = authorities->scores[node] = 1 / (double)hubs->count;
    weighing inward = {solver, hubs->scores, largest_out_weight(solver->graph), product};
    weighing outward = {backwards, authorities->scores, largest_out_weight(reversed), product};
    swr_ranking_summary summary = {.method = SWR_METHOD_HITS};
    // A verifying solver ends with one more step, which the CPU repeats.
    for (bool last = false; !last;) {
        summary.last_change = 0;
        TRY(half_step(&inward, authorities->scores, &summary.last_change, error));
        TRY(half_step(&outward, hubs->scores, &summary.last_change, error));
        summary.sweeps += inward.checks ? 4 : 2;
        summary.converged = summary.last_change <= options.tolerance;
        last = summary.converged || summary.sweeps + 2 > options.max_sweeps || summary.last_change < 1e-15;
        if (last && swr_solver_verifies(solver) && !inward.checks)
            last = !(inward.checks = outward.checks = true);
        swr_progress progress = {"solving", log(summary.last_change / 2) / log(options.tolerance / 2),
                                 summary.sweeps, summary.last_change};
        TRY(swr_report_progress(options.progress, options.user_data, progress, error));
    }
    TRY(sum_up(solver, hubs, authorities, summary, start_seconds, error));
    *hubs_made = TAKE(hubs);
    *authorities_made = TAKE(authorities);
    if (summary.converged) return SWR_OK;
    return FAIL(SWR_NOT_CONVERGED,
                "the last change is %.3g after %" PRId64
                " sweeps, and the tolerance is %g; raise --max-sweeps or --tol",
                summary.last_change, summary.sweeps, options.tolerance);
}

// A node's score is its component's share of all such nodes, times its own share of the component's weight.
// `components` is -1 for a node that is not of this kind.
static swr_status share_out(int32_t nodes, const int32_t *components, double *scores, swr_error *error) {
    SCOPED swr_sum *weights = NULL;
    SCOPED int32_t *sizes = NULL;
    NEW_ZEROED(weights, nodes);
    NEW_ZEROED(sizes, nodes);
    int32_t all = 0;
    for (int32_t node = 0; node < nodes; node++) {
        if (components[node] < 0) continue;
        swr_sum_add(&weights[components[node]], scores[node]);
        sizes[components[node]]++;
        all++;
    }
    for (int32_t node = 0; node < nodes; node++) {
        int32_t component = components[node];
        scores[node] = component < 0 ? 0
                                     : (double)sizes[component] / all *
                                           (scores[node] / swr_sum_value(weights[component]));
        if (component >= 0 && !(swr_sum_value(weights[component]) > 1e-280))
            return REFUSE(
                "the weights are too far apart in size for SALSA; scale them, or give --unweighted");
    }
    return SWR_OK;
}

swr_status swr_salsa(swr_solver *solver, swr_ranking **hubs_made, swr_ranking **authorities_made,
                     swr_error *error) {
    if (!hubs_made || !authorities_made) return REFUSE("a place for a ranking is NULL");
    *hubs_made = *authorities_made = NULL;
    SCOPED_RANKING *hubs = NULL, *authorities = NULL;
    SCOPED int32_t *sets = NULL, *components = NULL;
    double start_seconds = swr_seconds();
    TRY(start(solver, &hubs, &authorities, error));
    const swr_graph *graph = solver->graph;
    const swr_csr *in = &graph->in;
    weighing w = {solver, NULL, largest_out_weight(graph), authorities->scores, true};
    TRY(swr_solver_run(solver, weigh_job, &w, error));
    TRY(swr_sets_create(in->rows, &sets, error));
    NEW(components, in->rows);
    // Hubs that share an authority are joined, and an authority belongs with its hubs.
    for (int32_t node = 0; node < in->rows; node++)
        for (int64_t at = in->offsets[node] + 1; at < in->offsets[node + 1]; at++)
            swr_sets_join(sets, in->columns[at - 1], in->columns[at]);
    for (int32_t node = 0; node < in->rows; node++)
        components[node] =
            swr_csr_length(in, node) ? swr_sets_root(sets, in->columns[in->offsets[node]]) : -1;
    TRY(share_out(in->rows, components, authorities->scores, error));
    for (int32_t node = 0; node < in->rows; node++) {
        components[node] = graph->out_weight[node] > 0 ? swr_sets_root(sets, node) : -1;
        hubs->scores[node] = weighted_score(&w, node);
    }
    TRY(share_out(in->rows, components, hubs->scores, error));
    TRY(sum_up(solver, hubs, authorities,
               (swr_ranking_summary){
                   .method = SWR_METHOD_SALSA, .converged = true, .sweeps = 2 + swr_solver_verifies(solver)},
               start_seconds, error));
    *hubs_made = TAKE(hubs);
    *authorities_made = TAKE(authorities);
    return SWR_OK;
}
