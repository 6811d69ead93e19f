// Finds a correction e to scores x, given their residual r = G(x) - x. As G is affine, e = A e + r, where A
// is G without its constant. Only the leading digits of e matter, so single precision serves, round by round.
//
// Gauss-Seidel does not keep the sum of e at zero, and that error would fade only at the rate of the
// damping. So its teleport follows the sum, which makes a wrong sum a mere scale, divided out at the end.
// Jacobi leaves the dangling mass out instead, which also changes only the scale.
#include "host/pagerank/accelerate.h"
#include "host/pagerank/run.h"

enum { EXTRAPOLATION_PERIOD = 10, PATIENCE = 40, GPU_STRIDE = 8, MIXED_ITERATES = 5 };
// How far one round in single precision can bring a residual down.
static const double single_reach = 3e-6;
// Mixing cannot repay its cost where a plain sweep already gains this much.
static const double fast_rate = 0.4;

typedef struct {
    swr_run *run;
    swr_step step;
    const swr_vector *iterate;
    swr_step_result last;
    swr_lanes threshold;
    double distance; // the most that any lane's change is above its threshold, as a ratio
    double rate, least_distance;
    int64_t end_sweep, least_sweep;
    bool final; // meeting the threshold should meet the tolerance
} round_state;

static bool is_over(const round_state *r) {
    const swr_run *run = r->run;
    if (run->sweeps >= r->end_sweep) return true;
    if (run->options.iterations >= 0) return false;
    // The proof is one more sweep, and gains as the last one did.
    double gain =
        r->final && run->strategy.mixes != SWR_NO ? fmin(1.25 * r->rate, r->step.damping) : r->step.damping;
    return !(r->distance * gain > 1) || run->sweeps - r->least_sweep >= PATIENCE;
}

static swr_status sweep(round_state *r, const swr_vector *out, int64_t sweeps, bool resume,
                        swr_error *error) {
    swr_run *run = r->run;
    r->step.in = r->iterate;
    r->step.out = out;
    r->step.sweeps = MIN(sweeps, r->end_sweep - run->sweeps);
    r->step.resume = resume;
    TRY(run->solver->table->iterate(run->solver->device, &r->step, &r->last, error));
    run->sweeps += r->last.sweeps;
    double distance = 0;
    for (int lane = 0; lane < run->lane_count; lane++)
        distance = fmax(distance, r->last.change.lane[lane] / r->threshold.lane[lane]);
    r->rate = pow(distance / r->distance, 1 / (double)r->last.sweeps);
    r->distance = distance;
    if (distance < r->least_distance) {
        r->least_distance = distance;
        r->least_sweep = run->sweeps;
    }
    return swr_run_progress(run, &r->last.change, error);
}

static swr_status sweep_plainly(round_state *r, int64_t count, bool resume, swr_error *error) {
    for (int64_t start = r->run->sweeps; r->run->sweeps - start < count && !is_over(r); resume = true) {
        int64_t queued =
            swr_sweeps_at_once(r->run, -log(r->distance) / log(fmin(r->rate, r->step.damping)) - 1);
        TRY(sweep(r, r->iterate, MIN(queued, count - (r->run->sweeps - start)), resume, error));
    }
    return SWR_OK;
}

static swr_status extrapolate(round_state *r, swr_error *error) {
    swr_solver *solver = r->run->solver;
    const swr_vector *iterates[4] = {r->iterate};
    for (int i = 1; i < 4; i++)
        TRY(swr_borrow(solver, r->iterate->lanes, r->iterate->single, &iterates[i], error));
    for (double before = INFINITY; !is_over(r);) {
        TRY(sweep_plainly(r, EXTRAPOLATION_PERIOD - 3, false, error));
        int made = 0;
        for (; made < 3 && !is_over(r); r->iterate = iterates[++made])
            TRY(sweep(r, iterates[made + 1], 1, true, error));
        // If the last guess set the iteration back, the next period goes without one.
        bool helps = r->distance < before * pow(r->step.damping, EXTRAPOLATION_PERIOD / 2.0);
        before = r->distance;
        if (!is_over(r) && helps) TRY(swr_extrapolate(solver, iterates, error));
        iterates[made] = iterates[0];
        iterates[0] = r->iterate;
    }
    for (int i = 1; i < 4; i++) swr_give_back(solver, iterates[i]);
    return SWR_OK;
}

