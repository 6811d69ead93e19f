// The equation for a correction to the scores, and the accelerators that solve it.
#pragma once
#include "host/pagerank/power.h"

typedef struct {
    swr_run *run;
    swr_plan plan;
    const swr_approximation *base; // what is corrected. If that is unproven, the correction replaces it
    swr_step step;                 // one sweep, without its `in` and `out`
    const swr_vector *iterate;
    swr_step_result last;
    bool accelerated;
    int borrowed_count;
    const swr_vector *borrowed[2 * SWR_ANDERSON_DEPTH + 5];
} swr_correction;

// Given the first three fields. Sweeps may stop once their change is `goal` times the base's target.
swr_status swr_correction_open(swr_correction *c, double goal, swr_error *error);
void swr_correction_close(swr_correction *c);
// Another vector like the iterate, until it is closed.
swr_status swr_correction_borrow(swr_correction *c, const swr_vector **vector, swr_error *error);
// Sweeps from the iterate into `out`, which becomes the iterate.
swr_status swr_correction_sweep(swr_correction *c, const swr_vector *out, int64_t sweeps, swr_error *error);
// The last sweep's change, in scores.
swr_lanes swr_correction_change(const swr_correction *c);
// Whether the base was right already, as far as sweeps that start from it in single precision can tell.
bool swr_correction_is_noise(const swr_correction *c);
// Writes the corrected scores. `out` may be the base's `previous`.
swr_status swr_correction_apply(swr_correction *c, const swr_vector *out, swr_error *error);

// How the solve is going.
typedef struct {
    double distance;     // as an approximation's
    double rate;         // by which that last fell in a sweep
    double sweeps_to_go; // at that rate, before the proof
    int64_t most_sweeps; // that the next advance may take
} swr_pace;

// What a method must achieve to be kept: this rate, over that many sweeps.
typedef struct {
    double rate;
    int64_t sweeps;
} swr_promise;

typedef struct {
    size_t state_size; // the state starts as zeros
    // Takes one sweep or a few, and leaves their measures in `last`.
    swr_status (*advance)(void *state, swr_correction *c, swr_pace pace, swr_error *error);
    // Puts its best estimate into the iterate. NULL: that is always there.
    swr_status (*settle)(void *state, swr_correction *c, swr_error *error);
    // NULL: no more than power iteration does.
    swr_promise (*promise)(double damping);
} swr_accelerator;

extern const swr_accelerator swr_no_accelerator, swr_anderson, swr_sor, swr_extrapolation;
