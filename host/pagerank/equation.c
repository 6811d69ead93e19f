// Given scores x and their residual r = G(x) - x, the correction solves e = A e + r, where A is G without its
// constant.
//
// Gauss-Seidel does not keep the sum of e at zero, and that error would fade only at the rate of the
// damping. So its teleport follows the sum, which makes a wrong sum a mere scale, divided out at the end.
// The linear form leaves the dangling mass out instead, which also changes only the scale.
#include "host/pagerank/round.h"

static double relax_of_node(const void *context, int32_t node) {
    const swr_run *run = context;
    const swr_matrix *matrix = &run->solver->matrix;
    double diagonal = run->solver->graph->out_weight[node] == 0 ? !run->model.dangling
                      : matrix->loops                           ? matrix->loops[swr_slot_of(matrix, node)]
                                                                : 0;
    return 1 / (1 - run->model.damping * diagonal);
}

// 1 over the diagonal. NULL if that is all ones.
static swr_status find_relaxation(swr_run *run, const swr_vector **relax, swr_error *error) {
    swr_solver *solver = run->solver;
    swr_solver_cache *cache = &solver->cache;
    bool keeps = !run->model.dangling && solver->graph->summary.dangling > 0, single = run->strategy.single;
    if (!keeps && !solver->matrix.loops) return SWR_OK;
    if (!cache->relax || cache->relax->single != single || cache->relax_damping != run->model.damping ||
        cache->relax_keeps_dangling != keeps) {
        const swr_vector *exact, *made;
        if (cache->relax) swr_give_back(solver, TAKE(cache->relax));
        TRY(swr_borrow(solver, 1, false, &exact, error));
        TRY(swr_fill(solver, exact, 0, relax_of_node, run, error));
        TRY(swr_borrow(solver, 1, single, &made, error));
        TRY(swr_blend(solver, made, 1, exact, 0, NULL, error));
        swr_give_back(solver, exact);
        swr_keep(solver, cache->relax = made);
        cache->relax_damping = run->model.damping;
        cache->relax_keeps_dangling = keeps;
    }
    *relax = cache->relax;
    return SWR_OK;
}

static swr_status copy_in_precision(swr_run *run, const swr_vector **vector, swr_error *error) {
    const swr_vector *exact = *vector;
    if (!exact || !run->strategy.single) return SWR_OK;
    TRY(swr_borrow(run->solver, exact->lanes, true, vector, error));
    return swr_blend(run->solver, *vector, 1, exact, 0, NULL, error);
}

// G leaves the scores' sum off by the damping times what it was off before. With little damping that is
// mostly rounding, and the change limits it.
static double total_before(const swr_run *run, int lane) {
    double damping = run->options.damping, limit = run->last.change.lane[lane] / (1 - damping);
    return 1 + fmax(fmin((run->last.total.lane[lane] - 1) / damping, limit), -limit);
}

// Where the teleport follows the sum, it does so in the residual too; otherwise there would be no solution.
static swr_status make_residual(const swr_run *run, const swr_vector *residual, bool follows_sum,
                                swr_error *error) {
    swr_combination c = {.out = residual,
                         .count = 2 + (follows_sum && run->teleport),
                         .vectors = {run->scores, run->previous, run->teleport}};
    for (int lane = 0; lane < run->lane_count; lane++) {
        double scale = 1 / run->unit.lane[lane],
               excess = follows_sum ? scale * (1 - run->options.damping) * (total_before(run, lane) - 1) : 0;
        c.factors[0].lane[lane] = scale;
        c.factors[1].lane[lane] = -scale;
        c.factors[2].lane[lane] = excess;
        c.constant.lane[lane] = run->teleport ? 0 : excess / run->solver->graph->summary.nodes;
    }
    return run->solver->table->combine(run->solver->device, &c, error);
}

swr_status swr_round_pose(swr_round *r, swr_error *error) {
    swr_run *run = r->run;
    const swr_strategy *strategy = &run->strategy;
    swr_step *step = &r->step;
    // Far from 1, the squares of a small correction would be too small for a float.
    if (run->mixer.count == 0) run->unit = swr_all_lanes(0x1p-30);
    *step = swr_power_step(run, run->teleport, run->dangling);
    swr_source_term *teleport = &step->terms[0];
    bool follows_sum = strategy->gauss_seidel && !strategy->linear;
    if (follows_sum) teleport->per_total = teleport->constant;
    if (strategy->linear) teleport->per_mass = 0;
    teleport->constant = r->cold && !follows_sum ? teleport->constant / run->unit.lane[0] : 0;
    if (teleport->constant == 0 && teleport->per_mass == 0 && teleport->per_total == 0)
        *teleport = step->terms[--step->term_count];
    for (int i = 0; i < step->term_count; i++) TRY(copy_in_precision(run, &step->terms[i].vector, error));
    step->gauss_seidel = strategy->gauss_seidel;
    step->overshoot = strategy->overshoot;
    if (strategy->relaxes) TRY(find_relaxation(run, &step->relax, error));
    TRY(swr_borrow(run->solver, run->lane_count, strategy->single, &r->iterate, error));
    if (r->cold)
        return swr_blend(run->solver, r->iterate, 1 / run->unit.lane[0], run->scores, 0, NULL, error);
    TRY(swr_borrow(run->solver, run->lane_count, strategy->single, &step->residual, error));
    TRY(make_residual(run, step->residual, follows_sum, error));
    return run->mixer.count ? SWR_OK : swr_blend(run->solver, r->iterate, 1, step->residual, 0, NULL, error);
}

swr_status swr_round_apply(swr_round *r, swr_error *error) {
    swr_run *run = r->run;
    // Negative scores are rounding, and the proof needs none.
    swr_combination sum = {
        .out = run->scores, .count = 2 - r->cold, .vectors = {r->iterate, run->previous}, .clip = true};
    for (int lane = 0; lane < run->lane_count; lane++) {
        double total =
            (r->cold ? 0 : total_before(run, lane)) + run->unit.lane[lane] * r->last.total.lane[lane];
        if (!isfinite(total))
            return FAIL(SWR_ERROR_VERIFICATION, "the %s back end gave scores that are not numbers",
                        swr_backend_name(run->solver->table->id));
        sum.factors[1].lane[lane] = (run->strategy.relaxes || r->cold) && total > 0 ? 1 / total : 1;
        sum.factors[0].lane[lane] = run->unit.lane[lane] *= sum.factors[1].lane[lane];
    }
    return run->solver->table->combine(run->solver->device, &sum, error);
}

void swr_round_give_back(swr_round *r) {
    swr_solver *solver = r->run->solver;
    for (int i = 0; i < r->step.term_count; i++)
        if (r->step.terms[i].vector && r->run->strategy.single)
            swr_give_back(solver, r->step.terms[i].vector);
    if (r->step.residual) swr_give_back(solver, r->step.residual);
}
