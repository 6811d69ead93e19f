// Ways to guess the limit of an iteration from its last few iterates.
#pragma once
#include "host/solver/solver.h"

enum { SWR_MIXED_ITERATES = 8 };

// Anderson mixing: the combination of recent results whose residual is least.
typedef struct {
    int depth;
    int64_t count; // of iterates since the last restart
    const swr_vector *results[SWR_MIXED_ITERATES], *residuals[SWR_MIXED_ITERATES];
    swr_lanes products[SWR_MIXED_ITERATES][SWR_MIXED_ITERATES];
} swr_mixer;

// Where the next sweeps should put their result.
swr_status swr_mixer_target(swr_solver *solver, swr_mixer *mixer, const swr_vector *shape,
                            const swr_vector **target, swr_error *error);
// Given that result, replaces `iterate`, from which it came, by the mixture. Lanes that are not `wanted` take
// the result.
swr_status swr_mixer_mix(swr_solver *solver, swr_mixer *mixer, const swr_vector *iterate, const bool *wanted,
                         swr_error *error);
void swr_mixer_give_back(swr_solver *solver, swr_mixer *mixer);

// Quadratic extrapolation (Kamvar, Haveliwala, Manning and Golub). With d[i] = x[i] - x[0], `products` are
// d1.d1, d1.d2, d1.d3, d2.d2 and d2.d3. The guess is the sum of weights[i] * x[i + 1]; they add up to 1.
void swr_quadratic_weights(const double products[5], double weights[3]);
// Replaces iterates[3] by the guess, and spoils the others.
swr_status swr_extrapolate(swr_solver *solver, const swr_vector *const iterates[4], swr_error *error);
