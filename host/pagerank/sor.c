// Successive over-relaxation: each Gauss-Seidel change is made larger by a factor omega. On an undirected
// graph whose walks mix slowly, Young's factor makes every mode decay at the rate omega - 1.
#include "host/pagerank/correction.h"

static double omega_for(double damping) { return 2 / (1 + sqrt(1 - damping * damping)); }

static swr_status advance(UNUSED void *state, swr_correction *c, UNUSED swr_pace pace, swr_error *error) {
    c->step.over_relaxation = omega_for(c->step.damping) - 1;
    c->accelerated = true;
    return swr_correction_sweep(c, c->iterate, 1, error);
}

// It must beat plain Gauss-Seidel, once the modes that grow at first have had the time to turn. Where a few
// arcs go one way, as in wordnet at 0.99, it does not.
static swr_promise promise(double damping) {
    return (swr_promise){damping * damping, SWR_SOR_SWEEPS + (int64_t)(1 / (2 - omega_for(damping)))};
}

const swr_accelerator swr_sor = {0, advance, NULL, promise};