// Mixes for as long as that beats `rival`, the rate of plain sweeps with the cost of mixing counted in.
static swr_status mix_while_it_pays(round_state *r, swr_mixer *mixer, int64_t stride, double rival,
                                    swr_error *error) {
    swr_run *run = r->run;
    int64_t trial_start = run->sweeps;
    double trial_distance = r->distance;
    run->used_mixing = true;
    for (mixer->count = 0;;) {
        const swr_vector *result;
        bool wanted[SWR_MOST_LANES];
        TRY(swr_mixer_target(run->solver, mixer, r->iterate, &result, error));
        TRY(sweep(r, result, stride, false, error));
        bool judged = run->sweeps - trial_start >= 2 * stride * mixer->depth;
        if (is_over(r) ||
            (judged && r->distance > trial_distance * pow(rival, (double)(run->sweeps - trial_start)))) {
            mixer->results[mixer->count % mixer->depth] = r->iterate;
            r->iterate = result;
            return SWR_OK;
        }
        if (judged) {
            trial_start = run->sweeps;
            trial_distance = r->distance;
        }
        for (int lane = 0; lane < run->lane_count; lane++)
            wanted[lane] = r->last.change.lane[lane] > r->step.threshold.lane[lane];
        TRY(swr_mixer_mix(run->solver, mixer, r->iterate, wanted, error));
    }
}

static swr_status mix(round_state *r, swr_error *error) {
    swr_run *run = r->run;
    const swr_solver *solver = run->solver;
    swr_mixer mixer = {.depth = MIXED_ITERATES};
    // Mixing passes over two vectors for each iterate. A sweep costs about four such elements for each arc.
    double rows = solver->graph->summary.nodes,
           cost = rows * (2 * mixer.depth + 6) / (4 * (double)solver->graph->summary.arcs + 12 * rows);
    int64_t stride = solver->table->gpu ? GPU_STRIDE : (int64_t)ceil(cost / 0.25);
    bool forced = run->strategy.mixes == SWR_YES;
    for (int64_t pause = run->used_mixing     ? 0
                         : solver->table->gpu ? GPU_STRIDE
                                              : 2;
         !is_over(r); pause = 4 * MAX(pause, stride * mixer.depth)) {
        TRY(sweep_plainly(r, pause, false, error));
        while (!forced && pause && !is_over(r) &&
               (r->rate < fast_rate || r->distance * pow(r->rate, 3.0 * (double)stride) < 1))
            TRY(sweep_plainly(r, solver->table->gpu ? GPU_STRIDE : 1, true, error));
        double plain =
            forced || !pause ? r->step.damping : fmin(sqrt(r->rate * r->step.damping), r->step.damping);
        if (!is_over(r))
            TRY(mix_while_it_pays(r, &mixer, stride, pow(plain, 1 + cost / (double)stride), error));
    }
    swr_mixer_give_back(run->solver, &mixer);
    return SWR_OK;
}

static swr_status copy_in_precision(swr_run *run, const swr_vector **vector, swr_error *error) {
    const swr_vector *exact = *vector;
    if (!exact || !run->strategy.single) return SWR_OK;
    TRY(swr_borrow(run->solver, exact->lanes, true, vector, error));
    return swr_blend(run->solver, *vector, 1, exact, 0, NULL, error);
}

// G leaves the scores' sum off by the damping times what it was off before.
static double total_before(const swr_run *run, int lane) {
    return 1 + (run->last.total.lane[lane] - 1) / run->options.damping;
}

// Where the teleport follows the sum, it does so in the residual too; otherwise there would be no solution.
static swr_status make_residual(const swr_run *run, const swr_vector *residual, bool follows_sum,
                                swr_error *error) {
    swr_combination c = {.out = residual,
                         .count = 2 + (follows_sum && run->teleport),
                         .vectors = {run->scores, run->previous, run->teleport},
                         .factors = {swr_all_lanes(1), swr_all_lanes(-1)}};
    for (int lane = 0; follows_sum && lane < run->lane_count; lane++) {
        double excess = (1 - run->options.damping) * (total_before(run, lane) - 1);
        c.factors[2].lane[lane] = excess;
        c.constant.lane[lane] = run->teleport ? 0 : excess / run->solver->graph->summary.nodes;
    }
    return run->solver->table->combine(run->solver->device, &c, error);
}

