#include "host/cli/bench_solves.h"

#include "host/cli/session.h"
#include "host/pagerank/ranking.h"

static const swr_column columns[] = {{"graph", NULL},
                                     {"backend", "back end"},
                                     {"method", "method"},
                                     {"emulated", NULL, "?"},
                                     {"sweeps", "sweeps", "%.0f"},
                                     {"seconds", "solve s", "%.4f"},
                                     {"l1_error", "L1 error", "%.1e"},
                                     {"note", "note"}};

swr_report swr_solves_report(void) { return (swr_report)REPORT_OF(columns); }

typedef struct {
    double sweeps, seconds, l1_error;
} solve;

// The quickest of the repeats, each checked.
static swr_status time_solve(swr_solver *solver, const swr_pagerank_options *options,
                             const swr_ranking *truth, int repeats, solve *s, swr_error *error) {
    bool emulated = swr_solver_describe(solver)->emulated;
    for (int round = 0; round < (emulated ? 1 : repeats); round++) {
        SCOPED_RANKING *ranking = NULL;
        TRY(swr_pagerank(solver, options, &ranking, error));
        double distance = swr_ranking_distance(ranking, truth);
        if (!(distance <= ranking->summary.error_bound + truth->summary.error_bound))
            return FAIL(SWR_ERROR_VERIFICATION, "the result is wrong: its L1 error is %.3g", distance);
        *s = (solve){(double)ranking->summary.sweeps,
                     emulated ? NAN : fmin(s->seconds, ranking->summary.solve_seconds), distance};
    }
    return SWR_OK;
}

static swr_status race_swarm(swr_solver *solver, const swr_ranking *truth, swr_headline *h,
                             swr_error *error) {
    swr_swarm_options swarm = SWR_SWARM_OPTIONS_INIT;
    swr_pagerank_options power = SWR_PAGERANK_OPTIONS_INIT;
    solve s = {NAN, NAN, NAN};
    swarm.particles_per_node = 2;
    // The first run makes the out-arcs.
    for (int round = 0; round < 2; round++) {
        SCOPED_RANKING *ranking = NULL;
        TRY(swr_swarm(solver, &swarm, &ranking, error));
        h->swarm_error = swr_ranking_distance(ranking, truth);
        h->swarm_seconds = ranking->summary.solve_seconds;
    }
    power.method = SWR_METHOD_POWER;
    power.tolerance = fmax(h->swarm_error, power.tolerance);
    TRY(time_solve(solver, &power, truth, 2, &s, error));
    h->power_seconds = s.seconds;
    return SWR_OK;
}

swr_status swr_time_solves(const swr_graph *graph, const char *name, swr_solver_options options,
                           const swr_ranking *truth, int repeats, swr_report *report, swr_headline *headline,
                           swr_error *error) {
    static const swr_method methods[] = {SWR_METHOD_AUTO, SWR_METHOD_POWER};
    OWNED_SOLVER *solver = NULL;
    swr_error reason = {0};
    bool made = swr_solver_create(graph, &options, &solver, &reason) == SWR_OK;
    bool emulated = made && swr_solver_describe(solver)->emulated;
    for (int i = 0; i < COUNT_OF(methods); i++) {
        swr_pagerank_options pagerank = SWR_PAGERANK_OPTIONS_INIT;
        solve s = {NAN, NAN, NAN};
        pagerank.method = methods[i];
        bool timed = made && time_solve(solver, &pagerank, truth, repeats, &s, &reason) == SWR_OK;
        if (i == 0) headline->solve_seconds[options.backend] = s.seconds;
        TRY(swr_report_add(report,
                           (swr_cell[]){TEXT(name), TEXT(swr_backend_name(options.backend)),
                                        TEXT(swr_method_name(methods[i])), NUMBER(emulated), NUMBER(s.sweeps),
                                        NUMBER(s.seconds), NUMBER(s.l1_error),
                                        TEXT(!timed     ? reason.message
                                             : emulated ? "emulated: no time"
                                                        : NULL)},
                           error));
    }
    // Cards come first, so the race is on the best device that there is.
    if (made && !emulated && !(headline->power_seconds > 0)) race_swarm(solver, truth, headline, &reason);
    return reason.status == SWR_ERROR_VERIFICATION ? swr_error_forward(&reason, error) : SWR_OK;
}

static void put_ratio(swr_output *output, const char *words, double numerator, double denominator) {
    if (numerator > 0 && denominator > 0)
        swr_put_format(output, "  %s: %.2f\n", words, numerator / denominator);
    else
        swr_put_format(output, "  %s: not measured\n", words);
}

void swr_put_headline(swr_output *output, const char *graph, const char *device, const swr_headline *h) {
    const swr_backend own = SWR_BACKEND_CUDA;
    swr_put_text(output, "Summary for ");
    swr_put_terminal(output, graph);
    swr_put_format(output, "\n  card: %s\n", device);
    put_ratio(output, "speed of our sweep over cuSPARSE's", h->sweep_seconds[SWR_BACKEND_CUSPARSE],
              h->sweep_seconds[own]);
    put_ratio(output, "its share of the card's copy rate", h->copy_share[own], 1);
    put_ratio(output, "speed of the card's solve over the CPU's", h->solve_seconds[SWR_BACKEND_OPENMP],
              h->solve_seconds[own]);
    put_ratio(output, "speed of power iteration over the swarm's, at the swarm's error", h->swarm_seconds,
              h->power_seconds);
}
