#include "formats/source/text.h"

#include "formats/source/encoding.h"
#include "support/scan.h"

enum { BLOCK_BYTES = 256 << 10, FEWEST_FIRST_LINES = 6 };
// A block that is fetched on its own reads so much further, for the end of its last line.
enum { OVERLAP_BYTES = 4096 };
// A census costs too much to take for a single row.
enum { SHORT_TEXT = 256 };

typedef struct {
    int64_t lines;
    bool returns_or_zeros, beyond_ascii;
} census;

// One pass at the speed of the cache, so that plain text pays nearly nothing for the rare cases.
static census take_census(swr_span text) {
    census result = {0};
    swr_sixteen odd = {0}, all = {0}, next;
    size_t at = 0;
    while (at + sizeof next <= text.size) {
        swr_sixteen ends = {0};
        for (size_t stop = MIN(text.size - sizeof next + 1, at + 255 * sizeof next); at < stop;
             at += sizeof next) {
            next = swr_load_sixteen(text.data + at);
            ends -= (swr_sixteen)(next == '\n');
            odd |= (swr_sixteen)(next == '\r') | (swr_sixteen)(next == 0);
            all |= next;
        }
        for (size_t lane = 0; lane < sizeof next; lane++) result.lines += ends[lane];
    }
    for (; at < text.size; at++) {
        result.lines += text.data[at] == '\n';
        odd[0] |= text.data[at] == '\r' || text.data[at] == 0;
        all[0] |= (uint8_t)text.data[at];
    }
    for (size_t lane = 0; lane < sizeof next; lane++) {
        result.returns_or_zeros |= odd[lane] != 0;
        result.beyond_ascii |= all[lane] >= 0x80;
    }
    return result;
}

int64_t swr_count_lines(swr_span text) {
    if (text.size > SHORT_TEXT) return take_census(text).lines;
    int64_t lines = 0;
    for (size_t size; (size = text.size);) lines += swr_span_cut(&text, '\n').size < size;
    return lines;
}

static swr_span block_from(const swr_block *block, int64_t start) {
    return (swr_span){block->data + start, (size_t)(block->size - start)};
}

static swr_status refuse_binary(swr_text *text, swr_span raw, swr_error *error) {
    const char *zero = memchr(raw.data, 0, raw.size);
    if (!zero) return SWR_OK;
    text->line = text->lines_made + 1 + swr_count_lines(swr_span_between(raw.data, zero));
    return REFUSE("there is a zero byte here, so the file is binary or damaged, not text; if it is UTF-16, "
                  "give `encoding`");
}

static void unify_line_ends(swr_block *block, int64_t start) {
    char *data = block->data;
    int64_t kept = start;
    for (int64_t at = start, size = block->size; at < size; at++) {
        char c = data[at];
        data[kept] = (char)(c == '\r' ? '\n' : c);
        kept += !(c == '\r' && at + 1 < size && data[at + 1] == '\n');
    }
    block->size = kept;
}

static swr_status clean(swr_text *text, swr_block *block, int64_t start, swr_error *error) {
    census found = take_census(block_from(block, start));
    if (found.returns_or_zeros) {
        unify_line_ends(block, start);
        TRY(refuse_binary(text, block_from(block, start), error));
        found.lines = swr_count_lines(block_from(block, start));
    }
    if (found.beyond_ascii) TRY(swr_make_utf8(text, block, start, error));
    text->lines_made += found.lines;
    return SWR_OK;
}

// One past the last line end at or after `from`, or -1. A final CR may be half of a CRLF, so it waits.
static int64_t last_boundary(const swr_text *text, const swr_block *block, int64_t from) {
    for (int64_t at = block->size - 1; at >= from; at--) {
        char c = block->data[at];
        if (c == '\n' || (c == '\r' && at + 1 < block->size) || (c == '>' && text->markup) ||
            (c == ',' && text->json))
            return at + 1;
    }
    return -1;
}

static swr_status read_to_boundary(swr_text *text, swr_block *block, int64_t start, int64_t *boundary,
                                   swr_error *error) {
    for (*boundary = -1; *boundary < 0;) {
        int64_t searched = MAX(start, block->size - 1);
        size_t got;
        RESERVE(block->data, block->capacity, block->size + BLOCK_BYTES + SWR_BLOCK_SLACK + 1);
        TRY(swr_bytes_read(text->bytes, block->data + block->size, BLOCK_BYTES, &got, error));
        block->size += (int64_t)got;
        text->ended = got < BLOCK_BYTES;
        if (text->ended && block->size > start && block->data[block->size - 1] != '\n')
            block->data[block->size++] = '\n';
        *boundary = text->ended ? block->size : last_boundary(text, block, searched);
        if (*boundary >= 0) break;
        TRY(refuse_binary(text, block_from(block, searched), error));
        if (block->size - start > SWR_LONGEST_LINE) {
            text->line = text->lines_made + 1;
            return REFUSE("this line is longer than the limit of %d MiB", SWR_LONGEST_LINE >> 20);
        }
    }
    return SWR_OK;
}

