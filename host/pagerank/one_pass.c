// Dangling score that follows the teleport only scales the ranks, so this solves y = damping * P y +
// teleport. There a node needs only the nodes that lead to it. One sweep over the whole graph then proves the
// result.
#include "host/pagerank/one_pass.h"

#include "host/pagerank/verify.h"

typedef struct {
    const swr_graph *graph;
    const swr_model *model;
    double *scores; // of a node that is not solved yet: what it gets from teleporting
    double *shares; // what a solved node sends along an arc of weight 1, or with weights in all; otherwise 0
} pass;

// What a node gets from teleporting and from the solved nodes, and the share of its own score that stays.
ALWAYS_INLINE double inflow(const pass *p, int32_t node, double *stays) {
    const swr_csr *in = &p->graph->in;
    const double *out_weight = p->graph->out_weight;
    int64_t at = in->offsets[node], end = in->offsets[node + 1], loops = 0;
    double sums[4] = {0}, loop_weight = 0;
    for (; !in->weights && at + 4 <= end; at += 4)
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) {
            sums[i] += p->shares[in->columns[at + i]];
            loops += in->columns[at + i] == node;
        }
    for (; at < end; at++) {
        int32_t from = in->columns[at];
        sums[0] += in->weights ? p->shares[from] * (in->weights[at] / out_weight[from]) : p->shares[from];
        if (from == node) loop_weight += swr_csr_weight(in, at);
    }
    *stays = out_weight[node] == 0 ? !p->model->dangling : ((double)loops + loop_weight) / out_weight[node];
    return p->scores[node] + p->model->damping * (sums[0] + sums[1] + (sums[2] + sums[3]));
}

static void settle(const pass *p, int32_t node, double score) {
    p->scores[node] = score;
    p->shares[node] = p->graph->in.weights ? score : score / MAX(p->graph->out_weight[node], 1);
}

static void solve_alone(const pass *p, const int32_t *nodes, const int32_t *end) {
    for (double stays; nodes < end; nodes++) {
        double score = inflow(p, *nodes, &stays);
        settle(p, *nodes, stays > 0 ? score / (1 - p->model->damping * fmin(stays, 1)) : score);
    }
}

// Each column's diagonal outweighs the rest of it, so elimination needs no pivoting.
static void solve_small(const pass *p, const int32_t *nodes, int size, uint8_t *places) {
    const swr_csr *in = &p->graph->in;
    double system[SWR_SMALL_COMPONENT][SWR_SMALL_COMPONENT + 2], stays; // place 0 takes the arcs from outside
    for (int i = 0; i < size; i++) places[nodes[i]] = (uint8_t)(i + 1);
    for (int i = 0; i < size; i++) {
        for (int j = 0; j <= size; j++) system[i][j] = j == i + 1;
        system[i][size + 1] = inflow(p, nodes[i], &stays);
        for (int64_t at = in->offsets[nodes[i]]; at < in->offsets[nodes[i] + 1]; at++)
            system[i][places[in->columns[at]]] -=
                p->model->damping * (swr_csr_weight(in, at) / p->graph->out_weight[in->columns[at]]);
    }
    for (int pivot = 0; pivot < size; pivot++)
        for (int i = pivot + 1; i < size; i++) {
            double factor = system[i][pivot + 1] / system[pivot][pivot + 1];
            for (int j = pivot + 2; factor != 0 && j <= size + 1; j++)
                system[i][j] -= factor * system[pivot][j];
        }
    for (int i = size - 1; i >= 0; i--) {
        double score = system[i][size + 1];
        for (int j = i + 1; j < size; j++) score -= system[i][j + 1] * p->scores[nodes[j]];
        settle(p, nodes[i], fmax(score / system[i][i + 1], 0));
        places[nodes[i]] = 0;
    }
}

