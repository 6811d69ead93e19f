#include "formats/source/encoding.h"

#include "support/escape.h"

static const char *wide_encoding(swr_span head) {
    if (HAS_MAGIC(head, "\xff\xfe\0\0")) return "UTF-32LE";
    if (HAS_MAGIC(head, "\0\0\xfe\xff")) return "UTF-32BE";
    if (HAS_MAGIC(head, "\xff\xfe")) return "UTF-16LE";
    if (HAS_MAGIC(head, "\xfe\xff")) return "UTF-16BE";
    // Without a mark, UTF-16 shows as printable ASCII in every other byte.
    size_t little = 0, big = 0;
    for (size_t at = 0; at + 1 < head.size; at += 2) {
        little += head.data[at] >= '\t' && head.data[at + 1] == 0;
        big += head.data[at] == 0 && head.data[at + 1] >= '\t';
    }
    return little * 5 > head.size && little > 4 * big ? "UTF-16LE"
           : big * 5 > head.size && big > 4 * little  ? "UTF-16BE"
                                                      : NULL;
}

static const char *declared_encoding(swr_span head, char name[40]) {
    swr_span declaration = swr_span_cut(&head, '>');
    const char *key = swr_span_starts(declaration, "<?xml")
                          ? memmem(declaration.data, declaration.size, "encoding", 8)
                          : NULL;
    if (!key) return NULL;
    char copy[80];
    snprintf(copy, sizeof copy, "%.*s", (int)(declaration.data + declaration.size - key), key);
    // A file that says UTF-16 in single bytes has been saved again since.
    return sscanf(copy, "encoding = %*['\"]%39[^'\"]", name) == 1 &&
                   !swr_span_starts(swr_span_of(name), "utf")
               ? name
               : NULL;
}

swr_status swr_choose_encoding(swr_text *text, const char *given, swr_error *error) {
    swr_span head;
    char name[40];
    TRY(swr_bytes_peek(text->bytes, &head, error));
    const char *encoding = given ? given : wide_encoding(head);
    if (!encoding) encoding = declared_encoding(head, name);
    if (encoding && !swr_span_among(swr_span_of(encoding), "utf-8 utf8")) {
        TRY(swr_bytes_recode(&text->bytes, encoding, error));
        TRY(swr_bytes_peek(text->bytes, &head, error));
    }
    text->surely_utf8 = encoding || HAS_MAGIC(head, "\xef\xbb\xbf");
    for (; HAS_MAGIC(head, "\xef\xbb\xbf"); text->bytes->ahead_at += 3) head = swr_span_after(head, 3);
    while (head.size && strchr(" \t\r\n", head.data[0])) head = swr_span_after(head, 1);
    text->markup = swr_span_starts(head, "<?xml") || swr_span_starts(head, "<!") ||
                   swr_span_starts(head, "<graphml") || swr_span_starts(head, "<gexf") ||
                   swr_span_starts(head, "<html");
    bool object = swr_span_starts(head, "{"), list = swr_span_starts(head, "[");
    do head = swr_span_after(head, head.size > 0);
    while (head.size && strchr(" \t\r\n", head.data[0]));
    text->json = object ? swr_span_starts(head, "\"")
                        : list && (swr_span_starts(head, "[") || swr_span_starts(head, "{"));
    return SWR_OK;
}

char *swr_put_utf8(char *out, uint32_t code) {
    int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    *out++ = (char)(following ? 0xff80u >> following | code >> 6 * following : code);
    while (following--) *out++ = (char)(0x80 | (code >> 6 * following & 0x3f));
    return out;
}

