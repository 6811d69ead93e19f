// Power steps in double, and the bound that they prove.
#include "host/pagerank/run.h"

#include <float.h>

enum { GPU_QUEUE = 32, FIRST_QUEUE = 8, PATIENCE = 8 };

swr_step swr_power_step(const swr_run *run, const swr_vector *teleport, const swr_vector *dangling) {
    const swr_model *model = &run->model;
    double damping = model->damping, even = 1.0 / run->solver->graph->summary.nodes;
    swr_step step = {.damping = damping, .term_count = 1, .keep_dangling = !model->dangling};
    step.terms[0] = (swr_source_term){teleport, .constant = (1 - damping) * (teleport ? 1 : even)};
    if (!model->dangling || run->solver->graph->summary.dangling == 0) return step;
    if (model->dangling == model->teleport)
        step.terms[0].per_mass = damping * (teleport ? 1 : even);
    else
        step.terms[step.term_count++] =
            (swr_source_term){dangling, .per_mass = damping * (dangling ? 1 : even)};
    return step;
}

int64_t swr_sweeps_at_once(const swr_run *run, double wanted) {
    const swr_backend_table *table = run->solver->table;
    if (!table->gpu) return 1;
    if (!table->runs_on || run->options.iterations >= 0) return GPU_QUEUE;
    return (int64_t)fmax(1, fmin(ceil(wanted), run->sweeps < FIRST_QUEUE ? FIRST_QUEUE : GPU_QUEUE));
}

static int64_t lane_sweeps_left(const swr_run *run, const swr_lane *lane) {
    const swr_pagerank_options *options = &run->options;
    int64_t cap = options->iterations >= 0 ? options->iterations
                                           : MAX(options->max_sweeps - swr_solver_verifies(run->solver), 1);
    return cap - (run->sweeps - lane->first_sweep);
}

int64_t swr_sweeps_left(const swr_run *run) {
    int64_t left = INT64_MAX;
    for (const swr_lane *lane = run->lanes; lane < run->lanes + run->lane_count; lane++)
        if (lane->query >= 0) left = MIN(left, lane_sweeps_left(run, lane));
    return left;
}

swr_status swr_run_progress(const swr_run *run, const swr_lanes *change, swr_error *error) {
    const swr_pagerank_options *options = &run->options;
    if (!options->progress) return SWR_OK;
    swr_progress progress = {.phase = "solving", .fraction = run->fraction_done, .sweeps = run->sweeps};
    for (int i = 0; i < run->lane_count; i++) {
        const swr_lane *lane = &run->lanes[i];
        if (lane->query < 0) continue;
        double used = (double)(run->sweeps - lane->first_sweep),
               share = used / (used + (double)lane_sweeps_left(run, lane) + DBL_MIN);
        if (options->iterations < 0)
            share = fmax(share,
                         log(lane->first_change / change->lane[i]) / log(lane->first_change / lane->target));
        progress.fraction += run->fraction_each * fmin(fmax(share, 0), 1);
        progress.error_bound =
            fmax(progress.error_bound, options->damping * change->lane[i] / (1 - options->damping));
    }
    return swr_report_progress(options->progress, options->user_data, progress, error);
}

static double depth_of_node(const void *context, int32_t node) {
    const swr_solver *solver = context;
    return swr_row_depth(solver, swr_csr_length(&solver->graph->in, node));
}

// A sum of non-negative terms is off by at most its depth in roundings, so each score is weighed by its own.
static swr_status weigh_depths(swr_run *run, swr_lanes *depths, swr_error *error) {
    swr_solver *solver = run->solver;
    const swr_vector **kept = &solver->cache.depths[run->lane_count > 1], *vector;
    if (!*kept) {
        TRY(swr_borrow(solver, run->lane_count, false, &vector, error));
        TRY(swr_fill(solver, vector, -1, depth_of_node, solver, error));
        swr_keep(solver, *kept = vector);
    }
    return solver->table->dots(solver->device, run->scores, 1, kept, depths, error);
}

void swr_lane_aim(const swr_run *run, swr_lane *lane, double rounding) {
    double damping = run->options.damping, allowed = lane->tolerance * (1 - damping);
    // Out of reach, it aims for where more sweeps would gain little.
    lane->target = (rounding < 0.98 * allowed ? 0.999 * (allowed - 1.01 * rounding) : 0.5 * rounding) /
                   fmax(damping, DBL_MIN);
    if (run->options.iterations >= 0) lane->target = -1;
}

static void judge(swr_run *run, swr_lane *lane, double depth) {
    const swr_solver *solver = run->solver;
    int64_t index = lane - run->lanes;
    double damping = run->options.damping, unit = 1.01 * DBL_EPSILON / 2,
           nodes = solver->graph->summary.dangling;
    // The mass of the sweep's input differs from that of its result by no more than the change.
    double change = lane->change, mass = run->last.mass.lane[index] + change;
    double rounding = unit * (depth + fmin((double)run->last.mass_depth, nodes) * mass);
    double least_rounding = solver->table->runs_on
                                ? unit * (depth + fmin((double)solver->device->mass_depth, nodes) * mass)
                                : rounding;
    lane->bound =
        ((run->options.iterations == 0 ? 1 : damping) * change * (1 + 1e-6) + rounding) / (1 - damping);
    swr_lane_aim(run, lane, least_rounding);
    bool out_of_reach =
        least_rounding > lane->tolerance * (1 - damping) && damping * change <= least_rounding;
    bool stalled = run->sweeps - lane->least_sweep >= PATIENCE &&
                   run->last.mass_depth <= MAX(solver->device->mass_depth, 1024);
    lane->ended =
        lane_sweeps_left(run, lane) <= 0 ||
        (run->options.iterations < 0 && (lane->bound <= lane->tolerance || out_of_reach || stalled));
}

