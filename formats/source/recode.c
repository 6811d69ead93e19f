// Any encoding that iconv knows, to UTF-8.
#include "formats/source/bytes.h"

#include <errno.h>
#include <iconv.h>

typedef struct {
    swr_bytes bytes;
    iconv_t converter;
    char encoding[40];
    int64_t lines;
    size_t raw_size;
    swr_span ready;
    char raw[1 << 14], converted[1 << 16];
} recode_layer;

static swr_status convert_more(recode_layer *layer, swr_error *error) {
    size_t count;
    TRY(swr_bytes_read(layer->bytes.inner, layer->raw + layer->raw_size, sizeof layer->raw - layer->raw_size,
                       &count, error));
    char *in = layer->raw, *out = layer->converted;
    size_t room = sizeof layer->converted;
    layer->raw_size += count;
    bool invalid =
        iconv(layer->converter, &in, &layer->raw_size, &out, &room) == (size_t)-1 && errno == EILSEQ;
    // Some converters hold a letter back, in case an accent follows.
    if (count == 0) iconv(layer->converter, NULL, NULL, &out, &room);
    for (const char *at = layer->converted; at < out; at++) layer->lines += *at == '\n';
    if (invalid)
        return REFUSE("line %" PRId64 " is not valid %s; `encoding` names another encoding", layer->lines + 1,
                      layer->encoding);
    if (count == 0 && layer->raw_size && out == layer->converted)
        return REFUSE("it was cut short in the middle of a %s character", layer->encoding);
    memmove(layer->raw, in, layer->raw_size);
    layer->ready = swr_span_between(layer->converted, out);
    return SWR_OK;
}

static swr_status pull_recoded(swr_bytes *self, char *out, size_t size, size_t *got, swr_error *error) {
    recode_layer *layer = (recode_layer *)self;
    for (bool last = false; !layer->ready.size && !last;) {
        last = self->inner->ended && self->inner->ahead_at == self->inner->ahead_size;
        TRY(convert_more(layer, error));
    }
    *got = MIN(size, layer->ready.size);
    memcpy(out, layer->ready.data, *got);
    layer->ready = swr_span_after(layer->ready, *got);
    return SWR_OK;
}

static void release_recoded(swr_bytes *self) { iconv_close(((recode_layer *)self)->converter); }

swr_status swr_bytes_recode(swr_bytes **bytes, const char *encoding, swr_error *error) {
    TRY(swr_bytes_push(bytes, sizeof(recode_layer), error));
    recode_layer *layer = (recode_layer *)*bytes;
    layer->converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)layer->converter == -1)
        return REFUSE("\"%.40s\" is not a known encoding; `iconv -l` lists them", encoding);
    snprintf(layer->encoding, sizeof layer->encoding, "%s", encoding);
    layer->bytes.pull = pull_recoded;
    layer->bytes.release = release_recoded;
    return SWR_OK;
}
