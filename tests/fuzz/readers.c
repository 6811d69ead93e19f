// A libFuzzer target for each parser. SWARMRANK_FUZZ_TARGET names it: an input format, `auto` for detection
// and the containers, or one of the lists that go with a graph.
#include "formats/binary/binary.h"
#include "formats/readers/reader.h"
#include "host/cli/session.h"

#include <archive.h>
#include <archive_entry.h>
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

// A zip's checksums would stop every mutation, so the input is the members, with a form feed between them.
static void read_archive(const char *target, swr_span members) {
    swr_span names =
        swr_span_of(strcmp(target, "npz") == 0
                        ? "format.npy shape.npy data.npy indptr.npy indices.npy"
                        : "xl/workbook.xml xl/_rels/workbook.xml.rels xl/sharedStrings.xml xl/s.xml");
    struct archive *zip = archive_write_new();
    int file = memfd_create("archive", 0);
    char text[64];
    archive_write_set_format_zip(zip);
    archive_write_zip_set_compression_store(zip);
    archive_write_open_fd(zip, file);
    while (names.size) {
        swr_span name = swr_span_word(&names), content = swr_span_cut(&members, '\f');
        struct archive_entry *entry = archive_entry_new();
        snprintf(text, sizeof text, "%.*s", SHOWN(name));
        archive_entry_set_pathname(entry, text);
        archive_entry_set_filetype(entry, AE_IFREG);
        archive_write_header(zip, entry);
        archive_write_data(zip, content.data, content.size);
        archive_entry_free(entry);
    }
    archive_write_free(zip);
    SCOPED_GRAPH *graph = NULL;
    snprintf(text, sizeof text, "/proc/self/fd/%d", file);
    swr_graph_read(text, &(swr_graph_options){sizeof(swr_graph_options), .threads = 1}, &graph, NULL);
    close(file);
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
    } else if (swr_span_among(swr_span_of(target), "npz xlsx")) {
        read_archive(target, (swr_span){copy, size});
    } else if (swr_span_among(swr_span_of(target), "nodes vector batch particles changes")) {
        read_list(target, path);
    } else {
        read_graph(target, path);
    }
    close(file);
    return 0;
}
