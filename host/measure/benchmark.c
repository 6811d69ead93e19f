// Timing sweeps and swarms, and searching a card's settings. Nothing is timed until its result has been
// checked.
#include "host/pagerank/ranking.h"
#include "host/solver/solver.h"
#include "support/machine.h"

enum { MOST_REPEATS = 101, MOST_SWEEPS = 256, TUNING_REPEATS = 5 };
// Long enough that the clock and one wait do not count.
static const double sample_seconds = 0.02;

typedef struct {
    int repeats;
    double samples[MOST_REPEATS];
    swr_measurement result;
} timing;

static swr_status read_clock(swr_solver *solver, double *seconds, swr_error *error) {
    *seconds = swr_seconds();
    return solver->table->clock ? solver->table->clock(solver->device, seconds, error) : SWR_OK;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void take_median(timing *t) {
    qsort(t->samples, (size_t)t->repeats, sizeof *t->samples, ascending);
    t->result.seconds = (t->samples[t->repeats / 2] + t->samples[(t->repeats - 1) / 2]) / 2;
    t->result.spread = (t->samples[t->repeats - 1] - t->samples[0]) / t->result.seconds;
}

static swr_status time_sweeps(swr_solver *solver, void *context, swr_error *error) {
    timing *t = context;
    const swr_matrix *matrix = &solver->matrix;
    const swr_vector *x;
    bool single = solver->options.precision == SWR_PRECISION_SINGLE;
    double even = 1.0 / matrix->rows, real = (double)swr_real_size(single), start, end;
    swr_step_result last;
    TRY(swr_borrow(solver, 1, single, &x, error));
    TRY(solver->table->combine(solver->device, &(swr_combination){.out = x, .constant = swr_all_lanes(even)},
                               error));
    swr_step step = {
        x, x, 0.85, 1, {{NULL, 0.15 * even, 0.85 * even}}, .sweeps = 1, .threshold = swr_all_lanes(-1)};
    // The first two rounds warm up, and size the others.
    for (int round = -2; round < t->repeats; round++, step.resume = true) {
        TRY(read_clock(solver, &start, error));
        TRY(solver->table->iterate(solver->device, &step, &last, error));
        TRY(read_clock(solver, &end, error));
        if (round >= 0) t->samples[round] = (end - start) / (double)step.sweeps;
        if (round == -1 && !solver->info.emulated)
            step.sweeps = (int64_t)fmin(ceil(sample_seconds / (end - start)), MOST_SWEEPS);
    }
    take_median(t);
    double offsets = (double)matrix->groups * (double)(solver->table->gpu ? 1 : MAX(matrix->tiles_across, 1));
    bool has_values = matrix->values || solver->graph->summary.weighted;
    t->result.work = (double)solver->graph->summary.arcs;
    // A score is read and written, and so is its scaled copy; the scale is read.
    t->result.bytes =
        (double)matrix->entries * (4 + (has_values ? real : 0)) + 8 * offsets + 5 * real * matrix->rows;
    return SWR_OK;
}

static swr_status check(const swr_ranking *ranking, const swr_ranking *truth, double allowed, timing *t,
                        swr_error *error) {
    t->result.l1_error = swr_ranking_distance(ranking, truth);
    if (t->result.l1_error <= allowed + truth->summary.error_bound) return SWR_OK;
    return FAIL(
        SWR_ERROR_VERIFICATION,
        "the result is wrong, so it was not timed: its L1 error is %.3g, and at most %.3g was allowed",
        t->result.l1_error, allowed);
}

static swr_status measure_sweeps(swr_solver *solver, const swr_ranking *truth, timing *t, swr_error *error) {
    SCOPED_RANKING *ranking = NULL;
    swr_pagerank_options options = SWR_PAGERANK_OPTIONS_INIT;
    options.method = SWR_METHOD_POWER;
    TRY(swr_pagerank(solver, &options, &ranking, error));
    TRY(check(ranking, truth, ranking->summary.error_bound, t, error));
    return swr_solver_run(solver, time_sweeps, t, error);
}

static swr_status measure_swarm(swr_solver *solver, const swr_ranking *truth, timing *t, swr_error *error) {
    swr_swarm_options options = SWR_SWARM_OPTIONS_INIT;
    options.particles_per_node =
        swr_round_up(swr_divide_up(solver->info.emulated ? 1 << 12 : 1 << 18, truth->summary.nodes), 2);
    for (int round = -1; round < t->repeats; round++) {
        SCOPED_RANKING *ranking = NULL;
        double start, end;
        TRY(read_clock(solver, &start, error));
        TRY(swr_swarm(solver, &options, &ranking, error));
        TRY(read_clock(solver, &end, error));
        if (round < 0)
            TRY(check(ranking, truth,
                      2 * ranking->summary.error_estimate + 10 / sqrt((double)ranking->summary.particles), t,
                      error));
        else
            t->samples[round] = end - start;
        t->result.work = (double)ranking->summary.steps;
    }
    take_median(t);
    t->result.bytes = NAN;
    return SWR_OK;
}

static int64_t host_bytes(const swr_solver *solver) {
    const swr_matrix *matrix = &solver->matrix;
    int64_t bytes = matrix->entries * (matrix->values ? 12 : 4) +
                    8 * matrix->groups * MAX(matrix->tiles_across, 1) +
                    matrix->slots * (matrix->slot_of_node ? 32 : 24);
    for (const swr_vector *v = solver->pool; v < solver->pool + SWR_POOL_VECTORS; v++)
        bytes += v->data ? matrix->slots * v->lanes * (int64_t)swr_real_size(v->single) : 0;
    return bytes + (solver->out.offsets ? 4 * solver->graph->summary.arcs + 24 * (int64_t)matrix->rows : 0);
}

swr_status swr_benchmark(swr_solver *solver, const swr_ranking *truth, bool swarm, int repeats,
                         swr_measurement *measurement, swr_error *error) {
    if (!solver || !truth || truth->summary.nodes != solver->graph->summary.nodes ||
        isnan(truth->summary.error_bound))
        return REFUSE("a benchmark needs a solver, and a proven ranking of its graph");
    if (repeats < 1 || repeats > MOST_REPEATS)
        return REFUSE("a benchmark takes 1 to %d repeats, not %d", MOST_REPEATS, repeats);
    if (!swarm) TRY(swr_require_resident(solver->graph, "a benchmark", error));
    timing t = {solver->info.emulated ? 1 : repeats, .result = SWR_MEASUREMENT_INIT};
    TRY(swarm ? measure_swarm(solver, truth, &t, error) : measure_sweeps(solver, truth, &t, error));
    t.result.memory_bytes = solver->table->gpu ? solver->device->bytes : host_bytes(solver);
    t.result.streamed_bytes = solver->device->streamed_bytes;
    t.result.device_bandwidth = NAN;
    if (solver->info.emulated)
        t.result.seconds = t.result.spread = NAN;
    else if (!swarm)
        TRY(solver->table->bandwidth(solver->device, &t.result.device_bandwidth, error));
    return swr_struct_deliver(&t.result, measurement, error);
}

typedef struct {
    const swr_graph *graph;
    swr_solver_options options;
    const swr_ranking *truth;
} search;

// The settings count threads a multiprocessor, so that the block size can move on its own. With none, each
// kernel gets the blocks that the card can hold of it.
static swr_tuning tuning_of(const int settings[4]) {
    return (swr_tuning){.block_threads = settings[0],
                        .blocks_a_processor = settings[1] / settings[0],
                        .long_limit = settings[2],
                        .piece = settings[3]};
}

static swr_status time_settings(const search *s, const int settings[4], double *seconds, swr_error *error) {
    SCOPED_SOLVER *solver = NULL;
    swr_tuning tuning = tuning_of(settings);
    timing t = {TUNING_REPEATS};
    TRY(swr_solver_create_tuned(s->graph, &s->options, &tuning, &solver, error));
    TRY(measure_sweeps(solver, s->truth, &t, error));
    *seconds = t.result.seconds;
    return SWR_OK;
}

// Sweeps are searched, but what must be quicker is a default solve. The two take turns.
static swr_status compare_solves(const search *s, const int defaults[4], const int found[4], double *speedup,
                                 swr_error *error) {
    double least[2] = {INFINITY, INFINITY};
    for (int round = 0; round < 2 * TUNING_REPEATS; round++) {
        SCOPED_SOLVER *solver = NULL;
        SCOPED_RANKING *ranking = NULL;
        swr_tuning tuning = tuning_of(round % 2 ? found : defaults);
        TRY(swr_solver_create_tuned(s->graph, &s->options, &tuning, &solver, error));
        TRY(swr_pagerank(solver, NULL, &ranking, error));
        least[round % 2] = fmin(least[round % 2], ranking->summary.solve_seconds);
    }
    *speedup = least[0] / least[1];
    return SWR_OK;
}

swr_status swr_tune(const swr_graph *graph, int device, swr_tuning_result *delivered, swr_error *error) {
    // The first of each is the default.
    static const int choices[4][4] = {
        {256, 128, 512, 1024}, {0, 1024, 1536, 2048}, {128, 32, 64, 256}, {2048, 512, 1024, 8192}};
    // A gain within the noise is no reason to move.
    const double least_gain = 1.02;
    SCOPED_SOLVER *cpu = NULL;
    SCOPED_RANKING *truth = NULL;
    swr_device_info info = SWR_DEVICE_INFO_INIT;
    TRY(swr_device_query(SWR_BACKEND_CUDA, device, &info, error));
    TRY(swr_solver_create(graph, &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_OPENMP}, &cpu,
                          error));
    TRY(swr_pagerank(cpu, NULL, &truth, error));
    search s = {graph,
                {sizeof(swr_solver_options), SWR_BACKEND_CUDA, SWR_LAYOUT_SELL, SWR_PRECISION_SINGLE, SWR_NO,
                 .device = device},
                truth};
    const int defaults[4] = {choices[0][0], choices[1][0], choices[2][0], choices[3][0]};
    int best[4];
    double least, seconds, speedup = 1;
    memcpy(best, defaults, sizeof best);
    TRY(time_settings(&s, best, &least, error));
    for (int setting = 0; setting < 4; setting++)
        for (int choice = 1; choice < 4; choice++) {
            int before = best[setting];
            best[setting] = choices[setting][choice];
            TRY(time_settings(&s, best, &seconds, error));
            if (seconds * least_gain < least)
                least = seconds;
            else
                best[setting] = before;
        }
    if (!info.emulated && memcmp(best, defaults, sizeof best) != 0)
        TRY(compare_solves(&s, defaults, best, &speedup, error));
    if (speedup < least_gain) {
        memcpy(best, defaults, sizeof best);
        speedup = 1;
    }
    swr_tuning tuning = tuning_of(best);
    swr_tuning_result result = {sizeof result, best[0], (int)tuning.blocks_a_processor,
                                best[2],       best[3], info.emulated ? NAN : speedup};
    TRY(swr_store_tuning(&info, &tuning, result.path, sizeof result.path, error));
    return swr_struct_deliver(&result, delivered, error);
}
