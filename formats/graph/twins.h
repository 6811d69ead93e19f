// Names that differ only by the blanks around them, or by letter case.
#pragma once
#include "formats/graph/builder.h"

enum { SWR_JOIN_BLANKS = 1, SWR_JOIN_CASE = 2 };

// Without spaces, tabs and no-break spaces at its ends.
swr_span swr_without_blanks(swr_span name);
// Shows a pair, if there is one among the first names. Looking at all would slow a large file.
swr_status swr_note_twins(const swr_names *names, swr_notes *notes, swr_error *error);
