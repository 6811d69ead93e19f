// Whole solves to the bound, and the few lines that sum a benchmark up.
#pragma once
#include "host/cli/report.h"

// Of one graph, by back end. What was not measured is 0 or NaN.
typedef struct {
    double sweep_seconds[SWR_BACKEND_REFERENCE + 1],
        copy_share[SWR_BACKEND_REFERENCE + 1]; // of the quickest sweep
    double solve_seconds[SWR_BACKEND_REFERENCE + 1];
    double swarm_error, swarm_seconds, power_seconds; // the last to reach that error
} swr_headline;

swr_report swr_solves_report(void);
// Adds a row for `auto` and one for `power`.
swr_status swr_time_solves(const swr_graph *graph, const char *name, swr_solver_options options,
                           const swr_ranking *truth, int repeats, swr_report *report, swr_headline *headline,
                           swr_error *error);
void swr_put_headline(swr_output *output, const char *graph, const char *device,
                      const swr_headline *headline);
