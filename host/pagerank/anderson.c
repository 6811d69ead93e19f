// Anderson acceleration: sweeps start from the combination of recent results whose change is least.
#include "host/pagerank/correction.h"

enum { DEPTH = SWR_ANDERSON_DEPTH };
// Weights beyond this only amplify rounding.
static const double largest_weight = 1e4;

typedef struct {
    int depth;
    int64_t count; // of results so far
    const swr_vector *results[DEPTH], *changes[DEPTH];
    swr_lanes products[DEPTH][DEPTH]; // of the changes
    swr_lanes weights[DEPTH];
} history;

static int held(const history *h) { return (int)MIN(h->count, h->depth); }

// With no result yet, it is the iterate itself.
static swr_combination best_combination(const history *h, const swr_vector *iterate) {
    swr_combination best = {iterate, MAX(held(h), 1), {iterate}, {swr_all_lanes(1)}};
    for (int i = 0; i < held(h); i++) {
        best.vectors[i] = h->results[i];
        best.factors[i] = h->weights[i];
    }
    return best;
}

// Minimises the change over weights that add up to 1, by the normal equations, scaled to a unit diagonal.
// `ridge` stands for the rounding in the products.
static bool find_weights(const history *h, int lane, double ridge, double weights[DEPTH]) {
    int count = held(h);
    double system[DEPTH][DEPTH + 1], scale[DEPTH], total = 0;
    for (int i = 0; i < count; i++) scale[i] = 1 / sqrt(h->products[i][i].lane[lane]);
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++)
            system[i][j] = h->products[i][j].lane[lane] * scale[i] * scale[j] + (i == j ? ridge : 0);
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

static void learn(history *h, const swr_correction *c, const swr_lanes *products) {
    int newest = (int)(h->count++ % h->depth);
    for (int i = 0; i < held(h); i++) h->products[i][newest] = h->products[newest][i] = products[i];
    for (int lane = 0; lane < c->run->lanes; lane++) {
        double weights[DEPTH];
        // A lane that is done, and waits for the others, has only noise to combine.
        bool done = c->last.change.lane[lane] <= c->step.threshold.lane[lane] / 4;
        bool combines = !done && find_weights(h, lane, c->plan.single ? 1e-7 : 1e-13, weights);
        for (int i = 0; i < held(h); i++) h->weights[i].lane[lane] = combines ? weights[i] : i == newest;
    }
}

static swr_status settle(void *state, swr_correction *c, swr_error *error) {
    const history *h = state;
    if (h->count == 0) return SWR_OK;
    swr_anderson_passes passes = {best_combination(h, c->iterate)};
    swr_step_result combined;
    TRY(swr_run_sweeps(c->run, (swr_step){c->iterate, c->iterate, .anderson = &passes}, &combined, error));
    c->last.total = combined.total;
    c->run->latest = NULL;
    return SWR_OK;
}

static swr_status advance(void *state, swr_correction *c, swr_pace pace, swr_error *error) {
    history *h = state;
    h->depth = c->plan.depth;
    if (c->plan.automatic && h->count <= 1 && pace.rate < swr_fast_rate) {
        TRY(settle(h, c, error));
        h->count = 0;
        return swr_correction_sweep(c, c->iterate, 1, error);
    }
    int next = (int)(h->count % h->depth);
    if (!h->results[next]) {
        TRY(swr_correction_borrow(c, &h->results[next], error));
        TRY(swr_correction_borrow(c, &h->changes[next], error));
    }
    swr_anderson_passes passes = {best_combination(h, c->iterate), h->changes[next], MAX(held(h), next + 1)};
    for (int i = 0; i < passes.count; i++) passes.others[i] = h->changes[i];
    swr_step step = c->step;
    step.in = c->iterate;
    step.out = h->results[next];
    step.sweeps = pace.sweeps_to_go < 1 ? 1 : MIN(c->plan.stride, pace.most_sweeps);
    step.anderson = &passes;
    TRY(swr_run_sweeps(c->run, step, &c->last, error));
    learn(h, c, passes.products);
    c->accelerated |= h->count > 1;
    return SWR_OK;
}

const swr_accelerator swr_anderson = {sizeof(history), advance, settle};
