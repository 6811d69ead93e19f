// PageRank in one pass over the components, upstream first.
#pragma once
#include "host/pagerank/ranking.h"
#include "host/solver/solver.h"

// Only where swr_plan_one_pass says so. It leaves `ranking` NULL if the proof falls short for no good reason.
swr_status swr_rank_in_one_pass(swr_solver *solver, const swr_pagerank_options *options,
                                swr_ranking **ranking, swr_error *error);
