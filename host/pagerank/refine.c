// Mixed-precision iterative refinement:
//
//     until the bound meets the tolerance:
//         r = G(x) - x            one power step in double, which also proves x    (power.c, bound.c)
//         solve (I - A) d = r     roughly, in float, by sweeps and an accelerator  (correction.c)
//         x = x + d               if that is better
//         if it gained less than power steps would have, take a weaker method      (solver/policy.c)
//
// Power iteration is this loop without corrections.
#include "host/pagerank/refine.h"

#include "host/pagerank/correction.h"

static const swr_accelerator *const accelerators[] = {[SWR_UNACCELERATED] = &swr_no_accelerator,
                                                      [SWR_ANDERSON] = &swr_anderson,
                                                      [SWR_SOR] = &swr_sor,
                                                      [SWR_EXTRAPOLATION] = &swr_extrapolation};

// Those of the safeguard do not count for or against a method.
static int64_t own_sweeps(const swr_refinement *r) { return r->run.sweeps - r->safeguard.power.steps; }

static swr_promise promise_of(const swr_refinement *r) {
    const swr_accelerator *accelerator = accelerators[r->plan.acceleration];
    double damping = r->run.options->damping;
    if (accelerator->promise) return accelerator->promise(damping);
    // Each power step gains the damping at least. A method that the caller named need only gain something.
    return (swr_promise){r->plan.automatic ? damping : 1, SWR_TRIAL_SWEEPS << r->plan.retrials};
}

static bool has_paid(const swr_refinement *r, double before, double after, int64_t sweeps) {
    return r->run.options->iterations >= 0 || after < before * pow(promise_of(r).rate, (double)sweeps);
}

static double share_done(const swr_refinement *r, double distance) {
    return fmin(fmax(1 - log(distance) / log(r->first_distance), 0), 1);
}

static swr_status report(const swr_refinement *r, double distance, double bound, swr_error *error) {
    const swr_run *run = &r->run;
    double fraction = fmax(share_done(r, distance), (double)run->sweeps / (double)run->most_sweeps);
    return swr_report_progress(run->options->progress, run->options->user_data,
                               (swr_progress){"solving", fraction, run->sweeps, bound}, error);
}

static bool checkpoint_is_due(const swr_refinement *r) {
    const swr_pagerank_options *options = r->run.options;
    return options->checkpoint && r->run.sweeps - r->checkpointed >= options->checkpoint_sweeps;
}

static swr_status checkpoint(swr_refinement *r, const swr_vector *vector, swr_error *error) {
    const swr_pagerank_options *options = r->run.options;
    SCOPED double *scores = NULL;
    NEW(scores, r->run.solver->graph->summary.nodes);
    TRY(swr_fetch(r->run.solver, vector, &scores, error));
    r->checkpointed = r->run.sweeps;
    return options->checkpoint(scores, r->run.sweeps, options->checkpoint_data)
               ? SWR_OK
               : FAIL(SWR_CANCELLED, "cancelled at a checkpoint");
}

// How many sweeps may follow, with `reserved` kept back.
static swr_status allow_sweeps(swr_refinement *r, double distance, int64_t reserved, int64_t *allowed,
                               swr_error *error) {
    double share = fmax(share_done(r, distance), 1e-9);
    double forecast = swr_plan_refines(r->plan) ? (double)own_sweeps(r) / share : INFINITY;
    *allowed = INT64_MAX;
    if (r->safeguard.starts[0]) TRY(swr_safeguard_allow(&r->safeguard, &r->run, forecast, allowed, error));
    *allowed = MIN(*allowed, swr_sweeps_left(&r->run) - reserved);
    return SWR_OK;
}

