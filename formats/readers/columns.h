// Works out what a table of arcs means from its first rows: titles, the header, and which column is which.
#pragma once
#include "formats/readers/arc_rows.h"

// Where a table's rows begin.
typedef struct {
    int first; // in the sample: the header, or else the first row that is no title
    bool header;
} swr_table_start;

// It may give R's short header its missing field.
swr_status swr_find_start(const swr_graph_options *options, swr_sample *sample, swr_table_start *start,
                          swr_error *error);
// For a table with no names: the ends and the weight. Its own columns begin at `first`.
swr_status swr_plan_unnamed(swr_reader *reader, const swr_sample *sample, int start, int first,
                            swr_arc_plan *plan, swr_error *error);
swr_status swr_refuse_unclear(const swr_sample *sample, const swr_row *shown, int start, swr_error *error);

static inline swr_arc_plan swr_usual_plan(swr_dialect dialect) {
    return (swr_arc_plan){
        .dialect = dialect, .to = 1, .weight = -1, .type = -1, .fewest_fields = 2, .most_fields = 2};
}
// Turns the usual plan into that of these rows, and notes which columns it uses.
swr_status swr_plan_sample(swr_reader *reader, const swr_sample *sample, swr_table_start start,
                           swr_arc_plan *plan, swr_error *error);

// Fills the plan, whose dialect is set, and passes over what stands above the first arc.
// `header` holds the text that the plan points to. The caller frees the plan's conditions.
swr_status swr_plan_columns(swr_reader *reader, swr_arc_plan *plan, swr_strings *header, swr_error *error);
