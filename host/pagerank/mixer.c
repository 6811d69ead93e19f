#include "host/pagerank/mixer.h"

// Weights beyond this only amplify rounding.
static const double largest_weight = 1e4;

static int held(const swr_mixer *mixer) { return (int)MIN(mixer->count, mixer->depth); }

swr_combination swr_mixture(const swr_mixer *mixer, const swr_vector *iterate) {
    swr_combination mixture = {iterate, MAX(held(mixer), 1), {iterate}, {swr_all_lanes(1)}};
    for (int i = 0; i < held(mixer); i++) {
        mixture.vectors[i] = mixer->results[i];
        mixture.factors[i] = mixer->weights[i];
    }
    return mixture;
}

swr_status swr_mixer_aim(swr_solver *solver, swr_mixer *mixer, swr_step *step, swr_mixing *mixing,
                         swr_error *error) {
    int next = (int)(mixer->count % mixer->depth);
    if (!mixer->results[next]) {
        TRY(swr_borrow(solver, step->in->lanes, step->in->single, &mixer->results[next], error));
        TRY(swr_borrow(solver, step->in->lanes, step->in->single, &mixer->changes[next], error));
    }
    *mixing = (swr_mixing){swr_mixture(mixer, step->in), mixer->changes[next], MAX(held(mixer), next + 1)};
    for (int i = 0; i < mixing->count; i++) mixing->others[i] = mixer->changes[i];
    step->out = mixer->results[next];
    step->mixing = mixing;
    return SWR_OK;
}

// Minimises the change over weights that add up to 1, by the normal equations, scaled to a unit diagonal.
// `ridge` stands for the rounding in the products.
static bool best_weights(const swr_mixer *mixer, int count, int lane, double ridge, double *weights) {
    double system[SWR_MOST_MIXED][SWR_MOST_MIXED + 1], scale[SWR_MOST_MIXED], total = 0;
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

void swr_mixer_learn(swr_mixer *mixer, const swr_mixing *mixing, const bool *wanted) {
    int newest = (int)(mixer->count++ % mixer->depth), count = held(mixer);
    for (int i = 0; i < count; i++)
        mixer->products[i][newest] = mixer->products[newest][i] = mixing->products[i];
    for (int lane = 0; lane < mixing->change->lanes; lane++) {
        double weights[SWR_MOST_MIXED], square = 0;
        bool mixed =
            wanted[lane] && best_weights(mixer, count, lane, mixing->change->single ? 1e-7 : 1e-13, weights);
        for (int i = 0; i < count; i++) mixer->weights[i].lane[lane] = mixed ? weights[i] : i == newest;
        for (int i = 0; mixed && i < count * count; i++)
            square +=
                weights[i / count] * weights[i % count] * mixer->products[i / count][i % count].lane[lane];
        mixer->gain.lane[lane] = square > 0 ? sqrt(square / mixer->products[newest][newest].lane[lane]) : 1;
    }
}

swr_status swr_mixer_shift(swr_solver *solver, swr_mixer *mixer, const swr_vector *origin, swr_error *error) {
    for (int i = 0; i < held(mixer); i++)
        TRY(swr_blend(solver, mixer->results[i], 1, mixer->results[i], -1, origin, error));
    return SWR_OK;
}
