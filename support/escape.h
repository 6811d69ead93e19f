// Names stay text wherever they are written.
#pragma once
#include "support/output.h"

// The length of the UTF-8 character at the start, or 0 if the bytes are not one.
int swr_utf8_length(const char *text, size_t size);

// Spells out control characters, direction overrides and stray bytes. Cuts to fit `size`.
void swr_escape_terminal(const char *text, char *out, size_t size);
// The columns that the text takes on a terminal, once escaped.
int swr_terminal_width(const char *text);

void swr_put_terminal(swr_output *output, const char *text);
// With its quotes.
void swr_put_json(swr_output *output, const char *text);
// For content and for attributes alike.
void swr_put_xml(swr_output *output, const char *text);
// If so, swr_put_cell would write it as it stands.
bool swr_is_plain_cell(swr_span cell);
// A table cell, quoted where a reader could take it for anything else. What a spreadsheet would run as a
// formula also gets an apostrophe, which our reader takes off again. Between tabs, a space after the closing
// quote tells that apostrophe from a name's own.
void swr_put_cell(swr_output *output, const char *text, char delimiter);
// Whether the text, after any apostrophes, begins as a formula does.
bool swr_looks_like_formula(swr_span text);
// Stricter: it is a formula that could call something, as -1 and @handle cannot.
bool swr_would_run(swr_span text);

// The library names an option as `field` or `field=value`, by the field of its options struct. A speller
// writes a front end's own way to say that, or returns false if it has no such option. `value.data` may be
// NULL.
typedef bool (*swr_speller)(swr_span field, swr_span value, char *out, size_t size);
void swr_respell(const char *text, swr_speller speller, char *out, size_t size);
