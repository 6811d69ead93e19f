// Given scores x and their residual r = G(x) - x, the correction solves d = A d + r, where A is G without its
// constant. Only the leading digits of d matter, so single precision serves.
//
// Gauss-Seidel does not keep the sum of d at zero, and that error would fade only at the rate of the damping.
// So its teleport follows the sum, which makes a wrong sum a mere scale, divided out at the end. Jacobi
// leaves the dangling score out instead, which also changes only the scale.
#include "host/pagerank/correction.h"

// The score that 1 stands for in a correction. Near 1, the squares of a small one would underflow a float.
static const double unit = 0x1p-30;
// Sweeps in single precision find a change of up to this in scores that are right.
static const double single_noise = 1e-5;

static bool replaces_base(const swr_correction *c) { return c->base->steps == 0; }

static bool drops_dangling(swr_plan plan) { return plan.splitting == SWR_JACOBI_SWEEPS; }
static bool follows_sum(swr_plan plan) { return plan.splitting == SWR_GAUSS_SEIDEL_SWEEPS; }

swr_status swr_correction_borrow(swr_correction *c, const swr_vector **vector, swr_error *error) {
    TRY(swr_borrow(c->run->solver, c->run->lanes, c->plan.single, vector, error));
    c->borrowed[c->borrowed_count++] = *vector;
    return SWR_OK;
}

void swr_correction_close(swr_correction *c) {
    while (c->borrowed_count) swr_give_back(c->run->solver, c->borrowed[--c->borrowed_count]);
}

static double inverse_diagonal_of(const void *context, int32_t node) {
    const swr_run *run = context;
    const swr_matrix *matrix = &run->solver->matrix;
    double kept = matrix->loops ? matrix->loops[swr_slot_of(matrix, node)] : 0;
    if (run->solver->graph->out_weight[node] == 0) kept = run->power_step.keep_dangling;
    return 1 / (1 - run->options->damping * kept);
}

// Solving for a node's own loop saves cit-hep-ph 5 sweeps of 25. The solver keeps the vector for that.
static swr_status divide_by_diagonal(swr_correction *c, swr_error *error) {
    swr_solver *solver = c->run->solver;
    swr_solver_cache *cache = &solver->cache;
    bool keeps = c->step.keep_dangling && solver->graph->summary.dangling > 0;
    if (!keeps && !solver->matrix.loops) return SWR_OK;
    if (!cache->relax || cache->relax->single != c->plan.single || cache->relax_damping != c->step.damping ||
        cache->relax_keeps_dangling != keeps) {
        const swr_vector *exact, *made;
        if (cache->relax) swr_give_back(solver, TAKE(cache->relax));
        TRY(swr_borrow(solver, 1, false, &exact, error));
        TRY(swr_fill(solver, exact, 0, inverse_diagonal_of, c->run, error));
        TRY(swr_borrow(solver, 1, c->plan.single, &made, error));
        TRY(swr_blend(solver, made, 1, exact, 0, NULL, error));
        swr_give_back(solver, exact);
        swr_keep(solver, cache->relax = made);
        cache->relax_damping = c->step.damping;
        cache->relax_keeps_dangling = keeps;
    }
    c->step.relax = cache->relax;
    return SWR_OK;
}

// The sum of x. G leaves a sum off by the damping times what it was off before. With little damping that is
// mostly rounding, and the change limits it.
static double base_total(const swr_correction *c, int lane) {
    const swr_step_result *last = &c->base->last;
    double limit = last->change.lane[lane] / (1 - c->step.damping);
    return 1 + fmax(fmin((last->total.lane[lane] - 1) / c->step.damping, limit), -limit);
}

// Where the teleport follows the sum, it does so in the residual too; otherwise there would be no solution.
static swr_status take_residual(swr_correction *c, swr_error *error) {
    const swr_solver *solver = c->run->solver;
    const swr_vector *teleport = c->run->power_step.terms[0].vector;
    TRY(swr_correction_borrow(c, &c->step.residual, error));
    swr_combination residual = {c->step.residual,
                                2 + (follows_sum(c->plan) && teleport),
                                {c->base->scores, c->base->previous, teleport},
                                {swr_all_lanes(1 / unit), swr_all_lanes(-1 / unit)}};
    for (int lane = 0; follows_sum(c->plan) && lane < c->run->lanes; lane++) {
        double excess = (1 - c->step.damping) * (base_total(c, lane) - 1) / unit;
        residual.factors[2].lane[lane] = excess;
        residual.constant.lane[lane] = teleport ? 0 : excess / solver->graph->summary.nodes;
    }
    return solver->table->combine(solver->device, &residual, error);
}

