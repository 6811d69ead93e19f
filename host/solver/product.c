// The bare product, for algorithms whose other steps are on the host.
#include "host/solver/solver.h"

#include <float.h>

swr_status swr_multiply(swr_solver *solver, swr_node_value x, const void *context, double *product,
                        swr_error *error) {
    const swr_vector *vector;
    swr_step_result result;
    TRY(swr_borrow(solver, 1, false, &vector, error));
    TRY(swr_fill(solver, vector, 0, x, context, error));
    TRY(solver->table->iterate(
        solver->device, &(swr_step){.in = vector, .out = vector, .damping = 1, .sweeps = 1}, &result, error));
    swr_give_back(solver, vector);
    return swr_fetch(solver, vector, &product, error);
}

swr_status swr_check_product(const swr_solver *solver, swr_node_value x, const void *context,
                             const double *product, swr_error *error) {
    const swr_graph *graph = solver->graph;
    const swr_csr *in = &graph->in;
    int32_t wrong = 0;
    if (!swr_solver_verifies(solver)) return SWR_OK;
#pragma omp parallel for schedule(dynamic, 1024) reduction(+ : wrong) num_threads(swr_threads_for(graph->summary.arcs, solver->options.threads))
    for (int32_t row = 0; row < in->rows; row++) {
        swr_sum sum = {0};
        for (int64_t at = in->offsets[row]; at < in->offsets[row + 1]; at++)
            swr_sum_add(&sum, x(context, in->columns[at]) *
                                  (swr_csr_weight(in, at) / graph->out_weight[in->columns[at]]));
        double expected = swr_sum_value(sum);
        wrong += !(fabs(product[row] - expected) <=
                   (double)(swr_csr_length(in, row) + 16) * DBL_EPSILON * expected + 1e-290);
    }
    if (wrong == 0) return SWR_OK;
    return FAIL(SWR_ERROR_VERIFICATION,
                "verification failed: the %s back end and the CPU disagree on %d rows of a product; run "
                "`swarmrank selftest`, and use "
                "--backend openmp meanwhile",
                swr_backend_name(solver->table->id), wrong);
}
