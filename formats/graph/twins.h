// Names that are probably one: they differ only in what cannot be seen, by letter case, or as 3 and 3.0 do.
#pragma once
#include "formats/graph/graph.h"
#include "support/number.h"

enum { SWR_JOIN_INVISIBLE = 1, SWR_JOIN_CASE = 2 };

// Without spaces, tabs and no-break spaces at its ends.
swr_span swr_without_blanks(swr_span name);
static inline bool swr_may_be_padded(swr_span name) {
    char first = name.data[0], last = name.data[name.size - (name.size > 0)];
    return swr_is_blank(first) || swr_is_blank(last) || first == '\xc2' || last == '\xa0';
}
// pandas writes 3.0 for 3 once a column has a gap, and R writes 1e+05. Any other name is returned as it is.
swr_span swr_whole_number(swr_span name, char buffer[SWR_NUMBER_BYTES]);
// Drops the blanks around a name and composes its accents; for SWR_JOIN_CASE, also lowers its letters. The
// result may lie in `made`, which the caller frees.
swr_status swr_fold_name(swr_span *name, int join, char **made, swr_error *error);
// Refuses two spellings of one integer, and notes a pair of any other twins.
swr_status swr_check_twins(const swr_names *names, int threads, swr_notes *notes, swr_error *error);
