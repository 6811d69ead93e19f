// Anderson mixing: sweeps start from the combination of recent results whose change is least.
#pragma once
#include "host/solver/solver.h"

enum { SWR_MOST_MIXED = 8 };

typedef struct {
    int depth;
    int64_t count; // of results since it last forgot them
    const swr_vector *results[SWR_MOST_MIXED], *changes[SWR_MOST_MIXED];
    swr_lanes products[SWR_MOST_MIXED][SWR_MOST_MIXED], weights[SWR_MOST_MIXED];
    swr_lanes gain; // the mixture's change over the newest result's
} swr_mixer;

// The mixture, for `iterate`. With no result yet, it is `iterate` itself.
swr_combination swr_mixture(const swr_mixer *mixer, const swr_vector *iterate);
// Has the step start from the mixture, and leave its result here. The step's `in` is the iterate.
swr_status swr_mixer_aim(swr_solver *solver, swr_mixer *mixer, swr_step *step, swr_mixing *mixing,
                         swr_error *error);
// Takes that result in, and finds new weights. A lane that is not `wanted` has the result alone.
void swr_mixer_learn(swr_mixer *mixer, const swr_mixing *mixing, const bool *wanted);
// Subtracts `origin` from the results, so that they hold for the problem of correcting it.
swr_status swr_mixer_shift(swr_solver *solver, swr_mixer *mixer, const swr_vector *origin, swr_error *error);
