// The arcs out of each node. With weights, alias tables let a particle choose one in constant time and with
// integers alone.
#include "host/solver/walks.h"

#include "support/machine.h"

enum { BLOCK = 4096 };

// Vose's method. Two cursors stand in for its work lists. The shares have a mean of 1, and are spoilt.
static void make_aliases(int64_t degree, const int32_t *targets, double *shares, swr_alias *aliases) {
    for (int64_t i = 0; i < degree; i++) aliases[i] = (swr_alias){0, targets[i]};
    for (int64_t cursor = 0, large = 0; cursor < degree; cursor++) {
        // A large one that has become small, behind the cursor, is served at once.
        for (int64_t small = cursor; small <= cursor && shares[small] < 1; small = large) {
            while (large < degree && shares[large] < 1) large++;
            if (large == degree) return;
            aliases[small] = (swr_alias){(uint32_t)ldexp(shares[small], 32), targets[large]};
            shares[large] = shares[large] - 1 + shares[small];
        }
    }
}

static swr_status alias_nodes(void *context, int64_t block, UNUSED int worker, swr_error *error) {
    const swr_solver *solver = context;
    const swr_csr *out = &solver->out;
    SCOPED LIST(double) shares = {0};
    for (int64_t node = block * BLOCK; node < MIN((block + 1) * BLOCK, out->rows); node++) {
        int64_t at = out->offsets[node], degree = swr_csr_length(out, node);
        RESERVE(shares.items, shares.capacity, degree);
        for (int64_t i = 0; i < degree; i++)
            shares.items[i] = out->weights[at + i] / solver->graph->out_weight[node] * (double)degree;
        make_aliases(degree, out->columns + at, shares.items, solver->aliases + at);
    }
    return SWR_OK;
}

swr_status swr_prepare_out_arcs(swr_solver *solver, bool for_walks, swr_error *error) {
    int64_t arcs = solver->graph->summary.arcs;
    if (solver->out.offsets && (!for_walks || !solver->out.weights || solver->aliases)) return SWR_OK;
    double start = swr_seconds();
    TRY(swr_require_resident(solver->graph, "a swarm or a push", error));
    swr_status status = solver->out.offsets ? SWR_OK : swr_transpose(solver, for_walks, &solver->out, error);
    if (status != SWR_OK) swr_csr_free(&solver->out);
    if (for_walks && solver->out.weights) {
        NEW(solver->aliases, arcs);
        status = swr_run_tasks(swr_threads_for(arcs, solver->options.threads),
                               swr_divide_up(solver->out.rows, BLOCK), alias_nodes, solver, error);
        if (status != SWR_OK) free(TAKE(solver->aliases));
    }
    solver->summary.prepare_seconds += swr_seconds() - start;
    return status;
}

swr_status swr_prepare_walks(swr_solver *solver, swr_walk_graph *graph, swr_error *error) {
    TRY(swr_prepare_out_arcs(solver, true, error));
    *graph = (swr_walk_graph){solver->out.rows, solver->graph->summary.arcs, solver->out.offsets,
                              solver->out.columns, solver->aliases};
    return SWR_OK;
}

swr_status swr_cumulative_ends(const double *values, int64_t count, uint64_t range, uint64_t **ends,
                               swr_error *error) {
    NEW(*ends, count);
    swr_sum total = {0}, sum = {0};
    for (int64_t i = 0; i < count; i++) swr_sum_add(&total, values[i]);
    for (int64_t i = 0; i < count; i++) {
        swr_sum_add(&sum, values[i]);
        double share = swr_sum_value(sum) / swr_sum_value(total);
        (*ends)[i] = share < 1 ? (uint64_t)(share * (double)range) : range;
    }
    return SWR_OK;
}
