// The host's own processor time between loading a graph and a card's first sweep, on one thread, beside that
// of slicing the same rows on the host. It runs on the emulated device, and leaves out what that spends on
// the card's work. It prints JSON.
#include "host/solver/solver.h"
#include "tests/emulator/emulator.h"

#include <dlfcn.h>
#include <time.h>

typedef struct {
    const swr_emulator_state *device;
    double first_sweep;
} watch;

static double host_seconds(const watch *w) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec - w->device->seconds;
}

static bool stop_at_first_sweep(UNUSED const swr_progress *progress, void *context) {
    watch *w = context;
    w->first_sweep = host_seconds(w);
    return false;
}

static swr_status measure(const char *path, swr_error *error) {
    SCOPED_GRAPH *graph = NULL;
    SCOPED_SOLVER *solver = NULL;
    CLEANUP(swr_matrix_free) swr_matrix matrix = {0};
    swr_ranking *ranking;
    void *module = swr_named_plugin() ? dlopen(swr_named_plugin(), RTLD_NOW) : NULL;
    watch w = {module ? dlsym(module, "swr_emulator") : NULL};
    if (!w.device) return REFUSE("SWARMRANK_CUDA_PLUGIN must name the emulated device");
    TRY(swr_graph_read(path, &(swr_graph_options){sizeof(swr_graph_options), .threads = 1}, &graph, error));
    double start = host_seconds(&w);
    swr_matrix_request request = {SWR_LAYOUT_SELL, .height = 32, .long_limit = 96, .window = INT32_MAX,
                                  .threads = 1};
    TRY(swr_matrix_build(&graph->in, graph->in.rows, graph->out_weight, request, &matrix, error));
    double laid_out = host_seconds(&w);
    TRY(swr_solver_create(graph,
                          &(swr_solver_options){sizeof(swr_solver_options), SWR_BACKEND_CUDA, .threads = 1},
                          &solver, error));
    swr_pagerank_options options = SWR_PAGERANK_OPTIONS_INIT;
    options.progress = stop_at_first_sweep;
    options.user_data = &w;
    swr_status status = swr_pagerank(solver, &options, &ranking, error);
    if (status != SWR_CANCELLED) return status;
    printf("{\"arcs\": %" PRId64 ", \"on_host\": %g, \"on_card\": %g}\n", graph->summary.arcs,
           laid_out - start, w.first_sweep - laid_out);
    return SWR_OK;
}

int main(int argc, char **argv) {
    swr_error error = {.message = "give a graph"};
    if (argc == 2 && measure(argv[1], &error) == SWR_OK) return 0;
    fprintf(stderr, "host_share: %s\n", error.message);
    return 1;
}