// The core is a PageRank problem of its own, whose teleport is what flows in.
static swr_status solve_core(const pass *p, const swr_core *core, swr_pagerank_options options,
                             swr_ranking_summary *summary, swr_error *error) {
    const int32_t *nodes = core->components.order + core->span.first;
    int32_t size = core->span.end - core->span.first;
    SCOPED double *inflows = NULL;
    SCOPED_RANKING *ranking = NULL;
    NEW_ZEROED(inflows, size + 1);
    double total = 0, stays, damping = options.damping;
    for (int32_t i = 0; i < size; i++) total += inflows[i] = inflow(p, nodes[i], &stays);
    if (total == 0) return SWR_OK;
    options.teleport =
        (swr_distribution){.kind = SWR_DISTRIBUTION_VALUES, .count = size + 1, .values = inflows};
    // Dividing by the sum of the scores may double the residual.
    options.tolerance /= 2;
    swr_error own;
    swr_status status = swr_pagerank(core->solver, &options, &ranking, &own);
    if (status != SWR_OK && status != SWR_NOT_CONVERGED) return swr_error_forward(&own, error);
    double returned = 0;
    for (int32_t i = 0; p->model->dangling && i <= size; i++)
        returned += core->graph->out_weight[i] == 0 ? ranking->scores[i] : 0;
    for (int32_t i = 0; i < size; i++)
        settle(p, nodes[i], ranking->scores[i] * total / (1 - damping + damping * returned));
    *summary = ranking->summary;
    return SWR_OK;
}

static swr_status solve_in_order(const pass *p, const swr_core *core, const swr_pagerank_options *options,
                                 swr_ranking_summary *summary, swr_error *error) {
    const int32_t *order = core->components.order;
    SCOPED uint8_t *places = NULL;
    if (core->components.cycles.count) NEW_ZEROED(places, p->graph->in.rows);
    int32_t done = 0;
    for (int64_t i = 0; i < core->components.cycles.count; i++) {
        swr_component next = core->components.cycles.items[i];
        if (next.first < done) continue;
        solve_alone(p, order + done, order + next.first);
        bool is_core = core->solver && next.first == core->span.first;
        if (is_core)
            TRY(solve_core(p, core, *options, summary, error));
        else
            solve_small(p, order + next.first, next.end - next.first, places);
        done = is_core ? core->span.end : next.end;
    }
    solve_alone(p, order + done, order + p->graph->in.rows);
    return SWR_OK;
}

swr_status swr_rank_in_one_pass(swr_solver *solver, const swr_pagerank_options *options, swr_ranking **made,
                                swr_error *error) {
    const swr_graph *graph = solver->graph;
    int32_t nodes = graph->summary.nodes;
    SCOPED_SPREAD teleport = {0}, unused = {0};
    SCOPED_RANKING *ranking = NULL;
    SCOPED double *scores = NULL;
    swr_model model;
    TRY(swr_model_make(graph, options->damping, &teleport, &options->dangling, &unused, &model, error));
    TRY(swr_spread_make(graph, &options->teleport, "teleport", &teleport, error));
    TRY(swr_ranking_create(nodes, solver->options.threads, &ranking, error));
    NEW_ZEROED(scores, nodes);
    memset(ranking->scores, 0, (size_t)nodes * sizeof *scores);
    swr_spread_add(&teleport, 1, scores);
    bool verifies = swr_solver_verifies(solver);
    swr_pagerank_options inner = *options;
    inner.max_sweeps -= 2 + verifies;
    inner.certify_top = inner.top = 0;
    swr_ranking_summary core = {
        .method = SWR_METHOD_GAUSS_SEIDEL, .precision = SWR_PRECISION_DOUBLE, .converged = true};
    TRY(solve_in_order(&(pass){graph, &model, scores, ranking->scores}, &solver->core, &inner, &core, error));
    swr_normalise(scores, nodes);
    swr_host_sweep proof;
    TRY(swr_sweep_on_host(solver, &model, scores, ranking->scores, &proof, error));
    double bound = (options->damping * proof.change + proof.rounding) / (1 - options->damping);
    if (core.converged && !(bound <= options->tolerance)) return SWR_OK;
    if (verifies) TRY(swr_verify(solver, &model, ranking->scores, bound, error));
    ranking->summary = (swr_ranking_summary){nodes,          core.method,
                                             core.precision, bound <= options->tolerance,
                                             verifies,       core.sweeps + 2 + verifies,
                                             bound,          .error_estimate = NAN};
    TRY(swr_ranking_check(ranking, false, error));
    swr_describe_one_pass(solver, core.plan, ranking->summary.plan);
    TRY(swr_report_progress(options->progress, options->user_data,
                            (swr_progress){"solving", 1, ranking->summary.sweeps, bound}, error));
    *made = TAKE(ranking);
    return SWR_OK;
}
