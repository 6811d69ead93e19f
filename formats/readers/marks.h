// The marks that a wrong reading leaves on the graph that it makes of a sample.
#pragma once
#include "formats/readers/arc_rows.h"
#include "formats/readers/sample.h"

// What databases, Python and R write for no value.
bool swr_is_null_word(swr_span cell);
// Whether the rows from `first` on have null words at an end where those cannot be names.
bool swr_has_null_ends(const swr_sample *sample, int first, const swr_arc_plan *plan);
// Whether the first two cells of row `at` are shaped unlike all those below, or are words that headers use.
bool swr_stands_apart(const swr_sample *sample, int at);
bool swr_counts_rows(const swr_sample *sample, int first, int column);
