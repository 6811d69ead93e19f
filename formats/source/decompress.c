// Compression, known by its magic number. A stream that is cut short or damaged is an error.
// gzip is by far the commonest, so it has ISA-L's fast inflater; libarchive does the rest.
#include "formats/source/unpack.h"

#include <isa-l/igzip_lib.h>

enum { PACKED_BYTES = 1 << 17, MOST_LAYERS = 4 };

typedef struct {
    swr_bytes bytes;
    struct inflate_state state;
    bool in_member;
    uint8_t packed[PACKED_BYTES];
} gzip_layer;

// The inflater needs a member's header in one piece.
static swr_status top_up(gzip_layer *layer, swr_error *error) {
    struct inflate_state *state = &layer->state;
    size_t count;
    if (state->avail_in >= (layer->in_member ? 1 : PACKED_BYTES / 2) ||
        (layer->bytes.inner->ended && state->avail_in))
        return SWR_OK;
    if (state->avail_in) memmove(layer->packed, state->next_in, state->avail_in);
    TRY(swr_bytes_read(layer->bytes.inner, layer->packed + state->avail_in, PACKED_BYTES - state->avail_in,
                       &count, error));
    state->next_in = layer->packed;
    state->avail_in += (uint32_t)count;
    return SWR_OK;
}

static swr_status pull_gzip(swr_bytes *self, char *out, size_t size, size_t *got, swr_error *error) {
    gzip_layer *layer = (gzip_layer *)self;
    struct inflate_state *state = &layer->state;
    for (*got = 0; *got == 0;) {
        TRY(top_up(layer, error));
        bool starved = state->avail_in == 0;
        if (!layer->in_member) {
            if (starved) break;
            // Tape blocks pad the last member with zeros.
            if (*state->next_in == 0) {
                for (; state->avail_in && *state->next_in == 0; state->avail_in--) state->next_in++;
                continue;
            }
            isal_inflate_reset(state);
            state->crc_flag = ISAL_GZIP;
        }
        state->next_out = (uint8_t *)out;
        state->avail_out = (uint32_t)MIN(size, 1u << 30);
        if (isal_inflate(state) != ISAL_DECOMP_OK)
            return REFUSE("the gzip stream is damaged; fetch or copy the file again");
        layer->in_member = state->block_state != ISAL_BLOCK_FINISH;
        *got = (size_t)((char *)state->next_out - out);
        if (starved && layer->in_member && *got == 0)
            return REFUSE("the gzip stream is truncated: it was cut short; fetch or copy the file again");
    }
    return SWR_OK;
}

static swr_status push_gzip(swr_bytes **bytes, swr_error *error) {
    TRY(swr_bytes_push(bytes, sizeof(gzip_layer), error));
    isal_inflate_init(&((gzip_layer *)*bytes)->state);
    (*bytes)->pull = pull_gzip;
    return SWR_OK;
}

typedef struct {
    swr_bytes bytes;
    swr_unpacker unpacker;
} library_layer;

static swr_status pull_library(swr_bytes *self, char *out, size_t size, size_t *got, swr_error *error) {
    return swr_unpacker_read(&((library_layer *)self)->unpacker, out, size, got, error);
}

static void release_library(swr_bytes *self) { swr_unpacker_close(&((library_layer *)self)->unpacker); }

static swr_status push_library(swr_bytes **bytes, const char *kind, int (*support)(struct archive *),
                               swr_error *error) {
    TRY(swr_bytes_push(bytes, sizeof(library_layer), error));
    swr_unpacker *unpacker = &((library_layer *)*bytes)->unpacker;
    struct archive_entry *entry;
    (*bytes)->pull = pull_library;
    (*bytes)->release = release_library;
    TRY(swr_unpacker_create(unpacker, kind, error));
    if (support(unpacker->archive) != ARCHIVE_OK)
        return REFUSE("this build of libarchive cannot read %s; decompress the file first", kind);
    archive_read_support_format_raw(unpacker->archive);
    archive_read_support_format_empty(unpacker->archive);
    TRY(swr_unpacker_open(unpacker, (*bytes)->inner, error));
    TRY(swr_unpacker_next(unpacker, &entry, error));
    (*bytes)->ended = !entry;
    return SWR_OK;
}

swr_status swr_bytes_decompress(swr_bytes **bytes, swr_error *error) {
    for (int layers = 0; layers <= MOST_LAYERS; layers++) {
        swr_span head;
        TRY(swr_bytes_peek(*bytes, &head, error));
        bool skippable =
            head.size > 4 && (head.data[0] & 0xf0) == 0x50 && memcmp(head.data + 1, "\x2a\x4d\x18", 3) == 0;
        bool bzip2 = HAS_MAGIC(head, "BZh") && head.size >= 10 &&
                     (memcmp(head.data + 4, "1AY&SY", 6) == 0 || head.data[4] == 0x17);
        if (HAS_MAGIC(head, "\x1f\x8b"))
            TRY(push_gzip(bytes, error));
        else if (HAS_MAGIC(head, "\x28\xb5\x2f\xfd") || skippable)
            TRY(push_library(bytes, "zstd stream", archive_read_support_filter_zstd, error));
        else if (HAS_MAGIC(head, "\xfd"
                                 "7zXZ"))
            TRY(push_library(bytes, "xz stream", archive_read_support_filter_xz, error));
        else if (bzip2)
            TRY(push_library(bytes, "bzip2 stream", archive_read_support_filter_bzip2, error));
        else
            return SWR_OK;
    }
    return REFUSE("it is compressed more than %d times over, which is the limit", MOST_LAYERS);
}
