// Hubs and authorities. The transition matrix divides by the out-weights, so a vector that is first
// multiplied by them gives the product with the weights themselves.
#include "host/pagerank/query.h"
#include "support/machine.h"
#include "support/sets.h"

// A product with the weights, scaled so that no sum overflows.
typedef struct {
    swr_solver *solver;
    const double *scores; // NULL: 1 each
    double unit;
    double *product;
} weighing;

static double weighted_score(const void *context, int32_t node) {
    const weighing *w = context;
    return w->solver->graph->out_weight[node] / w->unit * (w->scores ? w->scores[node] : 1);
}

static swr_status weigh_job(swr_solver *solver, void *context, swr_error *error) {
    const weighing *w = context;
    TRY(swr_multiply(solver, weighted_score, w, w->product, error));
    return swr_check_product(solver, weighted_score, w, w->product, error);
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

// The authorities on the graph's own solver, or the hubs on that of its reverse. All stays on the back end.
typedef struct {
    weighing weighing;
    const swr_vector *scores, *weights, *product;
} side;

static swr_status side_open(swr_solver *solver, side *s, swr_error *error) {
    s->weighing = (weighing){solver, NULL, largest_out_weight(solver->graph)};
    TRY(swr_borrow(solver, 1, false, &s->scores, error));
    TRY(swr_borrow(solver, 1, false, &s->weights, error));
    TRY(swr_borrow(solver, 1, false, &s->product, error));
    TRY(swr_fill(solver, s->weights, 0, weighted_score, &s->weighing, error));
    swr_combination even = {s->scores, .constant = swr_all_lanes(1.0 / solver->graph->summary.nodes)};
    return solver->table->combine(solver->device, &even, error);
}

static swr_status check_half_step(const side *own, const side *other, swr_error *error) {
    weighing w = own->weighing;
    SCOPED double *scores = NULL, *product = NULL;
    NEW(scores, w.solver->graph->summary.nodes);
    NEW(product, w.solver->graph->summary.nodes);
    w.scores = scores;
    TRY(swr_fetch(other->weighing.solver, other->scores, &scores, error));
    TRY(swr_fetch(w.solver, own->product, &product, error));
    return swr_check_product(w.solver, weighted_score, &w, product, error);
}

// Replaces the scores by the normalised product of the other side's, and raises `change` to how far they
// moved.
static swr_status half_step(const side *own, const side *other, bool checks, double *change,
                            swr_error *error) {
    swr_solver *solver = own->weighing.solver;
    const swr_backend_table *table = solver->table;
    swr_step_result product, rise;
    TRY(table->transfer(solver->device, own->product, own->weights, other->weighing.solver->device,
                        other->scores, error));
    TRY(table->iterate(solver->device, &(swr_step){own->product, own->product, .damping = 1, .sweeps = 1},
                       &product, error));
    if (checks) TRY(check_half_step(own, other, error));
    double factor = 1 / product.total.lane[0];
    if (!isfinite(factor))
        return REFUSE("the weights are too far apart in size for HITS; scale them, or give `unweighted`");
    // Both add up to 1, so the scores rise by as much as they fall.
    swr_combination risen = {own->scores, 2, {own->product, own->scores}, {{{factor}}, {{-1}}}, .clip = true};
    TRY(table->combine(solver->device, &risen, error));
    TRY(table->iterate(solver->device, &(swr_step){own->scores, own->scores}, &rise, error));
    *change = fmax(*change, 2 * rise.total.lane[0]);
    return swr_blend(solver, own->scores, factor, own->product, 0, NULL, error);
}

static swr_status reverse_solver(swr_solver *solver, swr_graph **reversed, swr_solver **backwards,
                                 swr_error *error) {
    double start_seconds = swr_seconds();
    swr_solver_options options = solver->options;
    swr_tuning tuning = solver->tuning;
    options.backend = solver->table->id;
    options.lazy = false;
    tuning.whole = true;
    NEW_ZEROED(*reversed, 1);
    (*reversed)->names.count = solver->graph->summary.nodes;
    TRY(swr_transpose(solver, false, &(*reversed)->in, error));
    TRY(swr_graph_complete(*reversed, options.threads, error));
    TRY(swr_solver_create_tuned(*reversed, &options, &tuning, backwards, error));
    solver->summary.prepare_seconds += swr_seconds() - start_seconds;
    return SWR_OK;
}

typedef struct {
    swr_pagerank_options options;
    swr_ranking *hubs, *authorities;
} hits_request;

static swr_status hits_job(swr_solver *solver, void *context, swr_error *error) {
    const hits_request *q = context;
    const swr_pagerank_options *options = &q->options;
    SCOPED_GRAPH *reversed = NULL;
    SCOPED_SOLVER *backwards = NULL;
    side inward, outward;
    TRY(reverse_solver(solver, &reversed, &backwards, error));
    double start_seconds = swr_seconds();
    TRY(side_open(solver, &inward, error));
    TRY(side_open(backwards, &outward, error));
    swr_ranking_summary summary = {.method = SWR_METHOD_HITS};
    // A verifying solver ends with one more step, which the CPU repeats.
    for (bool last = false, checks = false; !last;) {
        summary.last_change = 0;
        TRY(half_step(&inward, &outward, checks, &summary.last_change, error));
        TRY(half_step(&outward, &inward, checks, &summary.last_change, error));
        summary.sweeps += checks ? 4 : 2;
        summary.converged = summary.last_change <= options->tolerance;
        last = summary.converged || summary.sweeps + 2 > options->max_sweeps || summary.last_change < 1e-15;
        if (last && swr_solver_verifies(solver) && !checks) last = !(checks = true);
        swr_progress progress = {"solving", log(summary.last_change / 2) / log(options->tolerance / 2),
                                 summary.sweeps, summary.last_change};
        TRY(swr_report_progress(options->progress, options->user_data, progress, error));
    }
    TRY(swr_fetch(solver, inward.scores, &q->authorities->scores, error));
    TRY(swr_fetch(backwards, outward.scores, &q->hubs->scores, error));
    return sum_up(solver, q->hubs, q->authorities, summary, start_seconds, error);
}

swr_status swr_hits(swr_solver *solver, const swr_pagerank_options *given, swr_ranking **hubs_made,
                    swr_ranking **authorities_made, swr_error *error) {
    if (!hubs_made || !authorities_made) return REFUSE("a place for a ranking is NULL");
    *hubs_made = *authorities_made = NULL;
    SCOPED_RANKING *hubs = NULL, *authorities = NULL;
    swr_pagerank_options options;
    TRY(swr_check_pagerank_options(given, &options, error));
    TRY(start(solver, &hubs, &authorities, error));
    TRY(swr_solver_run(solver, hits_job, &(hits_request){options, hubs, authorities}, error));
    swr_ranking_summary summary = hubs->summary;
    *hubs_made = TAKE(hubs);
    *authorities_made = TAKE(authorities);
    if (summary.converged) return SWR_OK;
    return FAIL(SWR_NOT_CONVERGED,
                "the last change is %.3g after %" PRId64
                " sweeps, and the tolerance is %g; raise `max_sweeps` or `tolerance`",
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
                "the weights are too far apart in size for SALSA; scale them, or give `unweighted`");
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
    weighing w = {solver, NULL, largest_out_weight(graph), authorities->scores};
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
