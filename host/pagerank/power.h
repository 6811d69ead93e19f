// Power steps in double precision, and the bound that they prove.
#pragma once
#include "host/pagerank/run.h"

// Scores on the back end, and what the last power step showed about them.
typedef struct {
    const swr_vector *scores;
    const swr_vector *previous; // may be NULL; otherwise a lone step leaves its input here
    bool has_previous;          // so that scores - previous is the residual
    int64_t steps;              // since the scores were last set in another way. With none, nothing is proven
    swr_step_result last;
    swr_lanes bound;
    swr_lanes target; // the change that would meet the tolerance
    double distance;  // the most that any lane's change is above its target, as a ratio
    double rate;      // by which that last fell in a step
    swr_lanes least_change;
    int64_t least_step[SWR_MOST_LANES];
    bool converged; // every lane meets the tolerance
    bool finished;  // or has been stopped by rounding
} swr_approximation;

// For scores that have just been set.
swr_approximation swr_unproven(const swr_run *run, const swr_vector *scores, const swr_vector *previous);
// Takes at least one step and at most `steps`, and judges the result.
swr_status swr_power_steps(swr_run *run, swr_approximation *a, int64_t steps, swr_error *error);
// Judges it again, for a new tolerance.
swr_status swr_judge(const swr_run *run, swr_approximation *a, swr_error *error);
// The distance that a change would have from the approximation's targets.
double swr_distance(const swr_run *run, const swr_approximation *a, const swr_lanes *change);

// How many more sweeps it takes to cover a distance at a rate.
static inline double swr_sweeps_to_go(double distance, double rate) {
    return rate < 1 ? log(distance) / -log(rate) : INFINITY;
}
