// PageRank as MapReduce steps, in the line protocol of Caltech's Rankmaniac. Ranks add up to the number of
// nodes.
#pragma once
#include "host/cli/cli.h"
#include "support/rankmaniac.h"

typedef struct {
    const swr_settings *settings;
    swr_output output;
    FILE *spool; // if set, the input
    char *buffer;
    size_t capacity;
    int64_t line_number;
} swr_filter;

// The next line that is not blank; its data is NULL at the end. It lasts until the next call.
swr_status swr_filter_line(swr_filter *filter, swr_span *line, swr_error *error);
// Brings the lines of each key together.
swr_status swr_filter_group(swr_filter *filter, swr_error *error);
// Whether the line counts rounds; if so, `round` gets the count.
swr_status swr_round_line(swr_span line, bool *counts, int64_t *round, swr_error *error);

swr_status swr_pagerank_map(swr_filter *filter, swr_error *error);
swr_status swr_pagerank_reduce(swr_filter *filter, swr_error *error);
swr_status swr_process_map(swr_filter *filter, swr_error *error);
swr_status swr_process_reduce(swr_filter *filter, swr_error *error);
swr_status swr_summarise(swr_filter *filter, swr_error *error);

static inline void swr_put_node_line(swr_output *out, swr_span node, double rank, double previous,
                                     swr_span links) {
    swr_put_text(out, "NodeId:");
    swr_put_span(out, node);
    swr_put_char(out, '\t');
    swr_put_number(out, rank);
    swr_put_char(out, ',');
    swr_put_number(out, previous);
    if (links.size) swr_put_char(out, ',');
    swr_put_span(out, links);
    swr_put_char(out, '\n');
}
