// WebGraph's BV format (Boldi and Vigna). A node's successors are blocks copied from a recent node's, then
// intervals, then gaps, all in variable-length codes. The .properties file gives the counts and the codes.
#include "formats/readers/reader.h"

enum { LARGEST_WINDOW = 4096, LONGEST_CODE = 48 };
typedef enum { GAMMA, DELTA, UNARY, ZETA } code;
enum { OUTDEGREES, REFERENCES, BLOCK_COUNT, BLOCKS, RESIDUALS, FIELDS };

typedef LIST(int32_t) successors;

typedef struct {
    swr_bytes *bytes;
    swr_error error;
    uint64_t word; // its unread bits stand at the top
    int bits;
    size_t at, size;
    int64_t nodes, arcs, window, shortest_interval, zeta;
    code codes[FIELDS];
    successors *recent, parts;
    uint8_t buffer[1 << 14];
} decoder;

static void decoder_free(decoder *d) {
    for (int64_t i = 0; d->recent && i <= d->window; i++) free(d->recent[i].items);
    free(d->recent);
    free(d->parts.items);
}

// A failure is kept, and from then on every bit is 1, so that each code ends at once.
static void fill(decoder *d, int wanted) {
    swr_error *error = &d->error;
    while (d->bits < wanted) {
        if (d->at == d->size && error->status == SWR_OK) {
            d->at = d->size = 0;
            if (swr_bytes_read(d->bytes, d->buffer, sizeof d->buffer, &d->size, error) == SWR_OK &&
                d->size == 0)
                swr_error_set(error, SWR_ERROR_INPUT,
                              "it ends before its last node; it is truncated or was cut short");
        }
        d->word |= (uint64_t)(error->status == SWR_OK ? d->buffer[d->at++] : 0xff) << (56 - d->bits);
        d->bits += 8;
    }
}

static int64_t damaged(decoder *d) {
    if (d->error.status == SWR_OK)
        swr_error_set(&d->error, SWR_ERROR_INPUT,
                      "the bit stream is damaged, or does not match its .properties file");
    return 0;
}

static int64_t read_bits(decoder *d, int64_t count) {
    if (count == 0 || count > LONGEST_CODE) return count ? damaged(d) : 0;
    fill(d, (int)count);
    int64_t value = (int64_t)(d->word >> (64 - count));
    d->word <<= count;
    d->bits -= (int)count;
    return value;
}

static int64_t read_unary(decoder *d) {
    int64_t zeros = 0;
    for (fill(d, 1); d->word == 0; fill(d, 1)) {
        zeros += d->bits;
        d->bits = 0;
    }
    int more = __builtin_clzll(d->word);
    d->word = d->word << more << 1;
    d->bits -= more + 1;
    return zeros + more;
}

static int64_t with_leading_one(decoder *d, int64_t bits) {
    return bits > LONGEST_CODE ? damaged(d) : ((int64_t)1 << bits) + read_bits(d, bits) - 1;
}

static int64_t read_code(decoder *d, code kind) {
    int64_t prefix = read_unary(d);
    if (kind == UNARY) return prefix;
    if (kind != ZETA) return with_leading_one(d, kind == DELTA ? with_leading_one(d, prefix) : prefix);
    if ((prefix + 1) * d->zeta > LONGEST_CODE) return damaged(d);
    int64_t least = (int64_t)1 << prefix * d->zeta, value = read_bits(d, (prefix + 1) * d->zeta - 1);
    return value < least ? value + least - 1 : 2 * value + read_bits(d, 1) - 1;
}

static int64_t signed_of(int64_t natural) { return natural % 2 ? -(natural + 1) / 2 : natural / 2; }

static void add_range(decoder *d, int64_t first, int64_t count, int64_t degree) {
    if (first < 0 || first + count > d->nodes || d->parts.count + count > degree) damaged(d);
    for (int64_t i = 0; i < count && d->error.status == SWR_OK; i++)
        d->parts.items[d->parts.count++] = (int32_t)(first + i);
}

static void copy_blocks(decoder *d, int64_t node, int64_t degree) {
    int64_t back = d->window ? read_code(d, d->codes[REFERENCES]) : 0;
    if (back > MIN(d->window, node)) back = damaged(d);
    if (back == 0) return;
    const successors *model = &d->recent[(node - back) % (d->window + 1)];
    int64_t count = read_code(d, d->codes[BLOCK_COUNT]), at = 0;
    // Blocks are copied and skipped in turn, and the last runs to the end.
    for (int64_t block = 0; block <= count && d->error.status == SWR_OK; block++) {
        int64_t size = block == count ? model->count - at : read_code(d, d->codes[BLOCKS]) + (block > 0);
        if (size > model->count - at) size = damaged(d);
        for (int64_t i = 0; block % 2 == 0 && i < size; i++) add_range(d, model->items[at + i], 1, degree);
        at += size;
    }
}

