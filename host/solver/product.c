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

typedef struct {
    const swr_graph *graph;
    swr_node_value x;
    const void *context;
    const double *product;
    _Atomic int32_t wrong;
} product_check;

static void check_rows(void *context, int64_t first, int64_t end) {
    product_check *c = context;
    const swr_csr *in = &c->graph->in;
    for (int64_t row = first; row < end; row++) {
        swr_sum sum = {0};
        for (int64_t at = in->offsets[row]; at < in->offsets[row + 1]; at++)
            swr_sum_add(&sum, c->x(c->context, in->columns[at]) *
                                  (swr_csr_weight(in, at) / c->graph->out_weight[in->columns[at]]));
        double expected = swr_sum_value(sum);
        if (!(fabs(c->product[row] - expected) <=
              (double)(swr_csr_length(in, row) + 16) * DBL_EPSILON * expected + 1e-290))
            c->wrong++;
    }
}

swr_status swr_check_product(const swr_solver *solver, swr_node_value x, const void *context,
                             const double *product, swr_error *error) {
    const swr_graph *graph = solver->graph;
    product_check c = {graph, x, context, product};
    if (!swr_solver_verifies(solver)) return SWR_OK;
    swr_run_ranges(swr_threads_for(graph->summary.arcs, solver->options.threads), graph->in.rows, check_rows,
                   &c);
    return c.wrong ? swr_backend_is_wrong(solver, "disagrees with the CPU on a product", error) : SWR_OK;
}
