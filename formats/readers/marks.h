// The marks that a wrong reading leaves on the graph that it makes of a sample.
#pragma once
#include "formats/readers/arc_rows.h"
#include "formats/readers/sample.h"

// What databases, Python and R write for no value.
bool swr_is_null_word(swr_span cell);
// Those of them that count wherever they stand.
ALWAYS_INLINE bool swr_is_never_a_name(swr_span cell) {
    char first = cell.data[0];
    return (first == '\\' || first == '<' || first == '#') && cell.size <= 4 && swr_is_null_word(cell);
}
// Whether the rows from `first` on have null words at an end where those cannot be names.
bool swr_has_null_ends(const swr_sample *sample, int first, const swr_arc_plan *plan);
// The kinds of character in a name; the last is only its first.
enum {
    SWR_HAS_DIGIT = 1,
    SWR_HAS_PUNCTUATION = 2,
    SWR_HAS_BLANK = 4,
    SWR_HAS_LETTER = 8,
    SWR_HAS_CAPITAL = 16
};
unsigned swr_shape_of(swr_span name);
bool swr_has_unpaired_bracket(swr_span name);
// Whether most rows have one at an end.
bool swr_cuts_brackets(const swr_sample *sample, int first, const swr_arc_plan *plan);
// Whether the first two cells of row `at` are shaped unlike all those below, or are words that headers use.
bool swr_stands_apart(const swr_sample *sample, int at);
bool swr_counts_rows(const swr_sample *sample, int first, int column);
