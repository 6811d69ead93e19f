// Compression, known by its magic number. A stream that is cut short or damaged is an error.
#include "formats/source/bytes.h"

#include <zlib.h>

enum { PACKED_BYTES = 1 << 16, GZIP_WINDOW = 15 + 16, MOST_LAYERS = 4 };

typedef struct {
    swr_bytes bytes;
    z_stream stream;
    bool between_members;
    unsigned char packed[PACKED_BYTES];
} gzip_layer;

static swr_status pull_gzip(swr_bytes *self, char *out, size_t size, size_t *got, swr_error *error) {
    gzip_layer *layer = (gzip_layer *)self;
    z_stream *stream = &layer->stream;
    stream->next_out = (Bytef *)out;
    stream->avail_out = (uInt)MIN(size, 1u << 30);
    while ((char *)stream->next_out == out) {
        if (stream->avail_in == 0) {
            size_t count;
            TRY(swr_bytes_read(self->inner, layer->packed, sizeof layer->packed, &count, error));
            if (count == 0 && layer->between_members) break;
            if (count == 0) return REFUSE("the gzip stream is truncated: it was cut short; fetch or copy the file again");
            stream->next_in = layer->packed;
            stream->avail_in = (uInt)count;
        }
        // Tape blocks pad the last member with zeros.
        for (; layer->between_members && stream->avail_in && *stream->next_in == 0; stream->avail_in--) stream->next_in++;
        if (stream->avail_in == 0) continue;
        int result = inflate(stream, Z_NO_FLUSH);
        layer->between_members = result == Z_STREAM_END;
        if (result == Z_STREAM_END) inflateReset(stream);
        else if (result == Z_MEM_ERROR) return FAIL(SWR_ERROR_MEMORY, "out of memory while decompressing");
        else if (result != Z_OK) return REFUSE("the gzip stream is damaged (%s); fetch or copy the file again", stream->msg ? stream->msg : "no cause given");
    }
    *got = (size_t)((char *)stream->next_out - out);
    return SWR_OK;
}

static void release_gzip(swr_bytes *self) { inflateEnd(&((gzip_layer *)self)->stream); }

static swr_status push_gzip(swr_bytes **bytes, swr_error *error) {
    TRY(swr_bytes_push(bytes, sizeof(gzip_layer), error));
    if (inflateInit2(&((gzip_layer *)*bytes)->stream, GZIP_WINDOW) != Z_OK) return FAIL(SWR_ERROR_MEMORY, "out of memory while decompressing");
    (*bytes)->pull = pull_gzip;
    (*bytes)->release = release_gzip;
    return SWR_OK;
}

swr_status swr_bytes_decompress(swr_bytes **bytes, swr_error *error) {
    for (int layers = 0; layers <= MOST_LAYERS; layers++) {
        swr_span head;
        TRY(swr_bytes_peek(*bytes, &head, error));
        if (!HAS_MAGIC(head, "\x1f\x8b")) return SWR_OK;
        TRY(push_gzip(bytes, error));
    }
    return REFUSE("it is compressed more than %d times over, which is the limit", MOST_LAYERS);
}
