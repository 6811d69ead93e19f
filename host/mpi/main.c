// Every process runs the ordinary command, and only the first writes anything.
#include "host/cli/fingerprint.h"
#include "host/cli/picture.h"
#include "host/mpi/cluster.h"
#include "support/machine.h"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

// How long a process that has failed waits for the others to end too, and how much longer each later one
// does.
static const double patience_seconds = 3, stagger_seconds = 0.25;

static swr_status agree(const char *what, uint64_t hash, swr_error *error) {
    uint64_t first = hash;
    MPI_Bcast(&first, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
    int odd = hash == first ? INT32_MAX : swr_own_band().number;
    MPI_Allreduce(MPI_IN_PLACE, &odd, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    return odd == INT32_MAX ? SWR_OK
                            : REFUSE("processes 0 and %d differ in %s; all must see the same files, and be "
                                     "given the same options",
                                     odd, what);
}

static uint64_t add_up(uint64_t own) {
    MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    return own;
}

// Each process has checked its share of the blocks against its own copy of their checksums.
static swr_status agree_on_graph(const swr_graph *graph, swr_error *error) {
    const swr_binary_header *header = graph->mapping;
    int64_t blocks = swr_binary_blocks(header);
    SCOPED uint64_t *checksums = NULL;
    NEW(checksums, blocks);
    TRY(swr_read_at(graph->file.descriptor, checksums, 8 * blocks, swr_section_start(header, SWR_SECTIONS),
                    error));
    return agree("the graph", swr_hash_bytes(0, checksums, 8 * blocks), error);
}

static swr_status read_band(const swr_settings *settings, swr_graph **graph, swr_error *error) {
    const char *path = settings->arguments.items[0];
    swr_graph_options options = settings->graph;
    swr_band band = swr_own_band();
    if (access(path, R_OK) != 0)
        return REFUSE("%s: cannot open it; every process must be able to read it", path);
    if (!swr_can_map(path, &options))
        return REFUSE(
            "%s: the processes read only a plain .swr file, with the nodes that it has; `convert` makes one",
            path);
    options.threads = MAX(options.threads, 1);
    swr_status status = swr_binary_open(path, &options, &band, graph, error);
    if (status != SWR_OK) swr_error_prefix(error, "%s: ", path);
    return status == SWR_OK ? agree_on_graph(*graph, error) : status;
}

// Open MPI binds each of a few processes to one core, unless it is told otherwise.
static void note_binding(const swr_settings *settings) {
    cpu_set_t cores;
    int threads = settings->solver.threads, fair = swr_fair_threads(swr_band_on_machine());
    int allowed = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : INT32_MAX;
    if (allowed < (threads ? threads : fair) && allowed < sysconf(_SC_NPROCESSORS_ONLN))
        swr_say(settings,
                "note: this process is bound to %d of the machine's %ld cores, which starves its threads; "
                "give mpirun --bind-to none",
                allowed, sysconf(_SC_NPROCESSORS_ONLN));
}

static swr_status rank(swr_settings *settings, swr_error *error) {
    if (settings->method == SWR_METHOD_SWARM || settings->method == SWR_METHOD_PUSH ||
        settings->method == SWR_METHOD_HYBRID)
        return REFUSE("--method %s cannot be distributed; use swarmrank",
                      swr_method_name((swr_method)settings->method));
    if (settings->plot_kind == SWR_SUBGRAPH)
        return REFUSE("--plot-kind graph cannot be distributed; use swarmrank");
    TRY(swr_forbid(settings, "each particle-file memory-limit", "cannot be distributed; use swarmrank",
                   error));
    TRY(swr_forbid(settings,
                   "from to weight unweighted undirected reverse duplicates drop-loops drop-isolated nodes "
                   "where bipartite numeric-ids",
                   "changes the graph, so it cannot be distributed here; give it to `convert`", error));
    // What the processes must decide alike. Paths, threads and cards may differ.
    const swr_pagerank_options *o = &settings->pagerank;
    const double options[] = {o->damping,
                              o->tolerance,
                              o->method,
                              (double)o->max_sweeps,
                              (double)o->iterations,
                              o->certify_top,
                              settings->solver.precision,
                              settings->solver.verify,
                              !settings->batch,
                              settings->each_source,
                              !settings->checkpoint,
                              settings->checkpoint_sweeps};
    TRY(agree("their options", swr_hash_bytes(0, options, sizeof options), error));
    note_binding(settings);
    return swr_rank_command.run(settings, error);
}

// If all processes come to an end, one of them reports. If some are left waiting for one that failed, it
// aborts them.
static int conclude(MPI_Comm endings, swr_status status, const swr_error *error, int messages) {
    int number = swr_own_band().number, reporter = status == SWR_OK ? INT32_MAX : number, done = 0,
        code = swr_exit_status(status);
    MPI_Request request;
    double deadline = swr_seconds() + patience_seconds + stagger_seconds * MIN(number, 40);
    MPI_Iallreduce(MPI_IN_PLACE, &reporter, 1, MPI_INT, MPI_MIN, endings, &request);
    // A missed tolerance is common to all, and the first process may take long to write its result.
    for (; !done && (swr_has_result(status) || swr_seconds() < deadline); usleep(1000))
        MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (!done)
        dprintf(messages, "swarmrank-mpi: process %d: %s\n", number, swr_with_flags(error->message).text);
    if (!done) MPI_Abort(MPI_COMM_WORLD, code);
    if (reporter == number) dprintf(messages, "swarmrank-mpi: %s\n", swr_with_flags(error->message).text);
    if (reporter != INT32_MAX) MPI_Bcast(&code, 1, MPI_INT, reporter, endings);
    return code;
}

static void finalise(void) { MPI_Finalize(); }

int main(int argc, char **argv) {
    MPI_Comm endings;
    swr_prepare_process("swarmrank-mpi");
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &(int){0});
    MPI_Comm_dup(MPI_COMM_WORLD, &endings);
    // --help and a wrong option leave through exit.
    atexit(finalise);
    bool silent = swr_own_band().number > 0;
    int messages = dup(STDERR_FILENO), nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    for (int file = STDOUT_FILENO; silent && file <= STDERR_FILENO; file++) dup2(nowhere, file);
    swr_command rank_command = swr_rank_command;
    rank_command.run = rank;
    rank_command.arguments = "GRAPH.swr";
    rank_command.most_arguments = 1;
    rank_command.details =
        "Start it with mpirun. Each process takes a band of the rows, on OpenMP or on a card of its own.";
    rank_command.examples = "rank web.swr --checkpoint web.checkpoint -o ranks.tsv";
    const swr_command *const commands[] = {&rank_command, &swr_cluster_convert_command, NULL};
    swr_program program = {"swarmrank-mpi",
                           "PageRank over several machines or cards",
                           commands,
                           {read_band, swr_cluster_solver_create, silent, true, agree, add_up}};
    swr_error error = {0};
    return conclude(endings, swr_program_run(&program, argc, argv, &error), &error, messages);
}
