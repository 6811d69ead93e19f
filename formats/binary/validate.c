// Nothing in a .swr file is trusted: checksums find damage, and the structure is checked too, so that a
// file from a faulty writer can neither crash a sweep nor give wrong ranks.
#include "formats/binary/binary.h"

#include <stdatomic.h>

#define DAMAGED(what) REFUSE("the .swr file is damaged: " what "; convert or copy it again")

swr_status swr_check_header(const swr_binary_header *h, int64_t header_bytes, int64_t size,
                            swr_error *error) {
    if (header_bytes < 8 || memcmp(h->magic, SWR_BINARY_MAGIC, 8) != 0)
        return REFUSE("it is not a .swr file");
    if (header_bytes < (int64_t)sizeof *h)
        return REFUSE("the .swr file is truncated: it was cut short in its header");
    if (h->version != SWR_BINARY_VERSION)
        return REFUSE("it is a .swr file of version %u, and this swarmrank reads version %d; use a newer one",
                      h->version, SWR_BINARY_VERSION);
    if (h->checksum != swr_block_checksum(h, offsetof(swr_binary_header, checksum), 0))
        return DAMAGED("its header has a wrong checksum");
    const int64_t most = (int64_t)1 << 56, *sizes = h->sizes;
    bool sound = h->nodes > 0 && h->nodes <= INT32_MAX && h->arcs >= 0 && h->arcs < most &&
                 h->first_name >= 0 && h->first_name <= INT32_MAX - h->nodes && h->flags < 4;
    for (int i = 0; i < SWR_SECTIONS; i++) sound &= sizes[i] >= 0 && sizes[i] < 8 * most;
    if (!sound || sizes[SWR_OFFSETS] != 8 * (h->nodes + 1) || sizes[SWR_OUT_WEIGHTS] != 8 * h->nodes ||
        sizes[SWR_COLUMNS] != 4 * h->arcs || (sizes[SWR_WEIGHTS] && sizes[SWR_WEIGHTS] != 8 * h->arcs) ||
        (sizes[SWR_NUMBERS] && (sizes[SWR_NUMBERS] != 4 * h->nodes || sizes[SWR_NAME_OFFSETS])) ||
        sizes[SWR_NAME_OFFSETS] != (sizes[SWR_NAME_TEXT] ? sizes[SWR_OFFSETS] : 0) ||
        sizes[SWR_LABEL_OFFSETS] != (sizes[SWR_LABEL_TEXT] ? sizes[SWR_OFFSETS] : 0))
        return DAMAGED("its counts and sizes do not agree");
    int64_t expected = swr_section_start(h, SWR_SECTIONS) + 8 * swr_binary_blocks(h);
    if (size < 0 || size == expected) return SWR_OK;
    return REFUSE("the .swr file has %" PRId64 " bytes, and should have %" PRId64 "%s", size, expected,
                  size < expected ? "; it is truncated or was cut short" : "");
}

// The out-degrees are checked against the arcs by adding up a hash of each source both ways, which needs no
// random access.
ALWAYS_INLINE uint32_t fingerprint(uint32_t node) {
    uint32_t hash = node + 0x9e3779b9u;
    hash += hash << 10;
    hash ^= hash >> 6;
    hash += hash << 13;
    return (hash ^ hash >> 11) | 1;
}

// The part of a section that lies in a block.
static int64_t overlap(const swr_binary_header *h, int section, int64_t start, int64_t size, int64_t *first) {
    int64_t begin = swr_section_start(h, section);
    *first = MIN(MAX(begin - start, 0), size);
    return MAX(MIN(begin + h->sizes[section] - start, size) - *first, 0);
}

