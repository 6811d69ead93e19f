#include "formats/source/table.h"

#include "support/escape.h"

void swr_row_free(swr_row *row) {
    free(row->fields.items);
    free(row->unquoted.items);
    *row = (swr_row){0};
}

bool swr_is_plain_comment(swr_span line) {
    size_t mark = swr_span_starts(line, "//") ? 2 : line.size && swr_is_mark(line.data[0]);
    if (!mark || line.size == mark) return mark;
    return swr_is_blank(line.data[mark]) || swr_is_mark(line.data[mark]) || line.data[mark] == '\n';
}

static const char *skip_padding(const char *at, char delimiter) {
    while (*at == ' ' || (*at == '\t' && delimiter != '\t')) at++;
    return at;
}

static bool ends_field(char c, char delimiter) {
    return c == '\n' || c == delimiter || (delimiter == ' ' && c == '\t');
}

// Sets `after` past a quoted field, or to NULL where the quote is just part of a name, as in "Weird Al"
// Yankovic.
static swr_status find_closing_quote(const char *open, const char *end, char delimiter, const char **after,
                                     swr_error *error) {
    bool crossed = false;
    *after = NULL;
    const char *at = open + 1;
    for (; at < end && (*at != '"' || at[1] == '"'); at += *at == '"' ? 2 : 1) {
        if (*at == '\n' && delimiter == ' ') return SWR_OK;
        crossed |= *at == '\n';
    }
    if (at < end && ends_field(*(delimiter == ' ' ? at + 1 : skip_padding(at + 1, delimiter)), delimiter))
        *after = at + 1;
    else if (crossed)
        return REFUSE(
            "a quote opens here and is never closed; close it, or write it as \"\" inside a quoted field");
    return SWR_OK;
}

// Until now, a quoted field has been marked by keeping its quotes and adding this to its size.
#define QUOTED ((size_t)1 << 62)

static swr_status unquote(swr_row *row, char delimiter, swr_error *error) {
    RESERVE(row->unquoted.items, row->unquoted.capacity, (int64_t)row->line.size);
    char *out = row->unquoted.items;
    for (swr_span *field = row->fields.items; field < row->fields.items + row->fields.count; field++) {
        if (field->size < QUOTED) continue;
        bool spaced = field->data[field->size - QUOTED] == ' ';
        *field = (swr_span){field->data + 1, field->size - QUOTED - 2};
        if (swr_span_has(*field, '"')) {
            char *begin = out;
            for (size_t i = 0; i < field->size; i += field->data[i] == '"' ? 2 : 1) *out++ = field->data[i];
            *field = swr_span_between(begin, out);
        }
        if (swr_span_starts(*field, "'") &&
            (delimiter == ',' || delimiter == ';' ? swr_looks_like_formula(*field)
                                                  : spaced && swr_would_run(swr_span_after(*field, 1))))
            *field = swr_span_after(*field, 1);
    }
    return SWR_OK;
}

static swr_status split_fields(char delimiter, const char **cursor, const char *end, swr_row *row,
                               bool *quoted, swr_error *error) {
    for (const char *at = *cursor;; at++) {
        const char *begin = at = skip_padding(at, delimiter), *after = NULL;
        // After two fields, a remark may end a line that is separated by blanks.
        bool remark =
            *at == '#' && row->fields.count >= 2 && (delimiter == ' ' || (delimiter == '\t' && at[1] == ' '));
        if (remark) at = begin = rawmemchr(at, '\n');
        if (*at == '"') TRY(find_closing_quote(at, end, delimiter, &after, error));
        if (after) at = after;
        while (!ends_field(*at, delimiter)) at++;
        if (row->fields.count == SWR_MOST_FIELDS)
            return REFUSE("this row has more than %d fields, which is the limit", SWR_MOST_FIELDS);
        PUSH(row->fields, after ? (swr_span){begin, (size_t)(after - begin) + QUOTED}
                                : swr_span_trim(swr_span_between(begin, at)));
        *quoted |= after != NULL;
        *cursor = at;
        if (*at == '\n') return SWR_OK;
    }
}

swr_status swr_row_split(swr_dialect dialect, bool comments, swr_span *rest, swr_row *row, swr_error *error) {
    const char *at = rest->data, *end = at + rest->size, *first = skip_padding(at, dialect.delimiter);
    bool quoted = false;
    row->fields.count = row->count = 0;
    row->marked = comments && swr_is_mark(*first);
    if (comments && swr_is_plain_comment(swr_span_between(first, end)))
        at = rawmemchr(at, '\n');
    else
        TRY(split_fields(dialect.delimiter, &at, end, row, &quoted, error));
    row->line = swr_span_between(rest->data, at);
    if (quoted) TRY(unquote(row, dialect.delimiter, error));
    row->count = (int)row->fields.count;
    while (row->count && row->fields.items[row->count - 1].size == 0) row->count--;
    // DOS ends a file with Ctrl-Z.
    if (row->count == 1 && swr_span_is(row->fields.items[0], "\x1a")) row->count = 0;
    *rest = swr_span_between(at + 1, end);
    return SWR_OK;
}

swr_status swr_table_open(swr_table *table, swr_bytes **bytes, const char *encoding, int number_column,
                          swr_error *error) {
    TRY(swr_text_open(&table->text, bytes, encoding, error));
    if (table->text.json && number_column == 1) return SWR_OK;
    if (table->text.json) return REFUSE("this is JSON, not a list");
    if (table->text.markup) return REFUSE("this is XML or HTML, not a list");
    TRY(swr_sniff_dialect(table->text.rest, 0, number_column, &table->dialect, error));
    return table->dialect.delimiter == ' '
               ? SWR_OK
               : swr_text_respect_quotes(&table->text, table->dialect.delimiter, error);
}

swr_status swr_table_open_path(swr_table *table, const char *path, int number_column, swr_error *error) {
    SCOPED_BYTES *bytes = NULL;
    TRY(swr_bytes_open(path, &bytes, error));
    TRY(swr_bytes_decompress(&bytes, error));
    return swr_table_open(table, &bytes, NULL, number_column, error);
}

swr_status swr_next_row(swr_text *text, swr_dialect dialect, swr_row *row, swr_error *error) {
    for (row->count = 0; row->count == 0;) {
        TRY(swr_text_refill(text, error));
        text->line = text->rest.size ? text->next_line : 0;
        if (!text->rest.size) break;
        swr_span rest = text->rest;
        TRY(swr_row_split(dialect, true, &rest, row, error));
        swr_text_skip(text, text->rest.size - rest.size);
        if (strspn(row->line.data, " \t,;") == row->line.size) row->count = 0;
    }
    return SWR_OK;
}

swr_span swr_table_join(const swr_table *table, int first, int end) {
    swr_span begin = swr_row_field(&table->row, first), last = swr_row_field(&table->row, end - 1);
    if (table->dialect.delimiter != ' ' || end <= first + 1 || swr_span_has(table->row.line, '"'))
        return begin;
    return swr_span_between(begin.data, last.data + last.size);
}

void swr_table_close(swr_table *table) {
    swr_text_close(&table->text);
    swr_row_free(&table->row);
}
