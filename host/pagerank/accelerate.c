#include "host/pagerank/accelerate.h"

// Weights beyond this only amplify rounding.
static const double largest_weight = 1e4;

swr_status swr_mixer_target(swr_solver *solver, swr_mixer *mixer, const swr_vector *shape,
                            const swr_vector **target, swr_error *error) {
    int newest = (int)(mixer->count % mixer->depth);
    if (!mixer->results[newest])
        TRY(swr_borrow(solver, shape->lanes, shape->single, &mixer->results[newest], error));
    if (!mixer->residuals[newest])
        TRY(swr_borrow(solver, shape->lanes, shape->single, &mixer->residuals[newest], error));
    *target = mixer->results[newest];
    return SWR_OK;
}

void swr_mixer_give_back(swr_solver *solver, swr_mixer *mixer) {
    for (int i = 0; i < mixer->depth; i++) {
        if (mixer->results[i]) swr_give_back(solver, mixer->results[i]);
        if (mixer->residuals[i]) swr_give_back(solver, mixer->residuals[i]);
    }
}

// Minimises the residual over weights that add up to 1, by the normal equations, scaled to a unit diagonal.
// `ridge` stands for the rounding in the products.
static bool best_weights(const swr_mixer *mixer, int count, int lane, double ridge, double *weights) {
    double system[SWR_MIXED_ITERATES][SWR_MIXED_ITERATES + 1], scale[SWR_MIXED_ITERATES], total = 0;
    for (int i = 0; i < count; i++) scale[i] = 1 / sqrt(mixer->products[i][i].lane[lane]);
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++)
            system[i][j] = mixer->products[i][j].lane[lane] * scale[i] * scale[j] + (i == j ? ridge : 0);
        system[i][count] = scale[i];
    }
    for (int pivot = 0; pivot < count; pivot++) {
        if (!(system[pivot][pivot] > 0)) return false;
        for (int i = 0; i < count; i++) {
            double factor = i == pivot ? 0 : system[i][pivot] / system[pivot][pivot];
            for (int j = pivot; j <= count; j++) system[i][j] -= factor * system[pivot][j];
        }
    }
    for (int i = 0; i < count; i++) total += weights[i] = system[i][count] / system[i][i] * scale[i];
    for (int i = 0; i < count; i++)
        if (!(fabs(weights[i] /= total) < largest_weight)) return false;
    return true;
}

swr_status swr_mixer_mix(swr_solver *solver, swr_mixer *mixer, const swr_vector *iterate, const bool *wanted,
                         swr_error *error) {
    int newest = (int)(mixer->count++ % mixer->depth), count = (int)MIN(mixer->count, mixer->depth);
    swr_lanes products[SWR_MIXED_ITERATES];
    TRY(swr_blend(solver, mixer->residuals[newest], 1, mixer->results[newest], -1, iterate, error));
    TRY(solver->table->dots(solver->device, mixer->residuals[newest], count, mixer->residuals, products,
                            error));
    swr_combination mixture = {.out = iterate, .count = count};
    for (int i = 0; i < count; i++) {
        mixer->products[i][newest] = mixer->products[newest][i] = products[i];
        mixture.vectors[i] = mixer->results[i];
    }
    for (int lane = 0; lane < iterate->lanes; lane++) {
        double weights[SWR_MIXED_ITERATES];
        bool mixed =
            wanted[lane] && best_weights(mixer, count, lane, iterate->single ? 1e-7 : 1e-13, weights);
        for (int i = 0; i < count; i++) mixture.factors[i].lane[lane] = mixed ? weights[i] : i == newest;
    }
    return solver->table->combine(solver->device, &mixture, error);
}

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

swr_status swr_extrapolate(swr_solver *solver, const swr_vector *const iterates[4], swr_error *error) {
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