// Leaves three ascending runs in `parts`, which end at `ends`.
static void read_parts(decoder *d, int64_t node, int64_t degree, int64_t ends[3]) {
    copy_blocks(d, node, degree);
    ends[0] = d->parts.count;
    int64_t intervals = d->parts.count < degree && d->shortest_interval ? read_code(d, GAMMA) : 0;
    for (int64_t i = 0, end = 0; i < intervals && d->error.status == SWR_OK; i++) {
        int64_t first = i ? end + 1 + read_code(d, GAMMA) : node + signed_of(read_code(d, GAMMA));
        end = first + read_code(d, GAMMA) + d->shortest_interval;
        add_range(d, first, end - first, degree);
    }
    ends[1] = d->parts.count;
    for (int64_t last = 0; d->parts.count < degree && d->error.status == SWR_OK;
         add_range(d, last, 1, degree)) {
        int64_t gap = read_code(d, d->codes[RESIDUALS]);
        last = d->parts.count == ends[1] ? node + signed_of(gap) : last + gap + 1;
    }
    ends[2] = d->parts.count;
}

static swr_status read_node(decoder *d, int64_t node, int64_t arcs_left, successors *own, swr_error *error) {
    int64_t degree = read_code(d, d->codes[OUTDEGREES]), ends[3] = {0};
    if (degree > MIN(d->nodes, arcs_left)) degree = damaged(d);
    own->count = d->parts.count = 0;
    RESERVE(own->items, own->capacity, degree);
    RESERVE(d->parts.items, d->parts.capacity, degree);
    if (degree) read_parts(d, node, degree, ends);
    TRY(swr_error_forward(&d->error, error));
    for (int64_t at[] = {0, ends[0], ends[1]}; own->count < degree;) {
        int least = -1;
        for (int i = 0; i < 3; i++)
            if (at[i] < ends[i] && (least < 0 || d->parts.items[at[i]] < d->parts.items[at[least]]))
                least = i;
        own->items[own->count++] = d->parts.items[at[least]++];
    }
    return SWR_OK;
}

static swr_status read_flags(decoder *d, swr_span flags, swr_error *error) {
    static const char *const fields[FIELDS] = {"OUTDEGREES_", "REFERENCES_", "BLOCK_COUNT_", "BLOCKS_",
                                               "RESIDUALS_"};
    static const char *const codes[] = {"GAMMA", "DELTA", "UNARY", "ZETA"};
    d->codes[REFERENCES] = UNARY;
    d->codes[RESIDUALS] = ZETA;
    while (flags.size) {
        swr_span flag = swr_span_trim(swr_span_cut(&flags, '|'));
        bool known = swr_span_starts(flag, "OFFSETS_");
        for (int i = 0; i < FIELDS * COUNT_OF(codes); i++) {
            if (!swr_span_starts(flag, fields[i % FIELDS]) || !swr_span_ends(flag, codes[i / FIELDS]))
                continue;
            d->codes[i % FIELDS] = (code)(i / FIELDS);
            known = true;
        }
        if (!known)
            return REFUSE(
                "the compression flag %.*s is not read; recompress the graph with the default codes",
                SHOWN(flag));
    }
    return SWR_OK;
}

static swr_status configure(decoder *d, const char *properties, swr_error *error) {
    const struct {
        const char *key;
        int64_t *value, most;
    } numbers[] = {{"nodes", &d->nodes, INT32_MAX - 1},
                   {"arcs", &d->arcs, INT64_MAX},
                   {"windowsize", &d->window, LARGEST_WINDOW},
                   {"minintervallength", &d->shortest_interval, INT32_MAX},
                   {"zetak", &d->zeta, 16}};
    if (!properties) return REFUSE("a WebGraph file needs its .properties file beside it");
    swr_span kind = swr_property(properties, "graphclass"), version = swr_property(properties, "version");
    if (!swr_span_ends(kind, "BVGraph") || (version.size && !swr_span_is(version, "0")) ||
        swr_span_is(swr_property(properties, "endianness"), "little"))
        return REFUSE("its class is \"%.*s\", and only version 0 of the big-endian BVGraph is read",
                      SHOWN(kind));
    d->zeta = 3;
    for (int i = 0; i < COUNT_OF(numbers); i++) {
        swr_span text = swr_property(properties, numbers[i].key);
        if ((text.size || !*numbers[i].value) &&
            (!swr_parse_count(text, numbers[i].value) || *numbers[i].value > numbers[i].most || d->zeta == 0))
            return REFUSE("its .properties file should give %s, up to the limit of %" PRId64, numbers[i].key,
                          numbers[i].most);
    }
    return read_flags(d, swr_property(properties, "compressionflags"), error);
}

swr_status swr_read_webgraph(swr_reader *reader, swr_bytes *bytes, swr_error *error) {
    CLEANUP(decoder_free) decoder d = {bytes};
    int64_t arcs = 0;
    TRY(configure(&d, reader->properties, error));
    TRY(swr_builder_declare_range(reader->builder, 0, d.nodes, error));
    TRY(swr_require_memory(14 * (double)d.arcs, "a graph of the declared arcs", error));
    NEW_ZEROED(d.recent, d.window + 1);
    for (int64_t node = 0; node < d.nodes; node++) {
        successors *own = &d.recent[node % (d.window + 1)];
        if (node % 65536 == 0)
            TRY(swr_builder_progress(reader->builder, (double)node / (double)d.nodes, error));
        TRY(read_node(&d, node, d.arcs - arcs, own, error));
        for (int64_t i = 0; i < own->count; i++)
            TRY(swr_reader_add(reader, (swr_key)node, (swr_key)own->items[i], 1, false, error));
        arcs += own->count;
    }
    return swr_reader_check_count(reader, "arcs", d.arcs, arcs, error);
}
