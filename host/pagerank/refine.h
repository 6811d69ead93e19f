// The iterative methods. refine.c has the loop.
#pragma once
#include "host/pagerank/safeguard.h"

typedef struct {
    swr_run run;
    swr_plan plan;
    swr_plan used;           // the strongest that has improved the scores
    bool skips_first_proof;  // the first correction finds the scores themselves
    swr_approximation best;  // it has a `previous` if the plan refines
    const swr_vector *spare; // likewise
    swr_safeguard safeguard; // without starts, there is none
    double first_distance;
    int64_t checkpointed; // the sweeps at the last checkpoint
} swr_refinement;

// Goes on until `best` is finished, or no sweeps are left.
swr_status swr_refine(swr_refinement *r, swr_error *error);
