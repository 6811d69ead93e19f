#include "host/cli/bench_solves.h"
#include "host/cli/machine.h"
#include "host/cli/picture.h"
#include "support/machine.h"

// The reference is slow, so on a larger graph only its plainest case is run.
enum { MOST_REFERENCE_ARCS = 1 << 22, SUITE_BYTES_A_NODE = 1024 };

static const swr_column columns[] = {{"graph", NULL},
                                     {"backend", "back end"},
                                     {"layout", "layout"},
                                     {"precision", "precision"},
                                     {"method", NULL},
                                     {"emulated", NULL, "?"},
                                     {"prepare_ms", "prepare ms", "%.1f"},
                                     {"upload_ms", "upload ms", "%.1f"},
                                     {"sweep_ms", "sweep ms", "%.3f"},
                                     {"swarm_ms", NULL, "%.3f"},
                                     {"spread", "spread", "%.2f"},
                                     {"gteps", "Garcs/s", "%.3f"},
                                     {"gigabytes_per_second", "GB/s", "%.1f"},
                                     {"bandwidth_share", "of copy", "%.2f"},
                                     {"copy_gigabytes_per_second", NULL, "%.1f"},
                                     {"memory_megabytes", "MB", "%.1f"},
                                     {"l1_error", "L1 error", "%.1e"},
                                     {"note", "note"}};

typedef struct {
    const swr_settings *settings;
    swr_machine machine;
    swr_destinations destinations;
    swr_picture picture;
    swr_report report, solves;
    swr_headline headline;
    swr_session session;
    char graph_name[256];
    swr_ranking *truth;
    swr_error wrong;
} bench;

static void bench_free(bench *b) {
    swr_ranking_destroy(b->truth);
    swr_session_close(&b->session);
    swr_report_free(&b->report);
    swr_report_free(&b->solves);
    swr_picture_close(&b->picture);
    swr_destinations_close(&b->destinations);
}

// A case that cannot be measured is a row with its reason.
static swr_status run_case(bench *b, swr_solver_options options, bool swarm, const char *excuse,
                           swr_error *error) {
    OWNED_SOLVER *solver = NULL;
    swr_measurement m = {sizeof m, NAN, NAN, NAN, NAN, NAN, NAN};
    swr_error reason = {0};
    char name[160];
    if (!excuse && swr_solver_create(b->session.graph, &options, &solver, &reason) == SWR_OK)
        swr_benchmark(solver, b->truth, swarm, b->settings->repeats, &m, &reason);
    if (reason.status == SWR_ERROR_VERIFICATION) b->wrong = reason;
    const swr_solver_summary *s = swr_solver_describe(solver);
    bool emulated = s && s->emulated, timed = s && !emulated;
    const char *note = excuse                    ? excuse
                       : reason.status != SWR_OK ? reason.message
                       : emulated                ? "emulated: no rate"
                       : swarm                   ? "the swarm: steps, not arcs"
                       : m.streamed_bytes        ? "partly streamed"
                                                 : NULL;
    const char *backend = swr_backend_name(options.backend),
               *layout = swarm ? "swarm" : swr_layout_name(options.layout),
               *precision = swarm ? "fixed" : swr_precision_name(options.precision);
    double rate = 1e-9 * m.work / m.seconds, moved = m.bytes / m.seconds;
    double *quickest = &b->headline.sweep_seconds[options.backend];
    if (!swarm && m.seconds > 0 && (*quickest == 0 || m.seconds < *quickest)) {
        *quickest = m.seconds;
        b->headline.copy_share[options.backend] = moved / m.device_bandwidth;
    }
    snprintf(name, sizeof name, "%s%s%s %s %s", b->settings->arguments.count ? "" : b->graph_name,
             b->settings->arguments.count ? "" : ": ", backend, layout, precision);
    TRY(swr_chart_bar(&b->picture.chart, backend, name, rate, error));
    return swr_report_add(
        &b->report,
        (swr_cell[]){
            TEXT(b->graph_name), TEXT(backend), TEXT(layout), TEXT(precision),
            TEXT(swarm ? "swarm" : "power"), NUMBER(emulated),
            NUMBER(timed ? 1e3 * (s->prepare_seconds - s->upload_seconds) : NAN),
            NUMBER(timed ? 1e3 * s->upload_seconds : NAN), NUMBER(swarm ? NAN : 1e3 * m.seconds),
            NUMBER(swarm ? 1e3 * m.seconds : NAN), NUMBER(m.spread), NUMBER(rate), NUMBER(1e-9 * moved),
            NUMBER(moved / m.device_bandwidth), NUMBER(1e-9 * m.device_bandwidth),
            NUMBER(m.memory_bytes ? 1e-6 * (double)m.memory_bytes : NAN), NUMBER(m.l1_error), TEXT(note)},
        error);
}

