// What each method means, and what the automatic one picks. No choice looks at a clock, so results repeat.
#include "host/pagerank/run.h"

// Below the first, a solve takes microseconds whatever is done. Below the second, it is still so quick that
// exact ties, which Gauss-Seidel would break, are worth more than its speed.
enum { FEWEST_TO_MIX = 1 << 12, FEWEST_TO_REORDER = 1 << 16 };

swr_status swr_choose_strategy(swr_run *run, swr_error *error) {
    const swr_solver *solver = run->solver;
    const swr_pagerank_options *options = &run->options;
    swr_method method = options->iterations >= 0 ? SWR_METHOD_POWER : options->method;
    if (method == SWR_METHOD_GAUSS_SEIDEL && !solver->table->gauss_seidel)
        return FAIL(solver->options.backend == SWR_BACKEND_AUTO ? SWR_ERROR_DEVICE : SWR_ERROR_INPUT,
                    "Gauss-Seidel takes rows in order, so only the openmp and reference back ends have it");
    int64_t work = solver->graph->summary.arcs + solver->graph->summary.nodes;
    const swr_graph *graph = solver->graph;
    // Where memory allows only plain steps, nothing automatic asks for more.
    bool lean =
        solver->matrix.borrowed && graph->in.file &&
        graph->mapped_bytes + (int64_t)SWR_SOLVE_BYTES_A_NODE * graph->summary.nodes > graph->memory_limit;
    bool large = work >= FEWEST_TO_REORDER && !lean, automatic = method == SWR_METHOD_AUTO && !lean;
    swr_strategy *s = &run->strategy;
    // A float cannot tell a damping very near 1 from 1, and a streamed graph has no float weights.
    bool streams_weights = solver->matrix.borrowed && graph->in.file && swr_csr_weighted(&graph->in);
    s->single = !streams_weights &&
                (solver->options.precision == SWR_PRECISION_SINGLE ||
                 (solver->options.precision == SWR_PRECISION_AUTO && large && options->iterations < 0 &&
                  options->damping < 0.9999 && solver->table->id != SWR_BACKEND_REFERENCE));
    // Tiles go with graphs that have no locality, where few arcs would see a new score.
    s->gauss_seidel =
        method == SWR_METHOD_GAUSS_SEIDEL ||
        (automatic && large && solver->table->gauss_seidel && solver->matrix.kind != SWR_LAYOUT_TILES);
    s->linear = method == SWR_METHOD_JACOBI;
    s->relaxes = s->gauss_seidel || s->linear;
    s->extrapolates = method == SWR_METHOD_EXTRAPOLATED;
    s->mixes = method == SWR_METHOD_ANDERSON        ? SWR_YES
               : automatic && work >= FEWEST_TO_MIX ? SWR_AUTO
                                                    : SWR_NO;
    // A batch is bound by memory, and the linear form need not read its teleport vectors.
    s->linear |= automatic && s->gauss_seidel && run->lane_count > 1;
    s->corrects = s->single || s->relaxes || s->extrapolates || s->mixes != SWR_NO;
    return SWR_OK;
}

static swr_status find_loops(swr_solver *solver, swr_error *error) {
    const swr_graph *graph = solver->graph;
    const swr_csr *in = &graph->in;
    SCOPED double *loops = NULL;
    bool any = false;
    NEW(loops, in->rows);
#pragma omp parallel for schedule(dynamic, 4096) reduction(|                                                 \
                                                           : any)                                            \
    num_threads(swr_threads_for(graph->summary.arcs, solver->options.threads))
    for (int32_t node = 0; node < in->rows; node++) {
        int64_t count = 0;
        double weight = 0;
        for (int64_t at = in->offsets[node]; at < in->offsets[node + 1]; at++)
            count += in->columns[at] == node;
        for (int64_t at = in->offsets[node]; count && in->weights && at < in->offsets[node + 1]; at++)
            weight += in->columns[at] == node ? in->weights[at] : 0;
        loops[node] = count ? fmin((in->weights ? weight : (double)count) / graph->out_weight[node], 1) : 0;
        any |= count > 0;
    }
    if (any) solver->cache.loops = TAKE(loops);
    solver->cache.loops_known = true;
    return SWR_OK;
}

static double relax_of_node(const void *context, int32_t node) {
    const swr_run *run = context;
    const swr_solver *solver = run->solver;
    double diagonal = solver->graph->out_weight[node] == 0 ? !run->model.dangling
                      : solver->cache.loops                ? solver->cache.loops[node]
                                                           : 0;
    return 1 / (1 - run->model.damping * diagonal);
}

swr_status swr_relaxation(swr_run *run, bool single, const swr_vector **relax, swr_error *error) {
    swr_solver *solver = run->solver;
    swr_solver_cache *cache = &solver->cache;
    bool keeps = !run->model.dangling && solver->graph->summary.dangling > 0;
    // Leaving loops out of the diagonal only slows convergence, so a streamed graph is not searched for them.
    if (!cache->loops_known && !solver->graph->in.file) TRY(find_loops(solver, error));
    *relax = NULL;
    if (!keeps && !cache->loops) return SWR_OK;
    if (!cache->relax || cache->relax->single != single || cache->relax_damping != run->model.damping ||
        cache->relax_keeps_dangling != keeps) {
        const swr_vector *exact, *made;
        if (cache->relax) swr_give_back(solver, TAKE(cache->relax));
        TRY(swr_borrow(solver, 1, false, &exact, error));
        TRY(swr_fill(solver, exact, 0, relax_of_node, run, error));
        TRY(swr_borrow(solver, 1, single, &made, error));
        TRY(swr_blend(solver, made, 1, exact, 0, NULL, error));
        swr_give_back(solver, exact);
        swr_keep(solver, cache->relax = made);
        cache->relax_damping = run->model.damping;
        cache->relax_keeps_dangling = keeps;
    }
    *relax = cache->relax;
    return SWR_OK;
}