// Unlike iconv's, this table has no gaps, so any single-byte text keeps its names distinct.
static swr_status convert_windows(swr_block *block, int64_t start, swr_error *error) {
    static const uint16_t high[32] = {0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021,
                                      0x2c6,  0x2030, 0x160,  0x2039, 0x152,  0x8d,   0x17d,  0x8f,
                                      0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                      0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
    int64_t size = block->size - start;
    RESERVE(block->data, block->capacity, start + 3 * size + SWR_BLOCK_SLACK);
    char *out = block->data + start;
    const uint8_t *in = memmove(out + 2 * size, out, (size_t)size);
    for (int64_t i = 0; i < size; i++)
        out = swr_put_utf8(out, in[i] >= 0x80 && in[i] < 0xa0 ? high[in[i] - 0x80] : in[i]);
    block->size = out - block->data;
    return SWR_OK;
}

// Joining files leaves their byte-order marks at the starts of lines.
static void drop_marks(swr_block *block, int64_t start) {
    char *data = block->data;
    if (block->size <= start || !memmem(data + start, (size_t)(block->size - start), "\xef\xbb\xbf", 3))
        return;
    int64_t kept = start;
    for (int64_t at = start; at < block->size; at++) {
        if ((kept == start || data[kept - 1] == '\n') && block->size - at > 3 &&
            memcmp(data + at, "\xef\xbb\xbf", 3) == 0)
            at += 2;
        else
            data[kept++] = data[at];
    }
    block->size = kept;
}

// Each byte is judged beside the three before it, which say whether it must continue a character, and how.
ALWAYS_INLINE swr_sixteen find_odd_bytes(const char *at) {
    swr_sixteen own = swr_load_sixteen(at), one = swr_load_sixteen(at - 1), two = swr_load_sixteen(at - 2),
                three = swr_load_sixteen(at - 3);
    return (swr_sixteen)((((one >= 0xc0) | (two >= 0xe0) | (three >= 0xf0)) ^ ((own & 0xc0) == 0x80)) |
                         ((own & 0xfe) == 0xc0) | (own > 0xf4) | ((one == 0xe0) & (own < 0xa0)) |
                         ((one == 0xed) & (own > 0x9f)) | ((one == 0xf0) & (own < 0x90)) |
                         ((one == 0xf4) & (own > 0x8f)) | ((two == 0xef) & (one == 0xbb) & (own == 0xbf)));
}

bool swr_is_plain_utf8(swr_span text) {
    enum { BEFORE = 3, STEP = sizeof(swr_sixteen) };
    swr_sixteen odd = {0};
    for (size_t at = 0; at <= text.size; at += STEP) {
        if (at && at + STEP <= text.size) {
            odd |= find_odd_bytes(text.data + at);
            continue;
        }
        char edge[BEFORE + STEP] = {0};
        size_t before = MIN(at, BEFORE);
        memcpy(edge + BEFORE - before, text.data + at - before, before + MIN(text.size - at, STEP));
        odd |= find_odd_bytes(edge + BEFORE);
    }
    return !swr_bits_of(odd);
}

swr_status swr_make_utf8(swr_text *text, swr_block *block, int64_t start, swr_error *error) {
    if (text->windows) return convert_windows(block, start, error);
    if (swr_is_plain_utf8((swr_span){block->data + start, (size_t)(block->size - start)})) {
        text->surely_utf8 = true;
        return SWR_OK;
    }
    int64_t valid = 0, invalid = 0, first_invalid = 0;
    for (int64_t at = start; at < block->size; at++) {
        if ((uint8_t)block->data[at] < 0x80) continue;
        int length = swr_utf8_length(block->data + at, (size_t)(block->size - at));
        if (length == 0 && invalid++ == 0) first_invalid = at;
        valid += length > 0;
        at += MAX(length - 1, 0);
    }
    if (invalid == 0) {
        text->surely_utf8 = true;
        drop_marks(block, start);
        return SWR_OK;
    }
    // A code page forms valid UTF-8 only by rare chance. With more than that, two encodings are mixed,
    // and one name could be spelt in both.
    if (text->surely_utf8 || 8 * valid > invalid) {
        text->line = text->lines_made + 1 +
                     swr_count_lines((swr_span){block->data + start, (size_t)(first_invalid - start)});
        return REFUSE("byte 0x%02x is not UTF-8, which the rest of the file is; save it in one encoding, or "
                      "name that with `encoding`",
                      (uint8_t)block->data[first_invalid]);
    }
    text->windows = true;
    return convert_windows(block, start, error);
}
