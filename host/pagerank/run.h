// PageRank problems on a back end, one in each lane of its vectors, and the count of their sweeps.
#pragma once
#include "host/solver/solver.h"

typedef struct {
    swr_solver *solver;
    const swr_pagerank_options *options;
    int lanes;
    swr_step power_step; // without its `in` and `out`. The first term is the teleport
    double tolerance;
    int64_t sweeps, most_sweeps;
    // The last sweep's result, from which the back end can go on without a pass to prepare. Whoever changes
    // that vector in another way clears this.
    const swr_vector *latest;
} swr_run;

static inline int64_t swr_sweeps_left(const swr_run *run) { return run->most_sweeps - run->sweeps; }

// Every sweep goes through here.
static inline swr_status swr_run_sweeps(swr_run *run, swr_step step, swr_step_result *result,
                                        swr_error *error) {
    step.resume = run->latest == step.in && !step.anderson;
    TRY(swr_iterate(run->solver, &step, result, error));
    run->latest = step.out;
    run->sweeps += result->sweeps;
    return SWR_OK;
}

// A card is looked at only now and then. Our own kernels return at once when they have met their threshold.
static inline int64_t swr_sweeps_at_once(const swr_run *run, double wanted) {
    const swr_backend_table *table = run->solver->table;
    int64_t most =
        run->options->checkpoint ? MIN(run->options->checkpoint_sweeps, SWR_GPU_QUEUE) : SWR_GPU_QUEUE;
    if (!table->gpu) return 1;
    if (!table->runs_on || run->options->iterations >= 0) return most;
    if (run->sweeps < SWR_FIRST_GPU_QUEUE) most = MIN(most, SWR_FIRST_GPU_QUEUE);
    return (int64_t)fmax(1, fmin(ceil(wanted), (double)most));
}
