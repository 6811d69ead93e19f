#include "formats/readers/dot_tokens.h"

#include "formats/readers/evidence.h"

static swr_status next_line(swr_dot_tokens *t, const char *inside, swr_error *error) {
    TRY(swr_text_line(t->text, &t->line, error));
    return t->line.data || !inside ? SWR_OK : REFUSE("it ends inside %s; it was cut short", inside);
}

// Leaves the line without data at the end.
static swr_status skip_space(swr_dot_tokens *t, swr_error *error) {
    for (;;) {
        t->line = swr_span_trim(t->line);
        if (swr_span_starts(t->line, "/*")) {
            const char *close;
            for (t->line = swr_span_after(t->line, 2);
                 !(close = memmem(t->line.data, t->line.size, "*/", 2));)
                TRY(next_line(t, "a comment", error));
            t->line = swr_span_between(close + 2, t->line.data + t->line.size);
            continue;
        }
        if (t->line.size && t->line.data[0] != '#' && !swr_span_starts(t->line, "//")) return SWR_OK;
        TRY(next_line(t, NULL, error));
        if (!t->line.data) return SWR_OK;
    }
}

// Only a quote and a line's end can be escaped.
static swr_status read_quoted(swr_dot_tokens *t, swr_error *error) {
    for (t->line = swr_span_after(t->line, 1);;) {
        size_t plain = t->line.size ? MIN(strcspn(t->line.data, "\"\\\n"), t->line.size) : 0;
        TRY(swr_chars_append(&t->token, (swr_span){t->line.data, plain}, error));
        swr_span rest = t->line = swr_span_after(t->line, plain);
        if (swr_span_starts(rest, "\"")) break;
        bool quote = swr_span_starts(rest, "\\\"");
        TRY(swr_chars_append(&t->token,
                             !rest.size
                                 ? swr_span_of("\n")
                                 : (swr_span){rest.data + quote, rest.size == 1 ? 0 : 2 - (size_t)quote},
                             error));
        if (rest.size < 2)
            TRY(next_line(t, "a string", error));
        else
            t->line = swr_span_after(rest, 2);
    }
    t->line = swr_span_after(t->line, 1);
    return SWR_OK;
}

static swr_status read_html(swr_dot_tokens *t, swr_error *error) {
    t->line = swr_span_after(t->line, 1);
    for (int64_t depth = 1;;) {
        size_t at = 0;
        while (at < t->line.size && (depth += (t->line.data[at] == '<') - (t->line.data[at] == '>'))) at++;
        TRY(swr_chars_append(&t->token, (swr_span){t->line.data, at}, error));
        if (depth == 0) {
            t->line = swr_span_after(t->line, at + 1);
            return SWR_OK;
        }
        TRY(next_line(t, "an HTML string", error));
    }
}

static bool is_in_word(char c) {
    return swr_is_digit(c) || (swr_lower(c) >= 'a' && swr_lower(c) <= 'z') || c == '_' || c == '.' ||
           (uint8_t)c >= 0x80;
}

swr_status swr_dot_next(swr_dot_tokens *t, swr_error *error) {
    t->token.count = 0;
    t->kind = SWR_DOT_END;
    TRY(skip_space(t, error));
    if (!t->line.data) return SWR_OK;
    char first = t->line.data[0];
    t->kind = SWR_DOT_STRING;
    if (first == '<') return read_html(t, error);
    while (first == '"') {
        TRY(read_quoted(t, error));
        TRY(skip_space(t, error));
        if (!swr_span_starts(t->line, "+")) return SWR_OK;
        t->line = swr_span_after(t->line, 1);
        TRY(skip_space(t, error));
        if (!swr_span_starts(t->line, "\"")) return REFUSE("a string should follow the +");
    }
    size_t size = 1;
    bool number = first == '-' || first == '.' || swr_is_digit(first);
    t->kind = swr_span_starts(t->line, "->")   ? SWR_DOT_ARC
              : swr_span_starts(t->line, "--") ? SWR_DOT_EDGE
              : number || is_in_word(first)    ? SWR_DOT_WORD
                                               : (uint8_t)MAX(first, ' ');
    size += t->kind == SWR_DOT_ARC || t->kind == SWR_DOT_EDGE;
    // pydot writes 1e-05 without quotes.
    for (const char *at = t->line.data; t->kind == SWR_DOT_WORD && size < t->line.size; size++)
        if (!is_in_word(at[size]) && !(number && strchr("+-", at[size]) && swr_lower(at[size - 1]) == 'e' &&
                                       swr_is_digit(at[size + 1])))
            break;
    TRY(swr_chars_append(&t->token, (swr_span){t->line.data, size}, error));
    t->line = swr_span_after(t->line, size);
    return swr_refuse_hard_space(swr_chars_span(&t->token), error);
}
