// One sweep on the CPU, over the graph itself: it shares no layout and no kernel with any back end.
#pragma once
#include "host/pagerank/bound.h"
#include "host/pagerank/distribution.h"

// The most in a row of such a sweep.
enum { SWR_HOST_ADDITIONS = 9 };

// next = G(scores), for this process's rows.
swr_status swr_sweep_on_host(const swr_solver *solver, const swr_model *model, const double *scores,
                             double *next, swr_evidence *found, swr_error *error);
// The bound that this sweep proves for `scores`.
swr_status swr_prove_on_host(const swr_solver *solver, const swr_model *model, const double *scores,
                             double *bound, swr_error *error);
// Fails unless the sweep bears the claim out.
swr_status swr_verify(const swr_solver *solver, const swr_model *model, const double *scores, double claimed,
                      swr_error *error);