// Sweeps until the correction is as good as its precision allows, or the accelerator stops paying.
static swr_status solve_roughly(swr_refinement *r, swr_correction *c, bool *improves, swr_error *error) {
    const swr_accelerator *accelerator = accelerators[r->plan.acceleration];
    double damping = r->run.options->damping,
           goal = fmax(r->best.distance * swr_refinement_reach(r->plan, damping), 1);
    SCOPED char *state = NULL;
    NEW_ZEROED(state, (int64_t)accelerator->state_size);
    TRY(swr_correction_open(c, goal, error));
    swr_pace pace = {r->best.distance, damping};
    double least = INFINITY, least_before = INFINITY;
    for (int64_t first = own_sweeps(r), judged = first;;) {
        pace.sweeps_to_go = swr_sweeps_to_go(pace.distance / goal, fmin(pace.rate, damping)) - 1;
        TRY(allow_sweeps(r, pace.distance, 1, &pace.most_sweeps, error));
        if (pace.most_sweeps <= 0) break;
        TRY(accelerator->advance(state, c, pace, error));
        if (own_sweeps(r) - first == c->last.sweeps && swr_correction_is_noise(c)) return SWR_OK;

        swr_lanes change = swr_correction_change(c);
        double distance = swr_distance(&r->run, &r->best, &change);
        pace = (swr_pace){distance, pow(distance / pace.distance, 1 / (double)c->last.sweeps)};
        *improves = distance < r->best.distance || r->run.options->iterations >= 0;
        TRY(report(r, distance, damping * change.lane[0] / (1 - damping), error));
        if (checkpoint_is_due(r)) {
            if (accelerator->settle) TRY(accelerator->settle(state, c, error));
            if (*improves) TRY(swr_correction_apply(c, r->spare, error));
            TRY(checkpoint(r, *improves ? r->spare : r->best.scores, error));
        }
        if (isfinite(distance) && distance * fmin(fmax(pace.rate, swr_best_proof_gain), damping) <= goal)
            break;

        least = fmin(least, distance);
        if (isinf(least_before)) least_before = least;
        if (own_sweeps(r) - judged < promise_of(r).sweeps) continue;
        if (!has_paid(r, least_before, least, own_sweeps(r) - judged)) break;
        least_before = least;
        judged = own_sweeps(r);
    }
    return accelerator->settle ? accelerator->settle(state, c, error) : SWR_OK;
}

static swr_status refine_once(swr_refinement *r, swr_error *error) {
    CLEANUP(swr_correction_close) swr_correction c = {&r->run, r->plan, &r->best};
    int64_t first = own_sweeps(r);
    double before = r->best.distance;
    bool improves = false;
    TRY(solve_roughly(r, &c, &improves, error));
    r->skips_first_proof = false;
    if (r->safeguard.power.converged || (!improves && swr_correction_is_noise(&c))) return SWR_OK;
    if (improves) {
        swr_approximation trial = swr_unproven(&r->run, r->best.previous, r->spare);
        TRY(swr_correction_apply(&c, trial.scores, error));
        TRY(swr_power_steps(&r->run, &trial, 1, error));
        r->best.has_previous = false;
        if (trial.distance <= before || r->best.steps == 0) {
            r->spare = r->best.scores;
            r->best = trial;
            if (r->used.acceleration == SWR_UNACCELERATED)
                r->used =
                    (swr_plan){r->plan.splitting, c.accelerated ? r->plan.acceleration : SWR_UNACCELERATED,
                               r->plan.single};
        }
    }
    if (!has_paid(r, before, r->best.distance, own_sweeps(r) - first))
        r->plan = swr_next_plan(r->plan, r->run.options->damping);
    return SWR_OK;
}

// A correction costs a sweep and a proof at least, and needs a residual or a start to replace.
static bool should_refine(const swr_refinement *r) {
    return swr_plan_refines(r->plan) && swr_sweeps_left(&r->run) >= 2 &&
           swr_sweeps_to_go(r->best.distance, r->best.rate) > 2 &&
           (r->best.has_previous || r->skips_first_proof);
}

static swr_status step_plainly(swr_refinement *r, swr_error *error) {
    double to_go = swr_sweeps_to_go(r->best.distance, r->best.rate);
    int64_t allowed, steps = swr_plan_refines(r->plan) ? 1 : swr_sweeps_at_once(&r->run, to_go);
    TRY(allow_sweeps(r, r->best.distance, 0, &allowed, error));
    r->skips_first_proof = false;
    return allowed > 0 ? swr_power_steps(&r->run, &r->best, MIN(steps, allowed), error) : SWR_OK;
}

swr_status swr_refine(swr_refinement *r, swr_error *error) {
    swr_approximation *best = &r->best, *power = &r->safeguard.power;
    while (!best->finished && !power->converged && swr_sweeps_left(&r->run) > 0) {
        TRY(should_refine(r) ? refine_once(r, error) : step_plainly(r, error));
        TRY(report(r, best->distance, best->bound.lane[0], error));
        if (checkpoint_is_due(r)) TRY(checkpoint(r, best->scores, error));
    }
    if (!power->steps || (best->steps && best->distance <= power->distance)) return SWR_OK;
    *best = *power;
    r->plan = r->used = (swr_plan){SWR_POWER_SWEEPS};
    r->safeguard = (swr_safeguard){0};
    return SWR_OK;
}
