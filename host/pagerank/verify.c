#include "host/pagerank/verify.h"

#include <float.h>

enum { BLOCK_ROWS = 1024, LOOK_AHEAD = 32, ROUNDINGS = 16 };

typedef struct {
    const swr_graph *graph;
    const swr_model *model;
    const double *scores;
    const double *inflow; // from teleporting, and from dangling nodes
    const double *shares; // without weights: each score over its out-degree
} sweep;

static swr_status residual_of_rows(const sweep *s, int64_t first, int64_t end, swr_csr_window *window,
                                   double *residual, swr_error *error) {
    const swr_csr *in = &s->graph->in;
    const double *out_weight = s->graph->out_weight;
    TRY(swr_csr_view(in, in->offsets[first], in->offsets[end], window, error));
    for (int64_t row = first; row < end; row++) {
        swr_sum sum = {!s->model->dangling && out_weight[row] == 0 ? s->scores[row] : 0, 0};
        for (int64_t at = in->offsets[row]; at < in->offsets[row + 1]; at++) {
            int32_t from = window->columns[at];
            if (s->shares && at + LOOK_AHEAD < in->offsets[end])
                __builtin_prefetch(s->shares + window->columns[at + LOOK_AHEAD]);
            swr_sum_add(&sum, s->shares ? s->shares[from]
                                        : s->scores[from] * (window->weights[at] / out_weight[from]));
        }
        *residual += fabs(s->model->damping * swr_sum_value(sum) + s->inflow[row] - s->scores[row]);
    }
    return SWR_OK;
}

swr_status swr_prove_on_host(const swr_solver *solver, const swr_model *model, const double *scores,
                             double *bound, double *rounding, swr_error *error) {
    const swr_graph *graph = solver->graph;
    int32_t nodes = graph->summary.nodes;
    SCOPED double *inflow = NULL, *shares = NULL, *residuals = NULL;
    int64_t blocks = swr_divide_up(solver->end_row - solver->first_row, BLOCK_ROWS);
    NEW_ZEROED(inflow, nodes);
    NEW_ZEROED(residuals, blocks);
    if (!swr_csr_weighted(&graph->in)) NEW(shares, nodes);
    swr_sum mass = {0};
    double size = 0, residual = 0;
    for (int32_t node = 0; node < nodes; node++) {
        size += fabs(scores[node]);
        if (graph->out_weight[node] == 0)
            swr_sum_add(&mass, scores[node]);
        else if (shares)
            shares[node] = scores[node] / graph->out_weight[node];
    }
    swr_spread_add(model->teleport, 1 - model->damping, inflow);
    if (model->dangling) swr_spread_add(model->dangling, model->damping * swr_sum_value(mass), inflow);
    sweep s = {graph, model, scores, inflow, shares};
    swr_error first = {0};
#pragma omp parallel num_threads(swr_threads_for(graph->summary.arcs, solver->options.threads))
    {
        swr_csr_window window = {0};
        swr_error own;
#pragma omp for schedule(dynamic, 1)
        for (int64_t block = 0; block < blocks; block++) {
            double sum = 0;
            int64_t row = solver->first_row + block * BLOCK_ROWS;
            if (residual_of_rows(&s, row, MIN(row + BLOCK_ROWS, solver->end_row), &window, &sum, &own) !=
                SWR_OK)
                swr_error_keep_first(&first, &own);
            residuals[block] = sum;
        }
        swr_csr_window_free(&window);
    }
    for (int64_t block = 0; block < blocks; block++) residual += residuals[block];
    if (solver->sum_over_processes) residual = solver->sum_over_processes(residual);
    *rounding = ROUNDINGS * (DBL_EPSILON / 2) * fmax(size, 1) / (1 - model->damping);
    *bound = residual * (1 + 1e-9) / (1 - model->damping) + *rounding;
    return swr_error_forward(&first, error);
}

swr_status swr_verify(const swr_solver *solver, const swr_model *model, const double *scores, double claimed,
                      swr_error *error) {
    double bound, rounding;
    TRY(swr_prove_on_host(solver, model, scores, &bound, &rounding, error));
    // A true claim leaves a residual of at most claimed * (1 - damping), so only this sweep's rounding is
    // excused.
    if (bound <= claimed * (1 + 1e-8) + 2 * rounding) return SWR_OK;
    return FAIL(
        SWR_ERROR_VERIFICATION,
        "verification failed: the %s back end claims an error of at most %.3g, and a sweep on the CPU "
        "proves only %.3g; run `swarmrank selftest`, and use --backend openmp meanwhile",
        swr_backend_name(solver->table->id), claimed, bound);
}