static swr_status judge_all(swr_run *run, swr_error *error) {
    const swr_solver *solver = run->solver;
    double damping = run->options.damping;
    double deepest = fmax(swr_row_depth(solver, solver->longest_row),
                          swr_row_depth(solver, MIN(solver->longest_row, solver->matrix.long_limit)));
    bool weigh = false;
    EACH_BUSY_LANE(run, lane) {
        judge(run, lane, deepest * run->last.total.lane[lane - run->lanes]);
        // The deepest row stands for all, until that makes a difference.
        double crude = deepest * DBL_EPSILON / 2, allowed = lane->tolerance * (1 - damping);
        weigh |= deepest > 2 * SWR_ROUNDINGS_A_ROW &&
                 64 * crude > fmax(allowed, damping * lane->change / 64) &&
                 (lane->ended || damping * lane->change <= 2 * fmax(allowed, crude));
    }
    if (!weigh) return SWR_OK;
    swr_lanes depths;
    TRY(weigh_depths(run, &depths, error));
    EACH_BUSY_LANE(run, lane) judge(run, lane, depths.lane[lane - run->lanes]);
    return SWR_OK;
}

swr_status swr_run_prove(swr_run *run, int64_t sweeps, swr_error *error) {
    swr_solver *solver = run->solver;
    swr_step step = swr_power_step(run, run->teleport, run->dangling);
    step.in = step.out = run->scores;
    step.sweeps = MAX(MIN(sweeps, swr_sweeps_left(run)), 1);
    step.resume = run->resumable && !(solver->table->runs_on && step.sweeps == 1);
    step.threshold = swr_all_lanes(INFINITY);
    EACH_BUSY_LANE(run, lane) step.threshold.lane[lane - run->lanes] = lane->target;
    run->has_previous = run->previous && step.sweeps == 1;
    if (run->has_previous) {
        step.out = run->scores = run->previous;
        run->previous = step.in;
    }
    TRY(solver->table->iterate(solver->device, &step, &run->last, error));
    run->sweeps += run->last.sweeps;
    double rate = 0;
    EACH_BUSY_LANE(run, lane) {
        double change = run->last.change.lane[lane - run->lanes];
        if (!isfinite(change) || !isfinite(run->last.total.lane[lane - run->lanes]))
            return FAIL(SWR_ERROR_VERIFICATION, "the %s back end gave scores that are not numbers",
                        swr_backend_name(solver->table->id));
        rate = fmax(rate, lane->first_change ? pow(change / lane->change, 1 / (double)run->last.sweeps)
                                             : step.damping);
        if (!lane->first_change) lane->first_change = change;
        // After a correction, the plain steps start a descent of their own.
        if (change < lane->least_change || !run->resumable) {
            lane->least_change = change;
            lane->least_sweep = run->sweeps;
        }
        lane->change = change;
    }
    if (run->resumable) run->rate = fmin(rate, step.damping);
    run->resumable = true;
    TRY(judge_all(run, error));
    return swr_run_progress(run, &run->last.change, error);
}

static swr_status correct_and_prove(swr_run *run, bool cold, swr_error *error) {
    swr_lanes before;
    EACH_BUSY_LANE(run, lane) before.lane[lane - run->lanes] = cold ? INFINITY : lane->change;
    TRY(swr_run_correct(run, cold, error));
    run->resumable = false;
    TRY(swr_run_prove(run, 1, error));
    EACH_BUSY_LANE(run, lane) {
        lane->plain = !(lane->change < 0.7 * before.lane[lane - run->lanes]) && lane->change > lane->target;
        // A proof that fails costs more than one sweep too many.
        lane->trust = fmax(fmin(1.15 * lane->change / lane->expected, 4), 0.25);
    }
    return SWR_OK;
}

swr_status swr_run_begin(swr_run *run, swr_error *error) {
    run->resumable = false;
    bool cold = run->strategy.cold && swr_sweeps_left(run) >= 3 && run->options.damping >= 0.01;
    EACH_BUSY_LANE(run, lane) cold &= lane->first_sweep == run->sweeps;
    if (!cold) return swr_run_prove(run, run->previous ? 1 : swr_sweeps_at_once(run, INFINITY), error);
    EACH_BUSY_LANE(run, lane) lane->first_change = lane->change = 1;
    return correct_and_prove(run, true, error);
}

swr_status swr_run_advance(swr_run *run, swr_error *error) {
    bool corrects = run->strategy.corrects && swr_sweeps_left(run) > 1;
    double wanted = 0;
    EACH_BUSY_LANE(run, lane) {
        corrects &= !lane->plain;
        wanted =
            fmax(wanted, lane->target < 0 ? INFINITY : log(lane->target / lane->change) / log(run->rate));
        // A lane that has stalled and not ended lacks only a sweep whose mass is summed by our own kernel.
        if (lane->target >= 0 && run->sweeps - lane->least_sweep >= PATIENCE)
            return swr_run_prove(run, 1, error);
    }
    if (!corrects || wanted <= 2) return swr_run_prove(run, swr_sweeps_at_once(run, wanted), error);
    return run->has_previous ? correct_and_prove(run, false, error) : swr_run_prove(run, 1, error);
}