static swr_status make_step(round_state *r, swr_error *error) {
    swr_run *run = r->run;
    const swr_strategy *strategy = &run->strategy;
    swr_step *step = &r->step;
    *step = swr_power_step(run, run->teleport, run->dangling);
    swr_source_term *teleport = &step->terms[0];
    bool follows_sum = strategy->gauss_seidel && !strategy->linear;
    if (follows_sum) teleport->per_total = teleport->constant;
    if (strategy->linear) teleport->per_mass = 0;
    teleport->constant = 0;
    if (teleport->per_mass == 0 && teleport->per_total == 0) *teleport = step->terms[--step->term_count];
    for (int i = 0; i < step->term_count; i++) TRY(copy_in_precision(run, &step->terms[i].vector, error));
    step->gauss_seidel = strategy->gauss_seidel;
    if (strategy->relaxes) TRY(swr_relaxation(run, strategy->single, &step->relax, error));
    TRY(swr_borrow(run->solver, run->lane_count, strategy->single, &step->residual, error));
    TRY(swr_borrow(run->solver, run->lane_count, strategy->single, &r->iterate, error));
    TRY(make_residual(run, step->residual, follows_sum, error));
    return swr_blend(run->solver, r->iterate, 1, step->residual, 0, NULL, error);
}

// Shares what is left to gain evenly among the rounds that it needs.
static void set_thresholds(round_state *r) {
    swr_run *run = r->run;
    double reach =
        run->strategy.single ? fmin(single_reach * 0.15 / (1 - run->options.damping), 0.01) : 1e-13;
    r->threshold = swr_all_lanes(INFINITY);
    r->final = true;
    EACH_BUSY_LANE(run, lane) {
        double gain = fmin(lane->target / lane->change, 1), rounds = fmax(ceil(log(gain) / log(reach)), 1);
        double threshold =
            run->options.iterations >= 0 ? -1 : fmax(lane->change * pow(gain, 1 / rounds), lane->target);
        // Dividing out a wrong scale may double the residual.
        r->threshold.lane[lane - run->lanes] = run->strategy.linear ? threshold / 2 : threshold;
        r->distance = fmax(r->distance, lane->change / threshold);
        r->final &= rounds == 1;
    }
    for (int lane = 0; lane < run->lane_count; lane++)
        r->step.threshold.lane[lane] = r->threshold.lane[lane] / run->options.damping;
}

swr_status swr_run_correct(swr_run *run, swr_error *error) {
    swr_solver *solver = run->solver;
    round_state r = {.run = run,
                     .rate = run->options.damping,
                     .least_distance = INFINITY,
                     .least_sweep = run->sweeps,
                     .end_sweep = run->sweeps + swr_sweeps_left(run) - 1};
    TRY(make_step(&r, error));
    set_thresholds(&r);
    TRY(sweep(&r, r.iterate, 1, false, error));
    if (run->strategy.extrapolates)
        TRY(extrapolate(&r, error));
    else
        TRY(run->strategy.mixes == SWR_NO ? sweep_plainly(&r, INT64_MAX, true, error) : mix(&r, error));
    run->used_single |= run->strategy.single;
    run->used_gauss_seidel |= run->strategy.gauss_seidel;
    // A mixture's gain says nothing about a plain step's.
    run->rate = run->used_mixing ? run->options.damping : fmin(r.rate, run->options.damping);

    // Negative scores are rounding, and the proof needs none.
    swr_combination sum = {
        .out = run->scores, .count = 2, .vectors = {run->previous, r.iterate}, .clip = true};
    for (int lane = 0; lane < run->lane_count; lane++) {
        double total = total_before(run, lane) + r.last.total.lane[lane];
        if (!isfinite(total))
            return FAIL(SWR_ERROR_VERIFICATION, "the %s back end gave scores that are not numbers",
                        swr_backend_name(solver->table->id));
        sum.factors[0].lane[lane] = sum.factors[1].lane[lane] =
            run->strategy.relaxes && total > 0 ? 1 / total : 1;
    }
    TRY(solver->table->combine(solver->device, &sum, error));
    for (int i = 0; i < r.step.term_count; i++)
        if (r.step.terms[i].vector && run->strategy.single) swr_give_back(solver, r.step.terms[i].vector);
    swr_give_back(solver, r.step.residual);
    swr_give_back(solver, r.iterate);
    return SWR_OK;
}
