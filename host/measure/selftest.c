// Every kernel of a back end against the reference, on small graphs that reach each of its paths.
#include "host/pagerank/ranking.h"
#include "host/solver/solver.h"
#include "kernels/openmp/kernels.h"
#include "support/random.h"

enum { NODES = 1201, HUB_ARCS = 5000, ARCS = 6 * NODES + HUB_ARCS, QUERIES = 5, BEST = 50 };

typedef struct {
    swr_solver *solver, *reference;
    swr_pagerank_options options;
    const swr_distribution *teleports;
    swr_error error;
} pair;

// With dangling nodes and rows of all lengths; and with `hub`, one that is split.
static swr_status make_graph(bool weighted, bool hub, swr_graph **graph, swr_error *error) {
    SCOPED int32_t *ends = NULL;
    SCOPED double *weights = NULL;
    NEW(ends, 2 * (int64_t)ARCS);
    NEW(weights, ARCS);
    for (int arc = 0; arc < ARCS; arc++) {
        swr_draw draw = swr_random(7, (uint64_t)arc, 0, 0);
        ends[arc] = (int32_t)(draw.v[0] % (NODES - 100));
        ends[ARCS + arc] =
            hub && arc < HUB_ARCS ? 3 : (int32_t)(draw.v[1] % (hub ? draw.v[2] % NODES + 1 : NODES));
        weights[arc] = draw.v[3] % 16 + 1;
    }
    return swr_graph_from_arcs(NODES, ARCS, ends, ends + ARCS, weighted ? weights : NULL, NULL, graph, error);
}

static swr_status compare(const swr_ranking *own, const swr_ranking *expected, double allowed,
                          swr_error *error) {
    double distance = swr_ranking_distance(own, expected);
    return distance <= allowed
               ? SWR_OK
               : FAIL(SWR_ERROR_VERIFICATION, "it is %.3g from the reference, and %.3g is allowed", distance,
                      allowed);
}

static swr_status check_solved(const pair *p, const swr_pagerank_options *options, const swr_ranking *own,
                               swr_error *error) {
    SCOPED_RANKING *expected = NULL;
    TRY(swr_pagerank(p->reference, options, &expected, error));
    // A few steps are far from the answer, so only the very same steps give the same scores.
    return compare(own, expected,
                   options->iterations < 0 ? own->summary.error_bound + expected->summary.error_bound
                   : own->summary.precision == SWR_PRECISION_SINGLE ? 1e-4
                                                                    : 1e-12,
                   error);
}

static swr_status check_steps(pair *p, swr_error *error) {
    SCOPED_RANKING *own = NULL;
    p->options.iterations = 5;
    TRY(swr_pagerank(p->solver, &p->options, &own, error));
    return check_solved(p, &p->options, own, error);
}

static swr_status check_solve(pair *p, swr_error *error) {
    SCOPED_RANKING *own = NULL;
    p->options.method = p->solver->table->gauss_seidel ? SWR_METHOD_GAUSS_SEIDEL : SWR_METHOD_ANDERSON;
    p->options.teleport = p->teleports[QUERIES - 1];
    p->options.dangling.kind = SWR_DISTRIBUTION_SELF;
    TRY(swr_pagerank(p->solver, &p->options, &own, error));
    return check_solved(p, &p->options, own, error);
}

static swr_status check_default(pair *p, swr_error *error) {
    SCOPED_RANKING *own = NULL;
    TRY(swr_pagerank(p->solver, &p->options, &own, error));
    return check_solved(p, &p->options, own, error);
}

static bool check_delivered(int64_t index, const swr_ranking *own, void *context) {
    pair *p = context;
    swr_pagerank_options options = p->options;
    options.teleport = p->teleports[index];
    return check_solved(p, &options, own, &p->error) == SWR_OK;
}

static swr_status check_batch(pair *p, swr_error *error) {
    p->options.iterations = 3;
    swr_status status =
        swr_pagerank_batch(p->solver, &p->options, QUERIES, p->teleports, check_delivered, p, error);
    return status == SWR_CANCELLED ? swr_error_forward(&p->error, error) : status;
}

static swr_status check_swarm(pair *p, swr_error *error) {
    for (int sparse = 0; sparse < 2; sparse++) {
        SCOPED_RANKING *own = NULL, *expected = NULL;
        swr_swarm_options options = SWR_SWARM_OPTIONS_INIT;
        options.particles = sparse ? 20 : 2 * NODES + 5;
        if (sparse)
            options.teleport = p->teleports[0];
        else
            options.dangling = p->teleports[QUERIES - 1];
        TRY(swr_swarm(p->solver, &options, &own, error));
        TRY(swr_swarm(p->reference, &options, &expected, error));
        TRY(compare(own, expected, 0, error));
    }
    return SWR_OK;
}

static swr_status check_hybrid(pair *p, swr_error *error) {
    SCOPED_RANKING *own = NULL, *expected = NULL;
    p->options.method = SWR_METHOD_HYBRID;
    p->options.particles = 300;
    p->options.teleport = p->teleports[0];
    p->options.dangling = p->teleports[QUERIES - 1];
    TRY(swr_pagerank(p->solver, &p->options, &own, error));
    TRY(swr_pagerank(p->reference, &p->options, &expected, error));
    return compare(own, expected, 0, error);
}

