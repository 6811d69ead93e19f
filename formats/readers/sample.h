// The first rows of a table, comments and blank rows apart, and what they show about its columns.
#pragma once
#include "formats/source/table.h"

typedef struct {
    swr_dialect dialect;
    bool whole; // there are no more
    int count;
    swr_row rows[SWR_SAMPLE_ROWS];
} swr_sample;

swr_status swr_sample_take(const swr_text *text, swr_dialect dialect, swr_choice comments,
                           swr_sample **sample, swr_error *error);
void swr_sample_destroy(swr_sample **sample);
#define SCOPED_SAMPLE CLEANUP(swr_sample_destroy) swr_sample

// These look at the rows from `first` on, and pass over those that may be comments.
#define EACH_ROW(sample, first, row)                                                                         \
    for (const swr_row *row = (sample)->rows + (first); row < (sample)->rows + (sample)->count; row++)       \
        if (!row->marked)

// The commonest number of fields, and at least 2.
int swr_usual_width(const swr_sample *sample, int first);
bool swr_is_numeric(const swr_sample *sample, int first, int column);
int swr_count_distinct(const swr_sample *sample, int first, int column);
// How many of one column's distinct values stand in the other too.
int swr_count_shared(const swr_sample *sample, int first, int column, int other);
// Whether any row but `own_line` has this among its fields.
bool swr_recurs(const swr_sample *sample, int first, swr_span name, swr_span own_line);
