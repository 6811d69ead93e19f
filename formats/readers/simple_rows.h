// A short cut for the commonest lines: two nodes, perhaps a number, and single separators between them.
#pragma once
#include "formats/readers/arc_rows.h"

// Parses lines of a block until one is not of that kind, or the arc_buffer's slab is full, and returns where
// it stopped.
const char *swr_parse_simple_rows(swr_builder *builder, const swr_arc_plan *plan, swr_arc_buffer *arc_buffer,
                                  swr_arc_tally *tally, const char *at);
