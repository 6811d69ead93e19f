#include "host/pagerank/verify.h"

#include "support/threads.h"

// A row is summed in short plain pieces, and the pieces with compensation, so its rounding has a limit.
enum { BLOCK_ROWS = 1024, LOOK_AHEAD = 32, PIECE = 16, CACHED_NODES = 1 << 19 };

_Static_assert(SWR_HOST_ADDITIONS == (PIECE / 4 + 1) + 2 + SWR_COMPENSATED_ADDITIONS,
               "one of a piece's four sums, joining those, and the rest");

typedef struct {
    swr_sum mass;
    double size, residual;
} tally;

typedef struct {
    const swr_solver *solver;
    const swr_model *model;
    const double *scores;
    double *shares; // without weights: each score over its out-degree
    double *next;   // at first the inflow from teleporting and from dangling nodes, less what all nodes get
    double even_inflow;
    tally *tallies;
    swr_csr_window *windows;
} sweep;

static swr_status share_out(void *context, int64_t block, UNUSED int worker, UNUSED swr_error *error) {
    const sweep s = *(const sweep *)context;
    const swr_graph *graph = s.solver->graph;
    tally t = {0};
    for (int64_t node = block * BLOCK_ROWS, end = MIN(node + BLOCK_ROWS, graph->summary.nodes); node < end;
         node++) {
        t.size += fabs(s.scores[node]);
        s.next[node] = 0;
        if (graph->out_weight[node] == 0)
            swr_sum_add(&t.mass, s.scores[node]);
        else if (s.shares)
            s.shares[node] = s.scores[node] / graph->out_weight[node];
    }
    s.tallies[block] = t;
    return SWR_OK;
}

ALWAYS_INLINE double arc_flow(const sweep *s, const swr_csr_window *window, int64_t at,
                              int64_t prefetch_end) {
    int32_t from = window->columns[at];
    if (at < prefetch_end) __builtin_prefetch(s->shares + window->columns[at + LOOK_AHEAD]);
    return s->shares ? s->shares[from]
                     : s->scores[from] * (window->weights[at] / s->solver->graph->out_weight[from]);
}

ALWAYS_INLINE double sum_piece(const sweep *s, const swr_csr_window *window, int64_t at, int64_t end,
                               int64_t prefetch_end) {
    double sums[4] = {0};
    for (; at + 4 <= end; at += 4)
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) sums[i] += arc_flow(s, window, at + i, prefetch_end);
    for (; at < end; at++) sums[0] += arc_flow(s, window, at, prefetch_end);
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

ALWAYS_INLINE double sweep_rows(const sweep *s, const swr_csr_window *window, int64_t first, int64_t end,
                                int64_t prefetch_end) {
    const swr_graph *graph = s->solver->graph;
    double residual = 0, damping = s->model->damping;
    for (int64_t row = first; row < end; row++) {
        int64_t at = graph->in.offsets[row], stop = graph->in.offsets[row + 1];
        swr_sum sum = {sum_piece(s, window, at, MIN(at + PIECE, stop), prefetch_end), 0};
        while ((at += PIECE) < stop)
            swr_sum_add(&sum, sum_piece(s, window, at, MIN(at + PIECE, stop), prefetch_end));
        double kept = !s->model->dangling && graph->out_weight[row] == 0 ? s->scores[row] : 0;
        s->next[row] = damping * (swr_sum_value(sum) + kept) + (s->next[row] + s->even_inflow);
        residual += fabs(s->next[row] - s->scores[row]);
    }
    return residual;
}