static swr_status adapt_terms(swr_correction *c, swr_error *error) {
    swr_step *step = &c->step;
    swr_source_term *teleport = &step->terms[0];
    if (follows_sum(c->plan)) teleport->per_total = teleport->constant;
    if (drops_dangling(c->plan)) teleport->per_mass = 0;
    teleport->constant = replaces_base(c) && !follows_sum(c->plan) ? teleport->constant / unit : 0;
    if (teleport->constant == 0 && teleport->per_mass == 0 && teleport->per_total == 0)
        *teleport = step->terms[--step->term_count];
    for (int i = 0; c->plan.single && i < step->term_count; i++) {
        const swr_vector *exact = step->terms[i].vector;
        if (!exact) continue;
        TRY(swr_correction_borrow(c, &step->terms[i].vector, error));
        TRY(swr_blend(c->run->solver, step->terms[i].vector, 1, exact, 0, NULL, error));
    }
    return SWR_OK;
}

// The score that a sweep's change of 1 stands for. Dividing a large scale out may double it.
static double change_unit(const swr_correction *c) { return drops_dangling(c->plan) ? 2 * unit : unit; }

swr_status swr_correction_open(swr_correction *c, double goal, swr_error *error) {
    swr_solver *solver = c->run->solver;
    c->run->latest = NULL;
    c->step = c->run->power_step;
    c->step.gauss_seidel = c->plan.splitting == SWR_GAUSS_SEIDEL_SWEEPS;
    for (int lane = 0; lane < c->run->lanes; lane++)
        c->step.threshold.lane[lane] = goal * c->base->target.lane[lane] / (c->step.damping * change_unit(c));
    TRY(adapt_terms(c, error));
    if (c->plan.splitting != SWR_POWER_SWEEPS) TRY(divide_by_diagonal(c, error));
    TRY(swr_correction_borrow(c, &c->iterate, error));
    if (replaces_base(c)) return swr_blend(solver, c->iterate, 1 / unit, c->base->scores, 0, NULL, error);
    TRY(take_residual(c, error));
    return swr_blend(solver, c->iterate, 1, c->step.residual, 0, NULL, error);
}

swr_status swr_correction_sweep(swr_correction *c, const swr_vector *out, int64_t sweeps, swr_error *error) {
    swr_step step = c->step;
    step.in = c->iterate;
    step.out = c->iterate = out;
    step.sweeps = sweeps;
    return swr_run_sweeps(c->run, step, &c->last, error);
}

swr_lanes swr_correction_change(const swr_correction *c) {
    swr_lanes change = c->last.change;
    for (int lane = 0; lane < c->run->lanes; lane++) change.lane[lane] *= change_unit(c);
    return change;
}

bool swr_correction_is_noise(const swr_correction *c) {
    bool noise = replaces_base(c);
    for (int lane = 0; lane < c->run->lanes; lane++) noise &= c->last.change.lane[lane] * unit < single_noise;
    return noise;
}

swr_status swr_correction_apply(swr_correction *c, const swr_vector *out, swr_error *error) {
    const swr_solver *solver = c->run->solver;
    bool normalises = c->plan.splitting != SWR_POWER_SWEEPS || replaces_base(c);
    // The proof needs scores that are not negative, and clipping can only bring one nearer the truth.
    swr_combination sum = {out, replaces_base(c) ? 1 : 2, {c->iterate, c->base->previous}, .clip = true};
    for (int lane = 0; lane < c->run->lanes; lane++) {
        double total = (replaces_base(c) ? 0 : base_total(c, lane)) + unit * c->last.total.lane[lane];
        sum.factors[1].lane[lane] = normalises && total > 0 ? 1 / total : 1;
        sum.factors[0].lane[lane] = unit * sum.factors[1].lane[lane];
    }
    return solver->table->combine(solver->device, &sum, error);
}

static swr_status sweep_plainly(UNUSED void *state, swr_correction *c, swr_pace pace, swr_error *error) {
    int64_t sweeps = MIN(swr_sweeps_at_once(c->run, pace.sweeps_to_go), pace.most_sweeps);
    return swr_correction_sweep(c, c->iterate, sweeps, error);
}

const swr_accelerator swr_no_accelerator = {0, sweep_plainly};