static swr_status run_backend(bench *b, swr_backend backend, swr_error *error) {
    const swr_solver_options *wanted = &b->settings->solver;
    swr_solver_options o = {sizeof o, backend, .verify = SWR_NO, .threads = wanted->threads,
                            .device = wanted->device};
    swr_device_info info = SWR_DEVICE_INFO_INIT;
    swr_error reason;
    bool spare = backend == SWR_BACKEND_REFERENCE && !wanted->backend &&
                 swr_graph_describe(b->session.graph)->arcs > MOST_REFERENCE_ARCS;
    if (swr_device_query(backend, swr_is_gpu(backend) ? o.device : 0, &info, &reason) != SWR_OK) {
        if (b->settings->arguments.count == 0 || !wanted->backend)
            swr_say(b->settings, "%s is left out: %s", swr_backend_name(backend), reason.message);
        return wanted->backend ? swr_error_forward(&reason, error) : SWR_OK;
    }
    for (o.layout = SWR_LAYOUT_CSR; swr_layout_name(o.layout); o.layout++)
        for (o.precision = SWR_PRECISION_DOUBLE; swr_precision_name(o.precision); o.precision++) {
            if ((wanted->layout && wanted->layout != o.layout) ||
                (wanted->precision && wanted->precision != o.precision))
                continue;
            bool plainest = o.layout == SWR_LAYOUT_CSR && o.precision == SWR_PRECISION_DOUBLE;
            TRY(run_case(b, o, false,
                         spare && !plainest ? "slow on so large a graph; --backend reference runs it" : NULL,
                         error));
        }
    o.layout = wanted->layout;
    o.precision = wanted->precision;
    if (backend != SWR_BACKEND_REFERENCE) {
        swr_status status = swr_time_solves(b->session.graph, b->graph_name, o, b->truth,
                                            b->settings->repeats, &b->solves, &b->headline, &reason);
        if (status == SWR_ERROR_VERIFICATION)
            b->wrong = reason;
        else if (status != SWR_OK)
            return swr_error_forward(&reason, error);
    }
    o.layout = SWR_LAYOUT_CSR;
    // The cusparse back end has the very same swarm as cuda.
    return backend == SWR_BACKEND_CUSPARSE || wanted->layout || wanted->precision
               ? SWR_OK
               : run_case(b, o, true, NULL, error);
}

static swr_status tune(const bench *b, swr_error *error) {
    swr_tuning_result r = SWR_TUNING_RESULT_INIT;
    char gain[48] = "emulated, so it says nothing about a card";
    TRY(swr_tune(b->session.graph, b->settings->solver.device, &r, error));
    char blocks[32] = "as many as fit";
    if (r.blocks_a_processor) snprintf(blocks, sizeof blocks, "%d", r.blocks_a_processor);
    if (!isnan(r.speedup)) snprintf(gain, sizeof gain, "%.2f times as fast as the defaults", r.speedup);
    swr_say(b->settings,
            "tuned (%s): %d threads a block, blocks a multiprocessor: %s, a warp above %d arcs, split above "
            "%d; stored in %s",
            gain, r.block_threads, blocks, r.longest_short_row, r.piece, r.path);
    return SWR_OK;
}

static void put_rows_from(swr_destination *destination, swr_report report, int64_t first_cell) {
    if (first_cell == report.cells.count) return;
    report.cells.items += first_cell;
    report.cells.count -= first_cell;
    swr_put_report(destination, &report, NULL);
    swr_put_char(&destination->output, '\n');
}

