// The direct solve. Dangling score that follows the teleport only scales the ranks, so this solves
// y = damping * P y + teleport. There a node needs only the nodes that lead to it, so the strong components
// are solved in topological order. One sweep over the whole graph then proves the result.
#include "host/pagerank/query.h"
#include "support/threads.h"

typedef struct {
    const swr_graph *graph;
    const swr_model *model;
    const int32_t *order;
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

// Solves the nodes at these places of the order, each of which is a component of its own.
static void solve_alone(void *context, int64_t first, int64_t end) {
    const pass *p = context;
    for (double stays; first < end; first++) {
        double score = inflow(p, p->order[first], &stays);
        settle(p, p->order[first], stays > 0 ? score / (1 - p->model->damping * fmin(stays, 1)) : score);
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

static swr_status solve_in_order(pass p, const swr_components *components, int threads, swr_error *error) {
    const swr_graph_summary *graph = &p.graph->summary;
    SCOPED uint8_t *places = NULL;
    if (components->cycles.count) NEW_ZEROED(places, graph->nodes);
    int32_t done = 0;
    for (int64_t i = 0; i < components->cycles.count; i++) {
        swr_component next = components->cycles.items[i];
        solve_alone(&p, done, next.first);
        solve_small(&p, p.order + next.first, next.end - next.first, places);
        done = next.end;
    }
    solve_alone(&p, done, graph->nodes - graph->dangling);
    // No node waits for a dangling one.
    p.order += graph->nodes - graph->dangling;
    swr_run_ranges(swr_threads_for(graph->dangling, threads), graph->dangling, solve_alone, &p);
    return SWR_OK;
}

swr_status swr_solve_directly(const swr_request *request, swr_query *query, swr_error *error) {
    const swr_solver *solver = request->solver;
    int32_t nodes = solver->graph->summary.nodes;
    SCOPED double *shares = NULL;
    swr_probabilities_free(&query->guess);
    NEW_ZEROED(query->guess.values, query->guess.count = nodes);
    NEW_ZEROED(shares, nodes);
    swr_probabilities_add(&query->teleport, 1, query->guess.values);
    TRY(solve_in_order(
        (pass){solver->graph, &query->model, solver->components.order, query->guess.values, shares},
        &solver->components, solver->options.threads, error));
    free(TAKE(shares));
    // It is one Gauss-Seidel sweep, in an order in which one is enough.
    query->sweeps = 1;
    query->route = (swr_ranking_summary){.method = SWR_METHOD_GAUSS_SEIDEL,
                                         .precision = SWR_PRECISION_DOUBLE,
                                         .plan = "solved directly, in topological order"};
    return swr_prove_guess(request, query, error);
}
