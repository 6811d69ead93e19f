// A libFuzzer target for each parser. SWARMRANK_FUZZ_TARGET names it: an input format, `auto` for detection
// and the containers, or one of the lists that go with a graph.
#include "formats/binary/binary.h"
#include "formats/readers/reader.h"
#include "host/cli/session.h"

#include <sys/mman.h>
#include <unistd.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
// A small machine, so that a large declared count is refused at once.
swr_status __wrap_swr_require_memory(double bytes, const char *purpose, swr_error *error);
swr_status __wrap_swr_require_memory(double bytes, const char *purpose, swr_error *error) {
    return bytes > 4e6 ? FAIL(SWR_ERROR_MEMORY, "%s", purpose) : SWR_OK;
}
// NOLINTEND(bugprone-reserved-identifier)

// Makes the checksums right, so that mutations reach the checks behind them.
static void reseal(char *data, size_t size) {
    swr_binary_header header;
    if (size < sizeof header) return;
    memcpy(&header, data, sizeof header);
    swr_seal_header(&header);
    memcpy(data, &header, sizeof header);
    memcpy(data + size - 8, &(uint64_t){swr_block_checksum(data, (int64_t)size - 8, 0)}, 8);
}

static void read_list(const char *target, const char *path) {
    SCOPED_GRAPH *graph = NULL;
    swr_graph_read("samples/graph.tsv",
                   &(swr_graph_options){sizeof(swr_graph_options),
                                        .nodes_path = strcmp(target, "nodes") == 0 ? path : NULL},
                   &graph, NULL);
    swr_distribution *vector = NULL;
    swr_batch *batch = NULL;
    SCOPED swr_particle_group *groups = NULL;
    swr_updater *updater = NULL;
    if (strcmp(target, "vector") == 0) swr_distribution_read(graph, path, &vector, NULL, NULL);
    if (strcmp(target, "batch") == 0) swr_batch_read(graph, path, &batch, NULL);
    if (strcmp(target, "particles") == 0)
        swr_particle_groups_read(graph, path, NULL, &groups, &(int64_t){0}, NULL);
    if (strcmp(target, "changes") == 0 && swr_updater_create(graph, NULL, &updater, NULL) == SWR_OK)
        swr_updater_read_changes(updater, path, NULL);
    swr_distribution_destroy(vector);
    swr_batch_destroy(batch);
    swr_updater_destroy(updater);
}

static void read_graph(const char *target, const char *path) {
    static const char properties[] =
        "graphclass=BVGraph\nnodes=12\narcs=30\nwindowsize=3\nminintervallength=2\n";
    swr_graph_options options = {sizeof options, strcmp(target, "auto") ? target : NULL, .threads = 1};
    SCOPED_GRAPH *graph = NULL;
    SCOPED_BUILDER *builder = NULL;
    SCOPED_BYTES *bytes = NULL;
    if (strcmp(target, "bv") != 0)
        swr_graph_read(path, &options, &graph, NULL);
    else if (swr_builder_create(&options, &builder, NULL) == SWR_OK &&
             swr_bytes_open(path, &bytes, NULL) == SWR_OK &&
             swr_read_part(builder, &bytes, path, properties, NULL) == SWR_OK)
        swr_builder_finish(builder, &graph, NULL);
    if (graph && graph->summary.nodes < 1000) swr_graph_write(graph, "/dev/null", "csv", NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *target = getenv("SWARMRANK_FUZZ_TARGET"), path[64];
    SCOPED char *copy = malloc(size + 1);
    int file = memfd_create("input", 0);
    if (!target || !copy) abort();
    memcpy(copy, data, size);
    if (strcmp(target, "swr") == 0) reseal(copy, size);
    if (write(file, copy, size) != (ssize_t)size) abort();
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    if (strchr(target, '-')) {
        swr_program program = {"swarmrank", "", (const swr_command *const[]){&swr_mapreduce_command, NULL}};
        if (freopen(path, "r", stdin))
            swr_program_run(&program, 3, (char *[]){"swarmrank", "mapreduce", target, NULL}, &(swr_error){0});
    } else if (swr_span_among(swr_span_of(target), "nodes vector batch particles changes")) {
        read_list(target, path);
    } else {
        read_graph(target, path);
    }
    close(file);
    return 0;
}
