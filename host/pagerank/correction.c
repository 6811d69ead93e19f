// The method. Each round finds a correction to the scores, and a sweep in double then proves them, or gives
// the residual for the next. Only a correction's leading digits matter, so single precision serves.
#include "host/pagerank/extrapolation.h"
#include "host/pagerank/round.h"

enum { EXTRAPOLATION_PERIOD = 10, OVERSHOOT_TRIAL = 6 };

static swr_status sweep(swr_round *r, const swr_vector *out, int64_t sweeps, bool resume, swr_error *error) {
    swr_step step = r->step;
    step.in = r->iterate;
    step.out = out;
    step.sweeps = MIN(sweeps, r->end_sweep - r->run->sweeps);
    step.resume = resume;
    TRY(swr_iterate(r->run->solver, &step, &r->last, error));
    return swr_pace_note(r, NULL, error);
}

static swr_status sweep_plainly(swr_round *r, int64_t count, bool resume, swr_error *error) {
    for (int64_t start = r->run->sweeps; r->run->sweeps - start < count && !swr_pace_is_over(r);
         resume = true)
        TRY(sweep(r, r->iterate, MIN(swr_pace_queue(r), count - (r->run->sweeps - start)), resume, error));
    return SWR_OK;
}

// Sweeps from the best mixture of recent results, and leaves the last mixture in the iterate.
static swr_status mix_while_it_pays(swr_round *r, swr_error *error) {
    swr_run *run = r->run;
    swr_mixer *mixer = &run->mixer;
    swr_mixing mixing;
    swr_step step = r->step;
    step.in = r->iterate;
    do {
        bool wanted[SWR_MOST_LANES];
        step.sweeps = swr_pace_stride(r);
        TRY(swr_mixer_aim(run->solver, mixer, &step, &mixing, error));
        TRY(swr_iterate(run->solver, &step, &r->last, error));
        for (int lane = 0; lane < run->lane_count; lane++)
            wanted[lane] = r->last.change.lane[lane] > r->step.threshold.lane[lane] / 4;
        swr_mixer_learn(mixer, &mixing, wanted);
        TRY(swr_pace_note(r, &mixer->gain, error));
    } while (!swr_pace_is_over(r) && (mixer->count > 1 || !swr_pace_is_fast(r)) &&
             !swr_pace_lags(r, 2 * run->strategy.stride * mixer->depth, step.damping));
    run->used_mixing |= mixer->count > 1;
    mixing = (swr_mixing){swr_mixture(mixer, r->iterate)};
    step = (swr_step){.in = r->iterate, .out = r->iterate, .mixing = &mixing};
    swr_step_result mixture;
    TRY(swr_iterate(run->solver, &step, &mixture, error));
    r->last.total = mixture.total;
    return SWR_OK;
}

// Plain sweeps take over while they are fast. And mixing can stall, as on a long cycle; they cannot, so then
// they get ever longer turns.
static swr_status mix(swr_round *r, swr_error *error) {
    swr_mixer *mixer = &r->run->mixer;
    for (int64_t pause = 4 * mixer->depth; !swr_pace_is_over(r);) {
        TRY(mix_while_it_pays(r, error));
        if (swr_pace_is_over(r)) break;
        TRY(sweep_plainly(r, mixer->count > 1 ? pause *= 2 : 1, false, error));
        while (swr_pace_is_fast(r) && !swr_pace_is_over(r)) TRY(sweep_plainly(r, 1, true, error));
        mixer->count = 0;
    }
    return SWR_OK;
}

// The graph was only sampled for symmetry, so over-relaxing may fail. Then mixing takes over for good.
static swr_status overshoot(swr_round *r, swr_error *error) {
    double rival = r->step.damping * r->step.damping;
    for (bool resume = false; !swr_pace_is_over(r); resume = true) {
        TRY(sweep_plainly(r, 1, resume, error));
        if (!swr_pace_lags(r, OVERSHOOT_TRIAL + (int64_t)(1 / (1 - r->step.overshoot)), rival)) continue;
        r->run->strategy.overshoot = r->step.overshoot = 0;
        return mix(r, error);
    }
    return SWR_OK;
}

static swr_status extrapolate(swr_round *r, swr_error *error) {
    swr_solver *solver = r->run->solver;
    const swr_vector *iterates[4] = {r->iterate};
    for (int i = 1; i < 4; i++)
        TRY(swr_borrow(solver, r->iterate->lanes, r->iterate->single, &iterates[i], error));
    for (double before = INFINITY; !swr_pace_is_over(r);) {
        TRY(sweep_plainly(r, EXTRAPOLATION_PERIOD - 3, false, error));
        int made = 0;
        for (; made < 3 && !swr_pace_is_over(r); r->iterate = iterates[++made])
            TRY(sweep(r, iterates[made + 1], 1, true, error));
        // If the last guess set the iteration back, the next period goes without one.
        bool helps = r->distance < before * pow(r->step.damping, EXTRAPOLATION_PERIOD / 2.0);
        before = r->distance;
        if (!swr_pace_is_over(r) && helps) TRY(swr_extrapolate(solver, iterates, error));
        iterates[made] = iterates[0];
        iterates[0] = r->iterate;
    }
    for (int i = 1; i < 4; i++) swr_give_back(solver, iterates[i]);
    return SWR_OK;
}

swr_status swr_run_correct(swr_run *run, bool cold, swr_error *error) {
    const swr_strategy *strategy = &run->strategy;
    swr_round r = {.run = run, .cold = cold};
    // What mixing has learnt holds for the next correction too, once the last is taken off it.
    if (cold || run->sweeps != run->corrected_at + 1) run->mixer.count = 0;
    if (run->correction) {
        TRY(swr_mixer_shift(run->solver, &run->mixer, run->correction, error));
        swr_give_back(run->solver, run->correction);
    }
    TRY(swr_round_pose(&r, error));
    swr_pace_start(&r);
    TRY(strategy->extrapolates      ? extrapolate(&r, error)
        : strategy->overshoot > 0   ? overshoot(&r, error)
        : strategy->mixes != SWR_NO ? mix(&r, error)
                                    : sweep_plainly(&r, INT64_MAX, false, error));
    if (swr_pace_start_was_right(&r))
        run->mixer.count = 0;
    else
        TRY(swr_round_apply(&r, error));
    swr_round_give_back(&r);
    run->correction = r.iterate;
    run->corrected_at = run->sweeps;
    // An accelerated sweep's gain says nothing about a plain step's.
    run->rate = strategy->mixes != SWR_NO ? run->options.damping : fmin(r.rate, run->options.damping);
    return SWR_OK;
}
