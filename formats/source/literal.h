// Python's literals, spelt again as JSON, which is nearly a part of them.
#pragma once
#include "support/base.h"
#include "support/span.h"

enum { SWR_DEEPEST_LITERAL = 2048 };

typedef struct {
    LIST(char) json;
    bool has_tiny;   // a number may become 0 by underflow
    size_t last_cut; // the last place in the text where it could have been closed
} swr_respelling;

// Appends to `json`. Tuples and sets become lists, keys become strings, and NaN and Infinity the string "?".
// Values on lines of their own get commas, and what is still open at the end is closed. Anything else is
// copied, for the parser to refuse.
swr_status swr_spell_as_json(swr_span text, swr_respelling *out, swr_error *error);

// Passes over comments and an assignment's `name =`.
swr_span swr_literal_start(swr_span text);
static inline char swr_closer_of(char open) { return (char)(open == '(' ? ')' : open == '[' ? ']' : '}'); }