static swr_status check_best(pair *p, swr_error *error) {
    SCOPED_RANKING *own = NULL, *whole = NULL;
    int32_t best[2][BEST];
    p->options.tolerance = 1e-3;
    TRY(swr_pagerank(p->solver, &p->options, &whole, error));
    p->options.top = BEST;
    TRY(swr_pagerank(p->solver, &p->options, &own, error));
    TRY(swr_ranking_top(own, BEST, best[0], NULL, error));
    TRY(swr_ranking_top(whole, BEST, best[1], NULL, error));
    return memcmp(best[0], best[1], sizeof *best) == 0
               ? SWR_OK
               : FAIL(SWR_ERROR_VERIFICATION, "its best nodes are not those of the whole ranking");
}

static swr_status check_hubs(pair *p, swr_error *error) {
    SCOPED_RANKING *own = NULL, *expected = NULL, *own_authorities = NULL, *authorities = NULL;
    p->options.max_sweeps = 6;
    swr_status status = swr_hits(p->solver, &p->options, &own, &own_authorities, error);
    if (!own) return status;
    status = swr_hits(p->reference, &p->options, &expected, &authorities, error);
    return expected ? compare(own, expected, 1e-12, error) : status;
}

typedef struct {
    swr_check_callback report;
    void *user_data;
    int failures;
} tally;

static void run_checks(const swr_graph *graph, swr_solver *reference, swr_solver_options options,
                       swr_tuning tuning, const char *variant, tally *t) {
    static const int32_t sources[QUERIES] = {1, 3, 500, NODES - 1, 77};
    static const struct {
        const char *name;
        swr_status (*run)(pair *p, swr_error *error);
        bool once; // it has no kernel of its own for a precision, or for streaming
    } checks[] = {{"five steps", check_steps},      {"accelerated solve", check_solve},
                  {"default solve", check_default}, {"batch", check_batch},
                  {"best nodes", check_best, true}, {"hubs", check_hubs, true},
                  {"hybrid", check_hybrid, true},   {"swarm", check_swarm, true}};
    swr_distribution teleports[QUERIES];
    for (int i = 0; i < QUERIES; i++)
        teleports[i] = (swr_distribution){SWR_DISTRIBUTION_VALUES, i + 1, sources};
    SCOPED_SOLVER *solver = NULL;
    swr_error error;
    swr_status created = swr_solver_create_tuned(graph, &options, &tuning, &solver, &error);
    // A layout that the back end does not have.
    if (created == SWR_ERROR_INPUT) return;
    bool first = options.layout == SWR_LAYOUT_SELL && options.precision == SWR_PRECISION_DOUBLE &&
                 !tuning.resident_entries;
    for (int i = 0; i < COUNT_OF(checks) && (first || !checks[i].once); i++) {
        char name[160];
        pair p = {solver, reference, SWR_PAGERANK_OPTIONS_INIT, teleports};
        bool passed = created == SWR_OK && checks[i].run(&p, &error) == SWR_OK;
        snprintf(name, sizeof name, "%s, %s, %s%s%s: %s", swr_layout_name(options.layout),
                 swr_precision_name(options.precision), graph->summary.weighted ? "weighted" : "unweighted",
                 *variant ? ", " : "", variant, checks[i].name);
        t->failures += !passed;
        if (t->report) t->report(name, passed ? NULL : error.message, t->user_data);
    }
}

static swr_status check_layout(swr_solver_options options, bool weighted, tally *t, swr_error *error) {
    SCOPED_GRAPH *graph = NULL;
    SCOPED_SOLVER *reference = NULL;
    TRY(make_graph(weighted, options.layout != SWR_LAYOUT_ELL, &graph, error));
    TRY(swr_solver_create(graph, &(swr_solver_options){sizeof options, SWR_BACKEND_REFERENCE}, &reference,
                          error));
    for (options.precision = SWR_PRECISION_DOUBLE; options.precision <= SWR_PRECISION_SINGLE;
         options.precision++) {
        const swr_cpu_kernels *kernels;
        for (int i = 0; options.backend == SWR_BACKEND_OPENMP && (kernels = swr_cpu_kernels_at(i)); i++)
            run_checks(graph, reference, options, (swr_tuning){.cpu_kernels = kernels, .band_rows = 256},
                       kernels->name, t);
        if (options.backend != SWR_BACKEND_OPENMP)
            run_checks(graph, reference, options, (swr_tuning){0}, "", t);
        if (options.backend == SWR_BACKEND_CUSPARSE && weighted)
            run_checks(graph, reference, options, (swr_tuning){.wide_from = 1}, "64-bit indices", t);
        if (options.backend == SWR_BACKEND_CUDA && weighted)
            run_checks(graph, reference, options, (swr_tuning){.resident_entries = ARCS / 4}, "streamed", t);
    }
    return SWR_OK;
}

swr_status swr_selftest(swr_backend backend, int device, swr_check_callback report, void *user_data,
                        swr_error *error) {
    swr_device_info info = SWR_DEVICE_INFO_INIT;
    if (backend == SWR_BACKEND_AUTO) return REFUSE("a self-test needs a back end by name");
    TRY(swr_device_query(backend, device, &info, error));
    swr_solver_options options = {sizeof options, backend, .verify = SWR_NO, .device = device};
    tally t = {report, user_data};
    for (options.layout = SWR_LAYOUT_CSR; swr_layout_name(options.layout); options.layout++)
        for (int weighted = 0; weighted < 2; weighted++) TRY(check_layout(options, weighted, &t, error));
    return t.failures ? FAIL(SWR_ERROR_VERIFICATION, "%d checks of the %s back end failed", t.failures,
                             swr_backend_name(backend))
                      : SWR_OK;
}
