// Works out what a table of arcs means from its first rows: titles, the header, and which column is which.
#pragma once
#include "formats/readers/arc_rows.h"

// The first rows of a table, comments and blank rows apart.
typedef struct {
    int count;
    swr_row rows[SWR_SAMPLE_ROWS];
} swr_sample;

swr_status swr_sample_take(const swr_reader *reader, swr_dialect dialect, swr_sample **sample,
                           swr_error *error);
void swr_sample_destroy(swr_sample **sample);
#define SCOPED_SAMPLE CLEANUP(swr_sample_destroy) swr_sample

// Fills the plan, whose dialect is set, and passes over what stands above the first arc.
// `header` holds the text that the plan points to.
swr_status swr_plan_columns(swr_reader *reader, swr_arc_plan *plan, swr_strings *header, swr_error *error);