static swr_status check_block(const swr_binary_image *image, int64_t block, char **buffer, uint32_t *sum,
                              swr_error *error) {
    const swr_binary_header *h = &image->header;
    int64_t start = block * SWR_BINARY_BLOCK, end = swr_section_start(h, SWR_SECTIONS),
            size = MIN(SWR_BINARY_BLOCK, end - start), first;
    uint64_t expected;
    if (start + size > image->mapped && !*buffer) NEW(*buffer, SWR_BINARY_BLOCK);
    if (start + size > image->mapped) TRY(swr_read_at(image->descriptor, *buffer, size, start, error));
    const char *data = start + size > image->mapped ? *buffer : image->data + start;
    if (end < image->mapped)
        memcpy(&expected, image->data + end + 8 * block, sizeof expected);
    else
        TRY(swr_read_at(image->descriptor, &expected, sizeof expected, end + 8 * block, error));
    if (swr_block_checksum(data, size, block) != expected) return DAMAGED("a block has a wrong checksum");
    int64_t count = overlap(h, SWR_COLUMNS, start, size, &first) / 4;
    const uint32_t *columns = (const uint32_t *)(data + first);
    uint32_t last = (uint32_t)h->nodes - 1, wrong = 0, own = 0;
    for (int64_t i = 0; i < count; i++) {
        wrong |= columns[i] | (last - columns[i]);
        own += fingerprint(columns[i]);
    }
    *sum += own;
    count = overlap(h, SWR_WEIGHTS, start, size, &first) / 8;
    for (const double *weight = (const double *)(data + first); count--; weight++)
        wrong |= (uint32_t) !(*weight > 0 && *weight < INFINITY) << 31;
    return wrong >> 31 ? DAMAGED("an arc has an impossible source or weight") : SWR_OK;
}

typedef struct {
    const swr_binary_image *image;
    int64_t first_block;
    char **buffers; // for each thread
    atomic_uint sum;
} block_check;

static swr_status check_next_block(void *context, int64_t index, int worker, swr_error *error) {
    block_check *c = context;
    uint32_t sum = 0;
    TRY(check_block(c->image, c->first_block + index, &c->buffers[worker], &sum, error));
    c->sum += sum;
    return SWR_OK;
}

static swr_status check_bytes(const swr_binary_image *image, int64_t first, int64_t end, uint32_t *total,
                              swr_error *error) {
    int threads = swr_threads_for((end - first) / 32, image->threads);
    SCOPED char **buffers = NULL;
    NEW_ZEROED(buffers, threads);
    block_check c = {image, first / SWR_BINARY_BLOCK, buffers};
    swr_status status = swr_run_tasks(threads, swr_divide_up(end, SWR_BINARY_BLOCK) - c.first_block,
                                      check_next_block, &c, error);
    for (int i = 0; i < threads; i++) free(buffers[i]);
    *total = c.sum;
    return status;
}

static bool rises_to(const int64_t *offsets, int64_t count, int64_t least_step, int64_t last) {
    bool wrong = offsets[0] != 0 || offsets[count] != last;
    for (int64_t i = 0; i < count; i++)
        wrong |= offsets[i] > last || offsets[i + 1] < MIN(offsets[i], last) + least_step;
    return !wrong;
}

static void *section_of(const swr_binary_image *image, int section) {
    return image->header.sizes[section] ? (char *)image->data + swr_section_start(&image->header, section)
                                        : NULL;
}

static bool adopt_strings(const swr_binary_image *image, int section, int64_t shortest,
                          swr_strings *strings) {
    const swr_binary_header *h = &image->header;
    *strings = (swr_strings){{section_of(image, section + 1), h->sizes[section + 1]},
                             {section_of(image, section), h->sizes[section] / 8}};
    if (!strings->offsets.count) return true;
    if (!rises_to(strings->offsets.items, h->nodes, shortest + 1, strings->text.count)) return false;
    for (int64_t i = 0; i < h->nodes; i++) {
        swr_span text = swr_strings_at(strings, i);
        if (text.size > SWR_LONGEST_NAME || strnlen(text.data, text.size + 1) != text.size) return false;
    }
    return true;
}

typedef struct {
    const swr_graph *graph;
    const double *sums; // of the weights, if they are in memory
    atomic_uint fingerprints;
    _Atomic uint64_t arcs;
    atomic_bool wrong;
} out_check;

static void check_nodes(void *context, int64_t first, int64_t end) {
    out_check *c = context;
    bool weighted = swr_csr_weighted(&c->graph->in), wrong = false;
    uint32_t fingerprints = 0;
    uint64_t arcs = 0;
    for (int64_t node = first; node < end; node++) {
        double weight = c->graph->out_weight[node];
        int64_t degree = !weighted && weight >= 0 && weight < 0x1p56 ? (int64_t)weight : 0;
        wrong |= !(weight >= 0) || (weighted ? c->sums && !(fabs(weight - c->sums[node]) <= 0x1p-51 * weight)
                                             : weight != (double)degree);
        fingerprints += (uint32_t)degree * fingerprint((uint32_t)node);
        arcs += (uint64_t)degree;
    }
    c->fingerprints += fingerprints;
    c->arcs += arcs;
    if (wrong) c->wrong = true;
}

