// The arcs out of each node. With weights, alias tables let a particle choose one in constant time and with
// integers alone.
#include "host/swarm/plan.h"

#include "support/machine.h"

// Vose's method. Two cursors stand in for its work lists, and `shares` is spoilt.
static void make_aliases(int64_t degree, const int32_t *targets, double *shares, double total,
                         swr_alias *aliases) {
    for (int64_t i = 0; i < degree; i++) {
        shares[i] = shares[i] / total * (double)degree;
        aliases[i] = (swr_alias){0, targets[i]};
    }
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

typedef struct {
    const swr_solver *solver;
    const swr_csr *out;
} aliasing;

static void alias_nodes(void *context, int64_t first, int64_t end) {
    const aliasing *a = context;
    for (int64_t node = first; node < end; node++) {
        int64_t at = a->out->offsets[node];
        make_aliases(swr_csr_length(a->out, node), a->out->columns + at, a->out->weights + at,
                     a->solver->graph->out_weight[node], a->solver->aliases + at);
    }
}

static swr_status build(swr_solver *solver, swr_error *error) {
    const swr_graph *graph = solver->graph;
    CLEANUP(swr_csr_free) swr_csr out = {0};
    double start = swr_seconds();
    TRY(swr_require_resident(graph, "a swarm", error));
    TRY(swr_transpose(solver, true, &out, error));
    if (out.weights) {
        NEW(solver->aliases, graph->summary.arcs);
        swr_run_ranges(swr_threads_for(graph->summary.arcs, solver->options.threads), out.rows, alias_nodes,
                       &(aliasing){solver, &out});
    }
    solver->out = (swr_csr){out.rows, TAKE(out.offsets), TAKE(out.columns)};
    solver->summary.prepare_seconds += swr_seconds() - start;
    return SWR_OK;
}

swr_status swr_prepare_walks(swr_solver *solver, swr_walk_graph *graph, swr_error *error) {
    if (!solver->out.offsets) TRY(build(solver, error));
    *graph = (swr_walk_graph){solver->out.rows, solver->graph->summary.arcs, solver->out.offsets,
                              solver->out.columns, solver->aliases};
    return SWR_OK;
}
