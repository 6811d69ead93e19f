// What the names in a table's header mean.
#pragma once
#include "formats/readers/sample.h"

// The column of that name, exactly or else in any case and without a mark or a type such as ":float". Or -1.
// `header` may be NULL.
int swr_find_column(const swr_row *header, swr_span name);
// The same for the first of these words that is there.
int swr_find_any_column(const swr_row *header, const char *words);
// A column that an option gives by name, or by number up to `width`. `shown` is a row for the message.
swr_status swr_chosen_column(const char *option, swr_span given, const swr_row *header, const swr_row *shown,
                             int width, int *column, swr_error *error);

// The columns that are named as the ends of arcs; either may be -1. `rows` may be NULL, or the sample that
// the header is a row of. Returns false if the names allow two readings.
bool swr_find_ends(const swr_row *header, const swr_sample *rows, int *from, int *to);
// The same by the words within the names alone, as in citing_id.
void swr_find_directed(const swr_row *header, int *from, int *to);
// -1 for a source, 1 for a target, and otherwise 0: by the words within a name, or also by the name as a
// whole.
int swr_direction_of(swr_span name);
int swr_end_named(swr_span name);
// Whether a name has a word that is used for a list of targets.
bool swr_names_neighbours(swr_span name);
// Whether a name has a word that headers use for the ends of arcs.
bool swr_is_heading(swr_span name);
// As in node1 and node2, or user_a and user_b.
bool swr_is_numbered_pair(swr_span first, swr_span second);
// Such as weight, year or label: it can follow two columns of any name, and those are still the ends.
bool swr_is_extra_column(swr_span name);
// Empty, or as pandas names a column that was.
bool swr_is_index_column(swr_span name);
// From `first` on it is 0, 1, 2 or V1, V2, V3: what pandas and R write for columns that have no names.
bool swr_is_placeholder(const swr_row *header, int first);
// The column of the weights if it is one of STRING's exports, or -1.
int swr_string_score(const swr_row *header);
// For a list whose row is a header, and whose text goes on after it: widens the header if it is R's.
swr_status swr_match_header(swr_table *table, swr_error *error);
// R writes no name for its column of row names. This gives the row that empty field.
swr_status swr_widen_header(swr_row *header, swr_error *error);
