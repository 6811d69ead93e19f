#include "formats/graph/twins.h"

#include "support/threads.h"

#ifndef SWR_WITHOUT_LIBUTF8PROC
#include <utf8proc.h>
#endif

// Folding every name would slow a large file. The commonest come early, and so only the first are folded, and
// any later one that has a blank at an end.
enum { NAMES_FOLDED = 1 << 13, NAMES_A_TASK = 1 << 14 };

swr_span swr_without_blanks(swr_span name) {
    for (size_t before = SIZE_MAX; name.size < before;) {
        before = name.size;
        name = swr_span_trim(name);
        if (swr_span_starts(name, "\u00a0")) name = swr_span_after(name, 2);
        if (swr_span_ends(name, "\u00a0")) name.size -= 2;
    }
    return name;
}

swr_span swr_whole_number(swr_span name, char buffer[SWR_NUMBER_BYTES]) {
    double value;
    bool spelt =
        name.size > 2 && swr_is_digit(name.data[0]) && (swr_span_ends(name, ".0") || swr_span_has(name, '+'));
    if (!spelt || !swr_parse_real(name, false, &value) || value != floor(value) || value >= 0x1p53)
        return name;
    return swr_span_between(buffer, swr_put_count(buffer, (uint64_t)value));
}

#ifdef SWR_WITHOUT_LIBUTF8PROC
static swr_status fold_unicode(UNUSED swr_span *name, UNUSED int join, UNUSED char **made,
                               UNUSED swr_error *error) {
    return SWR_OK;
}
#else
static utf8proc_int32_t lower(utf8proc_int32_t code, UNUSED void *unused) { return utf8proc_tolower(code); }

// A name from an array need not be UTF-8, and is then left alone.
static swr_status fold_unicode(swr_span *name, int join, char **made, swr_error *error) {
    utf8proc_ssize_t size =
        utf8proc_map_custom((const uint8_t *)name->data, (utf8proc_ssize_t)name->size, (uint8_t **)made,
                            UTF8PROC_STABLE | UTF8PROC_COMPOSE, join == SWR_JOIN_CASE ? lower : NULL, NULL);
    if (size >= 0) *name = (swr_span){*made, (size_t)size};
    return size == UTF8PROC_ERROR_NOMEM ? FAIL(SWR_ERROR_MEMORY, "out of memory while comparing names")
                                        : SWR_OK;
}
#endif

swr_status swr_fold_name(swr_span *name, int join, char **made, swr_error *error) {
    uint8_t bits = 0, capitals = 0;
    *name = swr_without_blanks(*name);
    for (size_t i = 0; i < name->size; i++) {
        bits |= (uint8_t)name->data[i];
        capitals |= (uint8_t)(name->data[i] - 'A') < 26;
    }
    if (bits >= 0x80) TRY(fold_unicode(name, join, made, error));
    if (*made || !capitals || join != SWR_JOIN_CASE) return SWR_OK;
    NEW(*made, (int64_t)name->size);
    for (size_t i = 0; i < name->size; i++) (*made)[i] = swr_lower(name->data[i]);
    name->data = *made;
    return SWR_OK;
}

typedef struct {
    const swr_names *names;
    int32_t *padded; // for each task, the first name with a blank at an end, plus 1
} survey;

static swr_status check_spellings(void *context, int64_t task, UNUSED int worker, swr_error *error) {
    const survey *s = context;
    for (int64_t node = task * NAMES_A_TASK; node < MIN((task + 1) * NAMES_A_TASK, s->names->count); node++) {
        char digits[SWR_NUMBER_BYTES];
        int32_t other;
        swr_span name = swr_names_text(s->names, (int32_t)node), plain = swr_whole_number(name, digits);
        if (!s->padded[task] && swr_may_be_padded(name) && swr_without_blanks(name).size < name.size)
            s->padded[task] = (int32_t)node + 1;
        if (plain.data == name.data) continue;
        TRY(swr_names_find(s->names, plain, &other, error));
        if (other >= 0)
            return REFUSE("\"%.*s\" and \"%.*s\" could be one node or two; give `numeric_ids` for one, or "
                          "`format=edges` for two",
                          SHOWN(name), SHOWN(plain));
    }
    return SWR_OK;
}

// Notes the first pair of each kind.
static swr_status note_pair(swr_span one, swr_span two, unsigned *noted, swr_notes *notes, swr_error *error) {
    SCOPED char *first = NULL, *second = NULL;
    swr_span a = one, b = two;
    TRY(swr_fold_name(&a, SWR_JOIN_INVISIBLE, &first, error));
    TRY(swr_fold_name(&b, SWR_JOIN_INVISIBLE, &second, error));
    unsigned kind = swr_span_equal(a, b) ? SWR_JOIN_INVISIBLE : SWR_JOIN_CASE;
    if (!(*noted & kind))
        swr_note(notes, "\"%.*s\" and \"%.*s\" are two nodes; `join_twins=%s` makes such names one",
                 SHOWN(one), SHOWN(two), kind == SWR_JOIN_CASE ? "case" : "invisible");
    *noted |= kind;
    return SWR_OK;
}

swr_status swr_check_twins(const swr_names *names, int threads, swr_notes *notes, swr_error *error) {
    CLEANUP(swr_dictionary_free) swr_dictionary folded = {0};
    SCOPED LIST(int32_t) firsts = {0};
    SCOPED int32_t *padded = NULL;
    int64_t tasks = swr_divide_up(names->count, NAMES_A_TASK);
    unsigned noted = 0;
    NEW_ZEROED(padded, tasks);
    TRY(swr_run_tasks(threads, tasks, check_spellings, &(survey){names, padded}, error));
    for (int32_t node = 0, number; node < MIN(names->count, NAMES_FOLDED); node++) {
        SCOPED char *made = NULL;
        swr_span name = swr_names_text(names, node), plain = name;
        TRY(swr_fold_name(&plain, SWR_JOIN_CASE, &made, error));
        TRY(swr_dictionary_add(&folded, plain, &number, error));
        if (number == firsts.count)
            PUSH(firsts, node);
        else
            TRY(note_pair(swr_names_text(names, firsts.items[number]), name, &noted, notes, error));
    }
    for (int64_t task = 0; task < tasks && !(noted & SWR_JOIN_INVISIBLE); task++) {
        int32_t other = -1;
        swr_span name = padded[task] ? swr_names_text(names, padded[task] - 1) : swr_span_of("");
        if (name.size) TRY(swr_names_find(names, swr_without_blanks(name), &other, error));
        if (other >= 0) TRY(note_pair(swr_names_text(names, other), name, &noted, notes, error));
    }
    return SWR_OK;
}