static swr_status check_out_weights(const swr_binary_image *image, const swr_graph *graph,
                                    const uint32_t *sum, swr_error *error) {
    int64_t nodes = graph->in.rows;
    SCOPED double *sums = NULL;
    if (graph->in.weights) {
        NEW(sums, nodes);
        TRY(swr_csr_column_sums(&graph->in, graph->in.rows, image->threads, sums, error));
    }
    out_check c = {graph, sums};
    swr_run_ranges(swr_threads_for(nodes, image->threads), nodes, check_nodes, &c);
    bool miscounted = c.arcs != (uint64_t)image->header.arcs || (sum && c.fingerprints != *sum);
    return c.wrong || (!swr_csr_weighted(&graph->in) && miscounted)
               ? DAMAGED("its out-weights do not match its arcs")
               : SWR_OK;
}

int32_t swr_band_start(const swr_csr *in, swr_band band) {
    // A row costs a sweep about as much as two arcs.
    int64_t wanted = swr_share_start(swr_csr_entries(in) + 2 * (int64_t)in->rows, band.number, band.count),
            low = 0;
    for (int64_t high = in->rows; low < high;) {
        int64_t middle = (low + high) / 2;
        if (in->offsets[middle] + 2 * middle < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return (int32_t)low;
}

swr_status swr_adopt_image(const swr_binary_image *image, const swr_band *band, swr_graph *graph,
                           swr_error *error) {
    const swr_binary_header *h = &image->header;
    int64_t columns_at = swr_section_start(h, SWR_COLUMNS), weights_at = swr_section_start(h, SWR_WEIGHTS);
    uint32_t sum;
    TRY(check_bytes(image, 0, band ? columns_at : swr_section_start(h, SWR_SECTIONS), &sum, error));
    graph->borrowed = true;
    graph->summary = (swr_graph_summary){.format = "swr",
                                         .weighted = h->flags & SWR_FLAG_WEIGHTED,
                                         .undirected = h->flags & SWR_FLAG_UNDIRECTED};
    graph->in = (swr_csr){(int32_t)h->nodes, section_of(image, SWR_OFFSETS)};
    graph->out_weight = section_of(image, SWR_OUT_WEIGHTS);
    graph->names = (swr_names){(int32_t)h->nodes, (int32_t)h->first_name, section_of(image, SWR_NUMBERS)};
    if (image->mapped > columns_at) {
        graph->in.columns = (int32_t *)(image->data + columns_at);
        graph->in.weights = section_of(image, SWR_WEIGHTS);
    } else {
        graph->file = (swr_csr_file){image->descriptor, columns_at, h->sizes[SWR_WEIGHTS] ? weights_at : 0};
        graph->in.file = &graph->file;
    }
    bool sound = rises_to(graph->in.offsets, h->nodes, 0, h->arcs) &&
                 adopt_strings(image, SWR_NAME_OFFSETS, 1, &graph->names.text) &&
                 adopt_strings(image, SWR_LABEL_OFFSETS, 0, &graph->names.labels);
    for (int64_t node = 0; graph->names.numbers && node < h->nodes; node++)
        sound &= graph->names.numbers[node] < INT32_MAX;
    if (!sound) return DAMAGED("its offsets or names are impossible");
    if (band) {
        int64_t first = graph->in.offsets[swr_band_start(&graph->in, *band)],
                end =
                    graph->in.offsets[swr_band_start(&graph->in, (swr_band){band->number + 1, band->count})];
        TRY(check_bytes(image, columns_at + 4 * first, columns_at + 4 * end, &sum, error));
        if (h->sizes[SWR_WEIGHTS])
            TRY(check_bytes(image, weights_at + 8 * first, weights_at + 8 * end, &sum, error));
    }
    TRY(check_out_weights(image, graph, band ? NULL : &sum, error));
    return swr_graph_summarise(graph, error);
}
