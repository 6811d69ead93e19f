// One sweep on the CPU, over the graph itself: it shares no layout and no kernel with any back end.
#pragma once
#include "host/pagerank/spread.h"

// The bound that this sweep proves for `scores`, and the part of it that is for rounding.
swr_status swr_prove_on_host(const swr_solver *solver, const swr_model *model, const double *scores,
                             double *bound, double *rounding, swr_error *error);
// Fails unless the sweep bears the claim out.
swr_status swr_verify(const swr_solver *solver, const swr_model *model, const double *scores, double claimed,
                      swr_error *error);
