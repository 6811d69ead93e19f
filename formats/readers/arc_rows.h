// Parses rows that each hold an arc, on all threads. Every tabular format ends here.
#pragma once
#include "formats/readers/reader.h"
#include "formats/readers/where.h"

typedef struct {
    swr_dialect dialect;
    int from, to;
    int weight, type; // -1 where there is no such column
    int fewest_fields, most_fields;
    bool weight_optional;
    bool has_nulls;         // a null word at an end is no name
    bool has_sure_nulls;    // nor is \N, at least
    const char *python_key; // NetworkX's {'weight': 2} follows the two names, and this is the weight's key
    swr_conditions where;
    bool undirected;
    bool bipartite;
    bool marks_are_names;               // a row that starts with # or % is an arc, if it has the shape of one
    bool marks_in_doubt;                // such a row is passed over, and counted
    swr_span header;                    // passed over where it stands again, as in files that were joined
    int64_t first_node, numbered_nodes; // with a count, nodes must be numbers in that range
    const swr_key *keys;                // if set, what those numbers stand for
} swr_arc_plan;

typedef struct {
    int64_t rows, left_out; // the second by --where, and among the first
    int64_t doubtful_comments;
    bool marked_names, undirected, saw_zero;
} swr_arc_tally;

swr_status swr_parse_arc_rows(swr_reader *reader, const swr_arc_plan *plan, swr_arc_tally *tally,
                              swr_error *error);
// Parses some whole lines into the first arc buffer.
swr_status swr_parse_arc_lines(swr_reader *reader, const swr_arc_plan *plan, swr_span lines,
                               swr_error *error);
