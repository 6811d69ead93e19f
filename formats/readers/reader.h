// What every format's reader is given.
#pragma once
#include "formats/graph/builder.h"
#include "formats/source/table.h"
#include "support/number.h"

typedef struct {
    swr_builder *builder;
    const swr_graph_options *options;
    swr_text *text;
    const char *name;
} swr_reader;

// A failure's message leaves out the file and line; the caller adds them from `text`.
swr_status swr_read_edges(swr_reader *reader, swr_error *error);
swr_status swr_read_plain_edges(swr_reader *reader, swr_error *error);
swr_status swr_read_counted_edges(swr_reader *reader, swr_error *error);
swr_status swr_read_matrix_market(swr_reader *reader, swr_error *error);

// Declares the nodes, and labels, of a list of `node [label]`.
swr_status swr_read_nodes(swr_builder *builder, swr_table *table, swr_error *error);

// A node given by its number, from `first` to `first + count - 1`.
static inline swr_status swr_numbered_node(swr_span text, int64_t first, int64_t count, swr_key *key, swr_error *error) {
    int64_t number;
    if (!swr_parse_count(text, &number) || number < first || number - first >= count)
        return REFUSE("index \"%.*s\" is not a node; they are numbered from %" PRId64 " to %" PRId64, SHOWN(text), first, first + count - 1);
    *key = (swr_key)number;
    return SWR_OK;
}

// A format's own value field, which --unweighted passes over.
static inline swr_status swr_reader_weight(swr_reader *reader, swr_span text, double *weight, swr_error *error) {
    *weight = 1;
    if (reader->options->unweighted) return SWR_OK;
    reader->builder->weighted = true;
    return swr_table_weight((swr_dialect){.delimiter = ' '}, text, weight, error);
}

// For a reader that works on one thread.
static inline swr_status swr_reader_add(swr_reader *reader, swr_key from, swr_key to, double weight, bool undirected, swr_error *error) {
    reader->builder->undirected |= undirected;
    return swr_sink_add(reader->builder->sinks, from, to, weight, undirected, error);
}

static inline swr_status swr_reader_check_count(swr_reader *reader, const char *what, int64_t declared, int64_t found, swr_error *error) {
    reader->text->line = 0;
    if (declared == found) return SWR_OK;
    return REFUSE("it declares %" PRId64 " %s and holds %" PRId64 "%s", declared, what, found,
                  found < declared ? "; it is truncated or was cut short" : "; correct the count");
}
