#include "formats/binary/binary.h"
#include "support/machine.h"
#include "support/number.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { READ_STEP = 1 << 20 };

bool swr_can_map(const char *path, const swr_graph_options *o) {
    if (o->nodes_path || o->unweighted || o->undirected || o->reverse || o->duplicates_once ||
        o->drop_loops || o->drop_isolated || o->from_column || o->to_column || o->weight_column ||
        o->where_count || o->bipartite || o->numeric_ids || o->join_twins || o->sheet ||
        (o->format && strcmp(o->format, "swr") != 0))
        return false;
    struct stat status;
    swr_binary_header header = {0};
    int file = strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode)
                   ? open(path, O_RDONLY | O_CLOEXEC)
                   : -1;
    if (file < 0) return false;
    bool binary = read(file, &header, sizeof header) >= 8 && memcmp(header.magic, SWR_BINARY_MAGIC, 8) == 0;
    close(file);
    return binary && (!o->id_range ||
                      (!header.first_name && !header.sizes[SWR_NUMBERS] && !header.sizes[SWR_NAME_OFFSETS]));
}

swr_status swr_binary_open(const char *path, const swr_graph_options *options, const swr_band *band,
                           swr_graph **opened, swr_error *error) {
    SCOPED_GRAPH *graph = NULL;
    struct stat status;
    NEW_ZEROED(graph, 1);
    swr_binary_image image = {.descriptor = graph->file.descriptor = open(path, O_RDONLY | O_CLOEXEC),
                              .threads = options->threads};
    graph->has_file = image.descriptor >= 0;
    if (!graph->has_file || fstat(image.descriptor, &status) != 0)
        return REFUSE("cannot open it: %s", strerror(errno));
    const swr_binary_header *h = &image.header;
    TRY(swr_check_header(h, pread(image.descriptor, &image.header, sizeof *h, 0), status.st_size, error));
    int64_t limit = graph->memory_limit =
        MIN(options->memory_limit ? options->memory_limit : INT64_MAX, swr_memory_available());
    int64_t per_node = swr_section_start(h, SWR_COLUMNS), least = per_node + SWR_LEAN_BYTES_A_NODE * h->nodes;
    // Resident, the arcs are there twice: as they are mapped, and as they are laid out.
    bool streams = band || per_node + 2 * (status.st_size - per_node) + h->sizes[SWR_WEIGHTS] / 2 +
                                   SWR_SOLVE_BYTES_A_NODE * h->nodes >
                               limit;
    if (!band && least > limit)
        return FAIL(
            SWR_ERROR_MEMORY,
            "out of memory: even with its arcs streamed, the graph's vectors need %s, and %s is allowed",
            swr_format_bytes((double)least).text, swr_format_bytes((double)limit).text);
    image.mapped = streams ? per_node : status.st_size;
    void *data = mmap(NULL, (size_t)image.mapped, PROT_READ, MAP_PRIVATE, image.descriptor, 0);
    if (data == MAP_FAILED)
        return FAIL(errno == ENOMEM ? SWR_ERROR_MEMORY : SWR_ERROR_IO, "cannot map %s of it: %s",
                    swr_format_bytes((double)image.mapped).text, strerror(errno));
    image.data = graph->mapping = data;
    graph->mapped_bytes = image.mapped;
    if (streams && !band)
        swr_note(&graph->notes, "the arcs do not fit in %s, so each sweep streams them from the file",
                 swr_format_bytes((double)limit).text);
    TRY(swr_adopt_image(&image, band, graph, error));
    *opened = TAKE(graph);
    return SWR_OK;
}

static swr_status add_graph(swr_builder *builder, const swr_graph *graph, swr_error *error) {
    const swr_csr *in = &graph->in;
    SCOPED swr_key *keys = NULL;
    NEW(keys, in->rows);
    for (int32_t node = 0; node < in->rows; node++) {
        char buffer[SWR_NAME_BUFFER];
        const char *label = swr_names_label(&graph->names, node);
        TRY(swr_builder_key(builder, swr_names_at(&graph->names, node, buffer), &keys[node], error));
        TRY(swr_builder_declare(builder, keys[node], swr_span_of(label ? label : ""), error));
    }
    builder->weighted |= graph->summary.weighted;
    builder->undirected |= graph->summary.undirected;
    for (int32_t node = 0; node < in->rows; node++)
        for (int64_t at = in->offsets[node]; at < in->offsets[node + 1]; at++) {
            double weight = builder->options.unweighted ? 1 : swr_csr_weight(in, at);
            // An undirected graph has both its arcs already.
            TRY(graph->summary.undirected ? swr_arc_buffer_push(builder->arc_buffers, keys[in->columns[at]],
                                                                keys[node], weight, error)
                                          : swr_arc_buffer_add(builder->arc_buffers, keys[in->columns[at]],
                                                               keys[node], weight, false, error));
        }
    return SWR_OK;
}

swr_status swr_binary_feed(swr_builder *builder, swr_bytes *bytes, swr_error *error) {
    SCOPED LIST(char) content = {0};
    SCOPED_GRAPH *graph = NULL;
    swr_binary_image image = {.threads = builder->options.threads};
    for (size_t got = READ_STEP; got == READ_STEP; content.count += (int64_t)got) {
        RESERVE(content.items, content.capacity, content.count + READ_STEP);
        TRY(swr_bytes_read(bytes, content.items + content.count, READ_STEP, &got, error));
        if (content.count) continue;
        memcpy(&image.header, content.items, MIN(got, sizeof image.header));
        TRY(swr_check_header(&image.header, (int64_t)got, -1, error));
    }
    TRY(swr_check_header(&image.header, content.count, content.count, error));
    image.data = content.items;
    image.mapped = content.count;
    NEW_ZEROED(graph, 1);
    TRY(swr_adopt_image(&image, NULL, graph, error));
    return add_graph(builder, graph, error);
}
