// One round of finding a correction. correction.c has the method, equation.c sets up and applies what it
// solves, and pace.c has the rules of thumb for when to stop and when to change course.
#pragma once
#include "host/pagerank/run.h"

typedef struct {
    swr_run *run;
    swr_step step;
    const swr_vector *iterate; // the correction so far, in the run's `unit`
    swr_step_result last;
    bool cold; // there are no scores yet, so the correction is all of them

    swr_lanes threshold; // for the change that a proof would find
    double distance;     // the most that any lane is thought to be above its threshold, as a ratio
    double rate;         // by which that last fell in a sweep
    double least_distance, trial_distance;
    int64_t first_sweep, end_sweep, least_sweep, trial_sweep;
} swr_round;

// Sets the step, and the iterate to start from.
swr_status swr_round_pose(swr_round *round, swr_error *error);
// Adds the iterate, whose total is in `last`, to the scores.
swr_status swr_round_apply(swr_round *round, swr_error *error);
void swr_round_give_back(swr_round *round);

void swr_pace_start(swr_round *round);
// Takes in `last`. `gain` is what mixing adds to that sweep, or NULL.
swr_status swr_pace_note(swr_round *round, const swr_lanes *gain, swr_error *error);
bool swr_pace_is_over(const swr_round *round);
// Whether the last `sweeps` or more gained less than `rate` each. It judges a stretch once, and starts the
// next.
bool swr_pace_lags(swr_round *round, int64_t sweeps, double rate);
// Whether the first sweep of a cold round found its start right, as far as a float can tell.
bool swr_pace_start_was_right(const swr_round *round);
// Whether sweeps gain so much that mixing would not repay its cost.
bool swr_pace_is_fast(const swr_round *round);
// How many sweeps to take before mixing again, and how many plain ones to queue.
int64_t swr_pace_stride(const swr_round *round);
int64_t swr_pace_queue(const swr_round *round);
