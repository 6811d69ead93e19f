#include "formats/source/literal.h"

// No byte grows more than "\x00" or a key of one digit does.
enum { MOST_GROWTH = 4 };

typedef struct {
    const char *at, *end;
    char *out;
    int depth;
    char *opens[SWR_DEEPEST_LITERAL]; // in the output. NULL: a call, as in np.int64(3)
    bool keyed[SWR_DEEPEST_LITERAL];
} speller;

static bool is_space(char c) { return swr_is_blank(c) || c == '\n' || c == '\r'; }
static bool is_in_word(char c) {
    return swr_is_digit(c) || (swr_lower(c) >= 'a' && swr_lower(c) <= 'z') || c == '_' || c == '.' ||
           c == '-' || c == '+';
}

static void copy_string(speller *s) {
    char quote = *s->at++;
    for (*s->out++ = '"'; s->at < s->end && *s->at != quote; s->at++) {
        bool escapes = *s->at == '\\' && s->at + 1 < s->end;
        s->at += escapes;
        if ((escapes && *s->at != '\'') || *s->at == '"') *s->out++ = '\\';
        s->out = escapes && *s->at == 'x' ? mempcpy(s->out, "u00", 3) : mempcpy(s->out, s->at, 1);
    }
    if (s->at < s->end) *s->out++ = '"';
    s->at += s->at < s->end;
}

static void open_bracket(speller *s, char bracket) {
    s->keyed[s->depth] = false;
    s->opens[s->depth++] = bracket ? s->out : NULL;
    if (bracket) *s->out++ = bracket;
}

// Braces around items without keys are a set.
static void close_bracket(speller *s) {
    char *open = s->opens[--s->depth];
    if (!open) return;
    s->out -= s->out[-1] == ',';
    if (!s->keyed[s->depth] && s->out > open + 1) *open = '[';
    *s->out++ = swr_closer_of(*open);
}

static void copy_word(speller *s, bool *has_tiny) {
    swr_span word = {s->at, 0};
    while (s->at < s->end && is_in_word(*s->at)) s->at++;
    word.size = (size_t)(s->at - word.data);
    const char *after = s->at, *exponent = memmem(word.data, word.size, "e-", 2);
    while (after < s->end && is_space(*after)) after++;
    char next = (char)(after < s->end ? *after : 0);
    if (!exponent) exponent = memmem(word.data, word.size, "E-", 2);
    *has_tiny |= exponent && s->at - exponent > 4 && exponent[2] >= '3';
    if (next == '(' && after == s->at && (swr_span_starts(word, "np.") || swr_span_is(word, "set"))) {
        open_bracket(s, (char)(swr_span_is(word, "set") ? '[' : 0));
        s->at++;
    } else if (next == ':') {
        *s->out++ = '"';
        s->out = mempcpy(mempcpy(s->out, word.data, word.size), "\"", 1);
    } else if (swr_is_digit(word.data[word.size - 1])) {
        // The blank keeps two numbers from becoming one.
        s->out = mempcpy(mempcpy(s->out, word.data, word.size), " ", 1);
    } else if (!(next == '\'' && swr_span_among(word, "u b"))) {
        const char *known = swr_span_among(word, "nan inf -inf infinity -infinity") ? "\"?\""
                            : swr_span_is(word, "true")                             ? "true"
                            : swr_span_is(word, "false")                            ? "false"
                            : swr_span_is(word, "none")                             ? "null"
                                                                                    : NULL;
        if (known) word = swr_span_of(known);
        s->out = mempcpy(s->out, word.data, word.size);
    }
}

swr_status swr_spell_as_json(swr_span text, swr_respelling *r, swr_error *error) {
    RESERVE(r->json.items, r->json.capacity, r->json.count + MOST_GROWTH * (int64_t)text.size + 2);
    speller s; // its stacks are large, and are not read before they are written
    char *start = s.out = r->json.items + r->json.count;
    s.at = text.data;
    s.end = text.data + text.size;
    s.depth = 0;
    r->has_tiny = false;
    r->last_cut = 0;
    while (s.at < s.end) {
        char c = *s.at;
        if (s.depth == SWR_DEEPEST_LITERAL)
            return REFUSE("the JSON is nested deeper than the limit of %d", SWR_DEEPEST_LITERAL);
        if (c == ',' || (c == '\n' && !s.depth)) r->last_cut = (size_t)(s.at - text.data);
        if (c == '"' || c == '\'') {
            copy_string(&s);
        } else if (is_in_word(c)) {
            copy_word(&s, &r->has_tiny);
        } else if (c == '#') {
            while (s.at < s.end && *s.at != '\n') s.at++;
        } else {
            s.at++;
            if (c == ':' && s.depth) s.keyed[s.depth - 1] = true;
            if (c == '[' || c == '(' || c == '{')
                open_bracket(&s, (char)(c == '{' ? c : '['));
            else if (s.depth && (c == ']' || c == ')' || c == '}'))
                close_bracket(&s);
            else if (c == '\n' && !s.depth && s.out > start && s.out[-1] != ',')
                *s.out++ = ',';
            else if (c == ',' && !s.depth && s.at < s.end && *s.at != '\n')
                *s.out++ = ';'; // two values on a line are the cells of a table, and no JSON
            else if (!is_space(c))
                *s.out++ = c;
        }
    }
    while (s.depth) close_bracket(&s);
    s.out -= s.out > start && s.out[-1] == ',';
    r->json.count = s.out - r->json.items;
    return SWR_OK;
}

swr_span swr_literal_start(swr_span text) {
    while (text.size && (is_space(text.data[0]) || text.data[0] == '#'))
        if (text.data[0] == '#')
            swr_span_cut(&text, '\n');
        else
            text = swr_span_after(text, 1);
    swr_span rest = text;
    while (rest.size && is_in_word(rest.data[0])) rest = swr_span_after(rest, 1);
    while (rest.size && swr_is_blank(rest.data[0])) rest = swr_span_after(rest, 1);
    if (!swr_span_starts(rest, "=")) return text;
    do rest = swr_span_after(rest, 1);
    while (rest.size && swr_is_blank(rest.data[0]));
    return rest;
}
