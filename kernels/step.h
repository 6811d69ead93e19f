// The values that back ends and their kernels share.
#pragma once
#include <stdbool.h>

enum { SWR_MOST_LANES = 16, SWR_MOST_TERMS = 10 };

// A vector holds one problem, or the device's `batch_lanes` side by side: element slot * lanes + lane.
typedef struct {
    void *data;
    int lanes;
    bool single;
} swr_vector;

typedef struct {
    double lane[SWR_MOST_LANES];
} swr_lanes;

// Adds (constant + per_mass * mass + per_total * total) * vector, where mass is the score on dangling
// nodes and total the score on all. A vector of NULL is all ones.
typedef struct {
    const swr_vector *vector;
    double constant, per_mass, per_total;
} swr_source_term;
