// Compression, known by its magic number. Streams may follow each other, and every byte must belong to a
// whole one, so a file that is cut short or damaged anywhere is an error.
#include "formats/source/codecs.h"

enum { PACKED_BYTES = 1 << 17, MOST_LAYERS = 4 };

typedef struct {
    swr_bytes bytes;
    const swr_codec *codec;
    swr_flow flow;
    bool in_stream;
    uint8_t packed[PACKED_BYTES];
    _Alignas(64) char state[];
} layer;

// The gzip inflater needs a stream's header in one piece.
static swr_status top_up(layer *l, swr_error *error) {
    swr_flow *flow = &l->flow;
    size_t count;
    if (flow->in_size >= (l->in_stream ? 1 : PACKED_BYTES / 2) || (l->bytes.inner->ended && flow->in_size))
        return SWR_OK;
    if (flow->in_size) memmove(l->packed, flow->in, flow->in_size);
    TRY(swr_bytes_read(l->bytes.inner, l->packed + flow->in_size, PACKED_BYTES - flow->in_size, &count,
                       error));
    flow->in = l->packed;
    flow->in_size += count;
    return SWR_OK;
}

static swr_status pull(swr_bytes *self, char *out, size_t size, size_t *got, swr_error *error) {
    layer *l = (layer *)self;
    swr_flow *flow = &l->flow;
    const char *name = l->codec->name;
    for (*got = 0; *got == 0;) {
        TRY(top_up(l, error));
        bool starved = flow->in_size == 0;
        if (!l->in_stream && starved) break;
        // Tape blocks, and xz itself, pad a stream with zeros.
        if (!l->in_stream && *flow->in == 0) {
            for (; flow->in_size && *flow->in == 0; flow->in_size--) flow->in++;
            continue;
        }
        flow->out = (uint8_t *)out;
        flow->out_size = MIN(size, 1u << 30);
        swr_step_outcome outcome =
            l->in_stream || l->codec->reset(l->state) ? l->codec->step(l->state, flow) : SWR_LACKS_MEMORY;
        if (outcome == SWR_LACKS_MEMORY)
            return FAIL(SWR_ERROR_MEMORY,
                        "out of memory: the %s stream needs a larger window than there is room for", name);
        if (outcome == SWR_DAMAGED)
            return REFUSE("the %s stream is damaged; fetch or copy the file again", name);
        l->in_stream = outcome == SWR_GOES_ON;
        *got = (size_t)((char *)flow->out - out);
        if (starved && l->in_stream && *got == 0)
            return REFUSE("the %s stream is truncated: it was cut short; fetch or copy the file again", name);
    }
    const swr_bytes *file = self;
    while (file->inner) file = file->inner;
    return swr_check_expansion(file->position, self->position += (int64_t)*got, error);
}

static void release(swr_bytes *self) {
    layer *l = (layer *)self;
    if (l->codec->release) l->codec->release(l->state);
}

swr_status swr_bytes_decompress(swr_bytes **bytes, swr_error *error) {
    for (int layers = 0; layers <= MOST_LAYERS; layers++) {
        swr_span head;
        TRY(swr_bytes_peek(*bytes, &head, error));
        const swr_codec *codec = swr_find_codec(head);
        if (!codec) return SWR_OK;
        if (!codec->state_bytes) return swr_lacks_library(codec->name, codec->library, error);
        TRY(swr_bytes_push(bytes, sizeof(layer) + codec->state_bytes, error));
        ((layer *)*bytes)->codec = codec;
        (*bytes)->pull = pull;
        (*bytes)->release = release;
    }
    return REFUSE("it is compressed more than %d times over, which is the limit", MOST_LAYERS);
}
