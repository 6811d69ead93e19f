// A view of text that is not terminated.
#pragma once
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const char *data;
    size_t size;
} swr_span;

// The arguments for "%.*s" in a message, cut to a length that leaves room for the rest.
#define SHOWN(span) (int)((span).size < 100 ? (span).size : 100), (span).data

static inline swr_span swr_span_of(const char *text) { return (swr_span){text, strlen(text)}; }
static inline swr_span swr_span_between(const char *begin, const char *end) {
    return (swr_span){begin, (size_t)(end - begin)};
}
static inline swr_span swr_span_after(swr_span text, size_t count) {
    return (swr_span){text.data + count, text.size - count};
}
static inline bool swr_is_blank(char c) { return c == ' ' || c == '\t'; }
static inline bool swr_is_digit(char c) { return c >= '0' && c <= '9'; }

static inline bool swr_span_equal(swr_span a, swr_span b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}
// In ASCII alone, since the C library's idea of case follows the locale, and Turkish has two kinds of i.
static inline char swr_lower(char c) { return (char)(c >= 'A' && c <= 'Z' ? c | ' ' : c); }
// This and the next three ignore letter case.
static inline bool swr_span_alike(swr_span a, swr_span b) {
    size_t at = 0;
    while (a.size == b.size && at < a.size && swr_lower(a.data[at]) == swr_lower(b.data[at])) at++;
    return a.size == b.size && at == a.size;
}
static inline bool swr_span_starts(swr_span text, const char *prefix) {
    return text.size >= strlen(prefix) &&
           swr_span_alike((swr_span){text.data, strlen(prefix)}, swr_span_of(prefix));
}
static inline bool swr_span_is(swr_span text, const char *word) {
    return text.size == strlen(word) && swr_span_starts(text, word);
}
static inline bool swr_span_ends(swr_span text, const char *suffix) {
    return text.size >= strlen(suffix) &&
           swr_span_is(swr_span_after(text, text.size - strlen(suffix)), suffix);
}
static inline bool swr_span_has(swr_span text, char c) {
    return text.size && memchr(text.data, c, text.size);
}

static inline swr_span swr_span_trim(swr_span text) {
    while (text.size && swr_is_blank(text.data[0])) text = swr_span_after(text, 1);
    while (text.size && swr_is_blank(text.data[text.size - 1])) text.size--;
    return text;
}

// Takes what stands before `separator` off the front, or all that is left.
static inline swr_span swr_span_cut(swr_span *rest, char separator) {
    const char *found = rest->size ? (const char *)memchr(rest->data, separator, rest->size) : NULL;
    swr_span head = found ? swr_span_between(rest->data, found) : *rest;
    if (rest->size) *rest = swr_span_after(*rest, head.size + (found != NULL));
    return head;
}

// Takes the next blank-separated word off the front; empty at the end.
static inline swr_span swr_span_word(swr_span *rest) {
    if (rest->size == 0) return swr_span_of("");
    size_t begin = 0;
    while (begin < rest->size && swr_is_blank(rest->data[begin])) begin++;
    size_t end = begin;
    while (end < rest->size && !swr_is_blank(rest->data[end])) end++;
    swr_span word = {rest->data + begin, end - begin};
    *rest = swr_span_after(*rest, end);
    return word;
}

// Whether the text is one of the space-separated `words`, in any letter case.
static inline bool swr_span_among(swr_span text, const char *words) {
    for (swr_span rest = swr_span_of(words), word; (word = swr_span_word(&rest)).size;)
        if (swr_span_alike(word, text)) return true;
    return false;
}

// How well a key matches: 2 exactly, 1 in another letter case, 0 not at all. Of several keys, the best
// counts.
static inline int swr_span_match(swr_span key, const char *word) {
    return swr_span_is(key, word) + swr_span_equal(key, swr_span_of(word));
}