static swr_status sweep_block(void *context, int64_t block, int worker, swr_error *error) {
    const sweep s = *(const sweep *)context;
    const swr_csr *in = &s.solver->graph->in;
    int64_t first = s.solver->first_row + block * BLOCK_ROWS,
            end = MIN(first + BLOCK_ROWS, s.solver->end_row);
    TRY(swr_csr_view(in, in->offsets[first], in->offsets[end], &s.windows[worker], error));
    const swr_csr_window window = s.windows[worker];
    // NOLINTNEXTLINE(bugprone-branch-clone): each branch is compiled for its own case
    s.tallies[block].residual = !s.shares ? sweep_rows(&s, &window, first, end, INT64_MIN)
                                : in->rows < CACHED_NODES
                                    ? sweep_rows(&s, &window, first, end, INT64_MIN)
                                    : sweep_rows(&s, &window, first, end, in->offsets[end] - LOOK_AHEAD);
    return SWR_OK;
}

static void add_inflow(sweep *s, const swr_probabilities *given, double factor) {
    if (given->values)
        swr_probabilities_add(given, factor, s->next);
    else
        s->even_inflow += factor / (double)given->count;
}

swr_status swr_sweep_on_host(const swr_solver *solver, const swr_model *model, const double *scores,
                             double *next, swr_evidence *found, swr_error *error) {
    const swr_graph *graph = solver->graph;
    int threads = swr_threads_for(graph->summary.arcs, solver->options.threads);
    int64_t blocks = swr_divide_up(graph->summary.nodes, BLOCK_ROWS),
            own_blocks = swr_divide_up(solver->end_row - solver->first_row, BLOCK_ROWS);
    SCOPED double *shares = NULL;
    SCOPED tally *tallies = NULL;
    SCOPED swr_csr_window *windows = NULL;
    NEW(tallies, blocks);
    NEW_ZEROED(windows, threads);
    if (!swr_csr_weighted(&graph->in)) NEW(shares, graph->summary.nodes);
    sweep s = {solver, model, scores, shares, next, 0, tallies, windows};
    TRY(swr_run_tasks(threads, blocks, share_out, &s, error));
    tally all = {0};
    for (int64_t block = 0; block < blocks; block++) {
        swr_sum_add(&all.mass, swr_sum_value(tallies[block].mass));
        all.size += tallies[block].size;
    }
    add_inflow(&s, model->teleport, 1 - model->damping);
    if (model->dangling) add_inflow(&s, model->dangling, model->damping * swr_sum_value(all.mass));
    swr_status status = swr_run_tasks(threads, own_blocks, sweep_block, &s, error);
    for (int i = 0; i < threads; i++) swr_csr_window_free(&windows[i]);
    for (int64_t block = 0; block < own_blocks; block++) all.residual += tallies[block].residual;
    // Even after a failure, since the other processes wait for this.
    if (solver->sum_over_processes) all.residual = solver->sum_over_processes(all.residual);
    double total = fmax(all.size, 1);
    *found = (swr_evidence){model->damping, all.residual, total, SWR_HOST_ADDITIONS * total};
    return status;
}

static swr_status measure(const swr_solver *solver, const swr_model *model, const double *scores,
                          swr_evidence *found, swr_error *error) {
    SCOPED double *next = NULL;
    NEW(next, solver->graph->summary.nodes);
    return swr_sweep_on_host(solver, model, scores, next, found, error);
}

swr_status swr_prove_on_host(const swr_solver *solver, const swr_model *model, const double *scores,
                             double *bound, swr_error *error) {
    swr_evidence found;
    TRY(measure(solver, model, scores, &found, error));
    *bound = swr_bound_before(found);
    return SWR_OK;
}

swr_status swr_verify(const swr_solver *solver, const swr_model *model, const double *scores, double claimed,
                      swr_error *error) {
    swr_evidence found;
    TRY(measure(solver, model, scores, &found, error));
    // A true claim leaves a residual of at most claimed * (1 - damping). Only this sweep's rounding is
    // excused.
    if (found.change <= claimed * (1 - model->damping) + swr_rounding(found)) return SWR_OK;
    char fault[128];
    snprintf(fault, sizeof fault, "claims an error of at most %.3g, and a sweep on the CPU proves only %.3g",
             claimed, swr_bound_before(found));
    return swr_backend_is_wrong(solver, fault, error);
}
