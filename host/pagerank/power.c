#include "host/pagerank/power.h"

#include "host/pagerank/bound.h"

#include <float.h>

// Counting the additions row by row takes a pass, so the longest row stands for all, unless its rounding is
// more than this share of the bound.
static const double negligible_share = 1.0 / 64;

static double additions_of_node(const void *context, int32_t node) {
    const swr_solver *solver = context;
    return swr_row_additions(solver, swr_csr_length(&solver->graph->in, node));
}

static swr_status count_additions(const swr_run *run, const swr_vector *scores, swr_lanes *additions,
                                  swr_error *error) {
    swr_solver *solver = run->solver;
    const swr_vector **kept = &solver->cache.additions[run->lanes > 1], *vector;
    if (!*kept) {
        TRY(swr_borrow(solver, run->lanes, false, &vector, error));
        TRY(swr_fill(solver, vector, -1, additions_of_node, solver, error));
        swr_keep(solver, *kept = vector);
    }
    return solver->table->dots(solver->device, scores, 1, kept, additions, error);
}

static swr_evidence evidence_of(const swr_run *run, const swr_step_result *step, int lane, double in_rows) {
    // The dangling score of a step's input differs from that of its result by no more than the change.
    double mass = step->mass.lane[lane] + step->change.lane[lane];
    double in_mass = (double)MIN(step->mass_depth, run->solver->graph->summary.dangling) * mass;
    return (swr_evidence){run->options->damping, step->change.lane[lane], step->total.lane[lane],
                          in_rows + in_mass};
}

double swr_distance(const swr_run *run, const swr_approximation *a, const swr_lanes *change) {
    double distance = run->options->iterations >= 0 ? INFINITY : 0;
    for (int lane = 0; lane < run->lanes; lane++)
        distance =
            fmax(distance, isnan(change->lane[lane]) ? INFINITY : change->lane[lane] / a->target.lane[lane]);
    return distance;
}

static void judge_lanes(const swr_run *run, swr_approximation *a, const swr_lanes *additions) {
    bool fixed = run->options->iterations >= 0;
    a->converged = a->finished = a->steps > 0 && !fixed;
    for (int lane = 0; lane < run->lanes; lane++) {
        swr_evidence step = evidence_of(run, &a->last, lane, additions->lane[lane]);
        double allowed = swr_change_allowed(step, run->tolerance);
        a->bound.lane[lane] = run->options->iterations == 0 ? swr_bound_before(step) : swr_bound_after(step);
        // With the tolerance out of reach, it aims for where rounding is half the bound.
        a->target.lane[lane] = fixed         ? -1
                               : allowed > 0 ? allowed
                                             : swr_rounding(step) / fmax(step.damping, DBL_MIN);
        bool met = a->bound.lane[lane] <= run->tolerance;
        a->converged &= met;
        a->finished &=
            met || step.change <= a->target.lane[lane] || a->steps - a->least_step[lane] >= SWR_PATIENCE;
    }
    a->distance = swr_distance(run, a, &a->last.change);
}

swr_status swr_judge(const swr_run *run, swr_approximation *a, swr_error *error) {
    const swr_solver *solver = run->solver;
    double most = fmax(swr_row_additions(solver, solver->longest_row),
                       swr_row_additions(solver, MIN(solver->longest_row, solver->matrix.long_limit)));
    swr_lanes additions = {0};
    bool matters = false;
    for (int lane = 0; lane < run->lanes; lane++) {
        additions.lane[lane] = most * a->last.total.lane[lane];
        double crude = swr_bound_after(evidence_of(run, &a->last, lane, additions.lane[lane])),
               least = swr_bound_after(evidence_of(run, &a->last, lane, 0));
        matters |= crude - least > negligible_share * fmax(crude, run->tolerance);
    }
    if (matters) TRY(count_additions(run, a->scores, &additions, error));
    judge_lanes(run, a, &additions);
    return SWR_OK;
}

swr_approximation swr_unproven(const swr_run *run, const swr_vector *scores, const swr_vector *previous) {
    // The change is a guess, which serves only to aim a first correction.
    swr_approximation a = {scores, previous, .last = {.change = swr_all_lanes(1), .total = swr_all_lanes(1)},
                           .rate = run->options->damping, .least_change = swr_all_lanes(INFINITY)};
    judge_lanes(run, &a, &(swr_lanes){0});
    return a;
}

static swr_status take_steps(swr_run *run, swr_approximation *a, int64_t steps, swr_error *error) {
    swr_step step = run->power_step;
    step.in = step.out = a->scores;
    step.sweeps = steps;
    step.threshold = a->target;
    a->has_previous = a->previous && steps == 1;
    if (a->has_previous) {
        step.out = a->scores = a->previous;
        a->previous = step.in;
    }
    TRY(swr_run_sweeps(run, step, &a->last, error));
    a->steps += a->last.sweeps;
    return SWR_OK;
}

swr_status swr_power_steps(swr_run *run, swr_approximation *a, int64_t steps, swr_error *error) {
    int64_t first = a->steps;
    double before = a->distance;
    // In a queue, cuBLAS adds the dangling score up, in an unknown order. So the step that proves starts
    // anew.
    if (run->solver->table->runs_on) {
        if (steps > 1) TRY(take_steps(run, a, steps - 1, error));
        steps = 1;
        run->latest = NULL;
    }
    if (first == 0) run->latest = NULL;
    TRY(take_steps(run, a, MAX(steps, 1), error));
    for (int lane = 0; lane < run->lanes; lane++) {
        double change = a->last.change.lane[lane];
        if (!isfinite(change + a->last.total.lane[lane]))
            return swr_backend_is_wrong(run->solver, "gave scores that are not numbers", error);
        if (change >= a->least_change.lane[lane]) continue;
        a->least_change.lane[lane] = change;
        a->least_step[lane] = a->steps;
    }
    TRY(swr_judge(run, a, error));
    if (first > 0)
        a->rate = fmin(pow(a->distance / before, 1 / (double)(a->steps - first)), run->options->damping);
    return SWR_OK;
}