static swr_status run_graph(bench *b, const char *name, swr_error *error) {
    swr_pagerank_options tight = SWR_PAGERANK_OPTIONS_INIT;
    const swr_graph_summary *graph = swr_graph_describe(b->session.graph);
    int64_t first_cell = b->report.cells.count, first_solve = b->solves.cells.count;
    b->headline = (swr_headline){0};
    tight.tolerance = 1e-11;
    snprintf(b->graph_name, sizeof b->graph_name, "%s", name);
    swr_session_introduce(&b->session);
    if (b->settings->tune && first_cell == 0) TRY(tune(b, error));
    swr_ranking_destroy(TAKE(b->truth));
    TRY(swr_solver_create(b->session.graph,
                          &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_OPENMP,
                                                .verify = SWR_YES, .threads = b->settings->solver.threads},
                          &b->session.solver, error));
    swr_status status = swr_pagerank(b->session.solver, &tight, &b->truth, error);
    swr_solver_destroy(TAKE(b->session.solver));
    if (!swr_has_result(status)) return status;
    for (swr_backend backend = SWR_BACKEND_CUDA; swr_backend_name(backend); backend++)
        if (!b->settings->solver.backend || b->settings->solver.backend == backend)
            TRY(run_backend(b, backend, error));
    EACH_DESTINATION(&b->destinations, destination) {
        if (!swr_is_for_people(destination->style)) continue;
        if (first_cell == 0) swr_put_machine(&destination->output, &b->machine);
        swr_put_terminal(&destination->output, name);
        swr_put_format(&destination->output, ": %s nodes, %s arcs\n", swr_format_count(graph->nodes).text,
                       swr_format_count(graph->arcs).text);
        put_rows_from(destination, b->report, first_cell);
        put_rows_from(destination, b->solves, first_solve);
        swr_put_headline(&destination->output, name, b->machine.has_gpu ? b->machine.card.name : "none",
                         &b->headline);
        swr_put_char(&destination->output, '\n');
        swr_output_flush(&destination->output);
    }
    return SWR_OK;
}

// Far larger than the caches, and well within the card and the host.
static int suite_scale(const bench *b) {
    const swr_device_info *card = &b->machine.card;
    bool on_card = b->machine.has_gpu && (b->settings->solver.backend == SWR_BACKEND_AUTO ||
                                          swr_is_gpu(b->settings->solver.backend));
    int64_t nodes = MIN(swr_memory_available(), on_card ? card->free_bytes : INT64_MAX) / SUITE_BYTES_A_NODE;
    return MAX(MIN(swr_bit_length((uint64_t)nodes) - 1, !on_card ? 19 : card->emulated ? 9 : 23), 8);
}

static swr_status run_suite(bench *b, swr_error *error) {
    static const char *const kinds[] = {"kronecker", "uniform", "grid"};
    swr_generate_options options = b->settings->generate;
    int scale = suite_scale(b);
    options.nodes = 1 << scale;
    for (options.kind = SWR_KRONECKER; options.kind <= SWR_GRID; options.kind++) {
        char name[32];
        snprintf(name, sizeof name, "%s-%d", kinds[options.kind], scale);
        swr_session_close(&b->session);
        b->session.settings = b->settings;
        TRY(swr_graph_generate(&options, &b->session.graph, error));
        TRY(run_graph(b, name, error));
    }
    return SWR_OK;
}

static swr_status run(swr_settings *settings, swr_error *error) {
    CLEANUP(bench_free)
    bench b = {settings, swr_describe_machine(settings->solver.device), .report = REPORT_OF(columns),
               .solves = swr_solves_report()};
    if (settings->repeats > 101) return REFUSE("--repeats takes at most 101");
    TRY(swr_forbid(settings, "no-verify", "does not apply: bench checks every result before it times it",
                   error));
    TRY(swr_destinations_open(settings, &b.destinations, error));
    TRY(swr_picture_open(settings, &b.picture, error));
    b.picture.chart =
        (swr_chart){"Throughput of one sweep, and of the swarm", "billion arcs or steps a second (median)",
                    "back end, layout and precision"};
    if (settings->arguments.count) TRY(swr_session_load(&b.session, settings, error));
    TRY(settings->arguments.count ? run_graph(&b, settings->arguments.items[0], error)
                                  : run_suite(&b, error));
    EACH_DESTINATION(&b.destinations, destination) {
        if (destination->style == SWR_AS_JSON) {
            swr_json_open(&destination->json, NULL, '{');
            if (settings->arguments.count) swr_json_graph(&destination->json, b.session.graph);
            swr_json_machine(&destination->json, &b.machine);
        }
        if (!swr_is_for_people(destination->style)) swr_put_report(destination, &b.report, "results");
        if (destination->style == SWR_AS_JSON) swr_put_report(destination, &b.solves, "solves");
    }
    TRY(swr_destinations_commit(&b.destinations, SWR_OK, error));
    TRY(swr_picture_finish(&b.picture, error));
    return swr_error_forward(&b.wrong, error);
}

const swr_command swr_bench_command = {
    "bench",
    "[GRAPH...]",
    "Time sweeps and whole solves on every back end",
    "Each result is checked before it is timed. With no GRAPH it generates a suite that suits the device. "
    "--backend, --layout and --precision narrow the cases.",
    "bench\nbench web.swr -o results.csv --plot results.svg\nbench --tune",
    SWR_SOLVES | SWR_BENCH_GROUP | SWR_SEED_GROUP | SWR_PLOT_GROUP,
    0,
    INT32_MAX,
    run};