static swr_status append_lines(swr_text *text, swr_block *block, swr_error *error) {
    int64_t start = block->size, boundary;
    RESERVE(block->data, block->capacity, start + text->carry.count + SWR_BLOCK_SLACK);
    if (text->ended) return SWR_OK;
    text->line = 0;
    if (text->carry.count) memcpy(block->data + start, text->carry.items, (size_t)text->carry.count);
    block->size += text->carry.count;
    TRY(read_to_boundary(text, block, start, &boundary, error));
    RESERVE(text->carry.items, text->carry.capacity, block->size - boundary + 1);
    text->carry.count = block->size - boundary;
    memcpy(text->carry.items, block->data + boundary, (size_t)text->carry.count);
    block->size = boundary;
    TRY(clean(text, block, start, error));
    memset(block->data + block->size, 0, SWR_BLOCK_SLACK);
    return SWR_OK;
}

// Follows the quotes from `at` to the end of the block, and says whether one is then open.
static bool follow_quotes(const swr_block *block, int64_t at, char delimiter, bool open) {
    const char *end = block->data + block->size;
    for (const char *quote = block->data + at; (quote = memchr(quote, '"', (size_t)(end - quote))); quote++) {
        if (open) {
            open = quote[1] == '"';
            quote += open;
            continue;
        }
        const char *before = quote;
        while (before > block->data && before[-1] == ' ') before--;
        open = before == block->data || before[-1] == delimiter || before[-1] == '\n';
    }
    return open;
}

static swr_status close_quotes(swr_text *text, swr_block *block, int64_t from, swr_error *error) {
    for (bool open = false; text->quoting && (open = follow_quotes(block, from, text->quoting, open));) {
        // The parser reports a quote that is still open.
        if (text->ended || block->size > SWR_LONGEST_LINE) break;
        from = block->size;
        TRY(append_lines(text, block, error));
    }
    return SWR_OK;
}

static swr_status make_block(swr_text *text, swr_block *block, swr_error *error) {
    block->size = 0;
    block->first_line = text->lines_made + 1;
    TRY(append_lines(text, block, error));
    return close_quotes(text, block, 0, error);
}

swr_status swr_text_respect_quotes(swr_text *text, char delimiter, swr_error *error) {
    text->quoting = delimiter;
    int64_t start = text->rest.data - text->current.data;
    TRY(close_quotes(text, &text->current, start, error));
    text->rest = block_from(&text->current, start);
    return SWR_OK;
}

swr_status swr_text_refill(swr_text *text, swr_error *error) {
    if (text->rest.size || text->ended) return SWR_OK;
    TRY(make_block(text, &text->current, error));
    text->rest = block_from(&text->current, 0);
    text->next_line = text->current.first_line;
    return SWR_OK;
}

swr_status swr_text_open(swr_text *text, swr_bytes **bytes, const char *encoding, swr_error *error) {
    *text = (swr_text){.bytes = TAKE(*bytes)};
    TRY(swr_choose_encoding(text, encoding, error));
    TRY(swr_text_refill(text, error));
    // A format shows only in several lines, however long they are.
    while (text->lines_made < FEWEST_FIRST_LINES && !text->ended && !text->markup && !text->json)
        TRY(append_lines(text, &text->current, error));
    text->rest = block_from(&text->current, 0);
    return SWR_OK;
}

void swr_text_close(swr_text *text) {
    swr_bytes_close(&text->bytes);
    free(text->current.data);
    free(text->carry.items);
    *text = (swr_text){0};
}

void swr_text_skip(swr_text *text, size_t size) {
    text->line = text->next_line;
    text->next_line += swr_count_lines((swr_span){text->rest.data, size});
    text->rest = swr_span_after(text->rest, size);
}

swr_status swr_text_line(swr_text *text, swr_span *line, swr_error *error) {
    TRY(swr_text_refill(text, error));
    bool any = text->rest.size > 0;
    *line = any ? swr_span_cut(&text->rest, '\n') : (swr_span){0};
    text->line = any ? text->next_line++ : 0;
    return SWR_OK;
}

swr_status swr_text_content_line(swr_text *text, const char *marks, swr_span *line, swr_error *error) {
    do {
        TRY(swr_text_line(text, line, error));
        *line = swr_span_trim(*line);
    } while (line->data && (line->size == 0 || strchr(marks, line->data[0])));
    return SWR_OK;
}

