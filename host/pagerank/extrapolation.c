// Quadratic extrapolation (Kamvar, Haveliwala, Manning and Golub): every so many sweeps, the last four
// iterates give a guess at their limit.
#include "host/pagerank/extrapolation.h"

#include "host/pagerank/correction.h"

enum { PERIOD = 10, KEPT = 4 };
// Weights beyond this only amplify rounding.
static const double largest_weight = 1e4;

void swr_quadratic_weights(const double products[5], double weights[3]) {
    double a = products[0], b = products[1], c = products[3], determinant = a * c - b * b;
    double first = (b * products[4] - c * products[2]) / determinant,
           second = (b * products[2] - a * products[4]) / determinant;
    // With only one mode left, the two differences are parallel, and the second alone fits.
    if (!(determinant > 1e-12 * a * c)) {
        first = 0;
        second = -products[4] / c;
    }
    double total = first + 2 * second + 3;
    weights[0] = (first + second + 1) / total;
    weights[1] = (second + 1) / total;
    if (!(fabs(weights[0]) + fabs(weights[1]) < largest_weight)) weights[0] = weights[1] = 0;
    weights[2] = 1 - weights[0] - weights[1];
}

// Replaces the last iterate by the guess, and spoils the others.
static swr_status extrapolate(swr_solver *solver, const swr_vector *const iterates[KEPT], swr_error *error) {
    swr_lanes products[5];
    for (int i = 1; i < 4; i++) TRY(swr_blend(solver, iterates[i], 1, iterates[i], -1, iterates[0], error));
    TRY(solver->table->dots(solver->device, iterates[1], 3, iterates + 1, products, error));
    TRY(solver->table->dots(solver->device, iterates[2], 2, iterates + 2, products + 3, error));
    swr_combination guess = {
        .out = iterates[3], .count = 4, .vectors = {iterates[1], iterates[2], iterates[3], iterates[0]}};
    guess.factors[3] = swr_all_lanes(1);
    for (int lane = 0; lane < iterates[0]->lanes; lane++) {
        double own[5], weights[3];
        for (int i = 0; i < 5; i++) own[i] = products[i].lane[lane];
        swr_quadratic_weights(own, weights);
        for (int i = 0; i < 3; i++) guess.factors[i].lane[lane] = weights[i];
    }
    return solver->table->combine(solver->device, &guess, error);
}

typedef struct {
    const swr_vector *iterates[KEPT];
    int64_t sweeps;  // in this period
    double distance; // at the end of the last
} period;

static swr_status advance(void *state, swr_correction *c, swr_pace pace, swr_error *error) {
    period *p = state;
    if (!p->iterates[0]) {
        *p = (period){{c->iterate}, .distance = INFINITY};
        for (int i = 1; i < KEPT; i++) TRY(swr_correction_borrow(c, &p->iterates[i], error));
    }
    if (p->sweeps == PERIOD) {
        // If the last guess set the iteration back, this period goes without one.
        if (pace.distance < p->distance * pow(c->step.damping, PERIOD / 2.0))
            TRY(extrapolate(c->run->solver, p->iterates, error));
        *p = (period){{p->iterates[3], p->iterates[1], p->iterates[2], p->iterates[0]}, 0, pace.distance};
        c->run->latest = NULL;
    }
    int64_t in_place = PERIOD - (KEPT - 1) - p->sweeps,
            sweeps = MIN(MIN(swr_sweeps_at_once(c->run, pace.sweeps_to_go), pace.most_sweeps), in_place);
    TRY(swr_correction_sweep(c, p->iterates[MAX(1 - in_place, 0)], MAX(sweeps, 1), error));
    p->sweeps += c->last.sweeps;
    c->accelerated = true;
    return SWR_OK;
}

const swr_accelerator swr_extrapolation = {sizeof(period), advance};
