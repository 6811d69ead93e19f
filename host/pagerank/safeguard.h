// Plain power iteration, run beside the default method just far enough to keep that from falling behind it.
#pragma once
#include "host/pagerank/distribution.h"
#include "host/pagerank/power.h"

typedef struct {
    const swr_probabilities *starts[SWR_MOST_LANES];
    swr_approximation power; // it has no vector until it is needed
} swr_safeguard;

// Takes the power steps that are due, and says how many sweeps the other method may take before it asks
// again: 0 once power iteration has converged. `forecast` is how many it expects to have taken in the end, or
// infinite if it is not known to beat power iteration.
swr_status swr_safeguard_allow(swr_safeguard *s, swr_run *run, double forecast, int64_t *allowed,
                               swr_error *error);