swr_status swr_text_word(swr_text *text, swr_span *line, swr_span *word, swr_error *error) {
    while (!(*word = swr_span_word(line)).size) {
        TRY(swr_text_line(text, line, error));
        if (!line->data) break;
    }
    return SWR_OK;
}

swr_status swr_text_take_block(swr_text *text, swr_block *block, swr_error *error) {
    if (!text->rest.size) return make_block(text, block, error);
    RESERVE(block->data, block->capacity, (int64_t)text->rest.size + SWR_BLOCK_SLACK);
    memcpy(block->data, text->rest.data, text->rest.size + SWR_BLOCK_SLACK);
    block->size = (int64_t)text->rest.size;
    block->first_line = text->next_line;
    text->rest = swr_span_after(text->rest, text->rest.size);
    return SWR_OK;
}

swr_stretch swr_text_stretch(const swr_text *text) {
    int64_t offset = swr_bytes_offset(text->bytes) - text->carry.count;
    if (offset <= 0 || text->ended || text->windows || text->markup || text->json) return (swr_stretch){0};
    return (swr_stretch){offset, MAX(text->bytes->size - offset - OVERLAP_BYTES, 0) / BLOCK_BYTES, offset};
}

// A block has the lines that begin within its part of the file.
swr_fetched swr_text_fetch(const swr_text *text, const swr_stretch *stretch, int64_t index,
                           swr_block *block) {
    const swr_fetched none = {0};
    int64_t offset = stretch->offset + index * BLOCK_BYTES - 1, size = BLOCK_BYTES + OVERLAP_BYTES;
    if (block->capacity < size + SWR_BLOCK_SLACK &&
        swr_grow(&block->data, &block->capacity, size + SWR_BLOCK_SLACK, 1, NULL) != SWR_OK)
        return none;
    if (!swr_bytes_read_at(text->bytes, offset, block->data, size)) return none;
    const char *before = index ? memchr(block->data, '\n', OVERLAP_BYTES) : block->data,
               *last = memchr(block->data + BLOCK_BYTES, '\n', OVERLAP_BYTES);
    if (!before || !last) return none;
    int64_t start = before + 1 - block->data, end = offset + (block->size = last + 1 - block->data);
    census found = take_census(block_from(block, start));
    if (found.returns_or_zeros) {
        if (swr_span_has(block_from(block, start), 0)) return none;
        unify_line_ends(block, start);
        found.lines = swr_count_lines(block_from(block, start));
    }
    if (found.beyond_ascii && !swr_is_plain_utf8(block_from(block, start))) return none;
    block->data[start - 1] = '\n';
    memset(block->data + block->size, 0, SWR_BLOCK_SLACK);
    if (text->quoting && follow_quotes(block, start, text->quoting, false)) return none;
    return (swr_fetched){block_from(block, start), found.lines, end, found.beyond_ascii};
}

bool swr_text_accept(swr_text *text, swr_stretch *stretch, swr_fetched fetched, swr_block *block) {
    if ((stretch->has_ended |= !fetched.lines.data)) return false;
    block->first_line = text->lines_made + 1;
    text->lines_made += fetched.line_count;
    text->surely_utf8 |= fetched.beyond_ascii;
    stretch->accepted_end = fetched.end;
    return true;
}

swr_status swr_text_end_stretch(swr_text *text, const swr_stretch *stretch, swr_error *error) {
    if (stretch->accepted_end == stretch->offset) return SWR_OK;
    text->carry.count = 0;
    return swr_bytes_seek(text->bytes, stretch->accepted_end, error);
}

swr_status swr_text_locate(const swr_text *text, const char *name, swr_status status, swr_error *error) {
    if (strcmp(name, "-") == 0) name = "standard input";
    if (status == SWR_ERROR_INPUT && text && text->line)
        swr_error_prefix(error, "%s:%" PRId64 ": ", name, text->line);
    else if (status != SWR_OK && status != SWR_CANCELLED)
        swr_error_prefix(error, "%s: ", name);
    return status;
}

swr_status swr_chars_append(swr_chars *chars, swr_span text, swr_error *error) {
    if (chars->count + (int64_t)text.size > SWR_LONGEST_LINE)
        return REFUSE("a value is longer than the limit of %d MiB", SWR_LONGEST_LINE >> 20);
    RESERVE(chars->items, chars->capacity, chars->count + (int64_t)text.size + 1);
    if (text.size) memcpy(chars->items + chars->count, text.data, text.size);
    chars->count += (int64_t)text.size;
    return SWR_OK;
}
