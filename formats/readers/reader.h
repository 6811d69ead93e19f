// What every format's reader is given.
#pragma once
#include "formats/graph/builder.h"
#include "formats/remarks.h"
#include "formats/source/table.h"
#include "support/rankmaniac.h"

typedef struct {
    swr_builder *builder;
    swr_graph_options *options; // this part's own copy
    swr_text *text;
    swr_span extension;
    const char *properties; // the text of a .properties file that goes with it, or NULL
} swr_reader;

// A failure's message leaves out the file and line; the caller adds them from `text`.
swr_status swr_read_edges(swr_reader *reader, swr_error *error);
swr_status swr_read_plain_edges(swr_reader *reader, swr_error *error);
swr_status swr_read_counted_edges(swr_reader *reader, swr_error *error);
swr_status swr_read_matrix_market(swr_reader *reader, swr_error *error);

swr_status swr_read_adjacency(swr_reader *reader, swr_error *error);
swr_status swr_read_lists(swr_reader *reader, swr_error *error);
swr_status swr_read_tuples(swr_reader *reader, swr_error *error);
swr_status swr_read_edge_index(swr_reader *reader, swr_error *error);
swr_status swr_add_indexed_arc(swr_reader *reader, double from, double to, swr_error *error);
swr_status swr_read_rankmaniac(swr_reader *reader, swr_error *error);
swr_status swr_read_kleinberg(swr_reader *reader, swr_error *error);
swr_status swr_read_dimacs(swr_reader *reader, swr_error *error);
swr_status swr_read_ldbc(swr_reader *reader, swr_error *error);
swr_status swr_read_konect(swr_reader *reader, swr_error *error);
swr_status swr_read_metis(swr_reader *reader, swr_error *error);
swr_status swr_read_pajek(swr_reader *reader, swr_error *error);
swr_status swr_read_gml(swr_reader *reader, swr_error *error);
swr_status swr_read_xml(swr_reader *reader, swr_error *error);
swr_status swr_read_matrix(swr_reader *reader, swr_error *error);
swr_status swr_read_sif(swr_reader *reader, swr_error *error);
swr_status swr_read_ntriples(swr_reader *reader, swr_error *error);
swr_status swr_read_json(swr_reader *reader, swr_error *error);
swr_status swr_read_dot(swr_reader *reader, swr_error *error);
swr_status swr_read_gdf(swr_reader *reader, swr_error *error);
swr_status swr_read_ucinet(swr_reader *reader, swr_error *error);
swr_status swr_read_ligra(swr_reader *reader, swr_error *error);
swr_status swr_read_npy(swr_reader *reader, swr_bytes *bytes, swr_error *error);
swr_status swr_read_webgraph(swr_reader *reader, swr_bytes *bytes, swr_error *error);

// Reads a file, an archive or a folder.
swr_status swr_read_path(swr_builder *builder, const char *path, swr_error *error);
// Reads decompressed bytes, which it takes over, in whatever format they are.
swr_status swr_read_part(swr_builder *builder, swr_bytes **bytes, const char *name, const char *properties,
                         swr_error *error);
// Zip archives that are one document.
struct swr_bundle;
swr_status swr_read_npz(swr_builder *builder, struct swr_bundle *bundle, swr_error *error);
swr_status swr_read_workbook(swr_builder *builder, struct swr_bundle *bundle, swr_error *error);
// Reads a table of nodes from bytes, which it takes over.
swr_status swr_read_node_list(swr_builder *builder, swr_bytes **bytes, const char *name, char delimiter,
                              swr_error *error);
// Reads the file of --nodes.
swr_status swr_read_more_nodes(swr_builder *builder, swr_error *error);
// Refuses the options that the format has no use for. `has` is a set of these.
enum { SWR_HAS_ATTRIBUTES = 1, SWR_HAS_ENDS = 2, SWR_HAS_ROWS = 4, SWR_HAS_SIDES = 8, SWR_HAS_COLUMNS = 15 };
swr_status swr_check_read_options(const swr_graph_options *options, const char *format, unsigned has,
                                  swr_error *error);
// Adds the file and line to a failure, and notes an encoding that was guessed.
swr_status swr_end_text(swr_builder *builder, const swr_text *text, const char *name, swr_status status,
                        swr_error *error);
// Names the files that people mistake for graphs.
swr_status swr_refuse_foreign(swr_span head, swr_span extension, swr_error *error);
// NULL for a table of arcs.
swr_status swr_detect_format(swr_reader *reader, const char **format, swr_error *error);
// Passes over titles, up to the first of a few lines that `opens` the format.
swr_status swr_skip_to(swr_reader *reader, bool (*opens)(swr_span line), const char *expected,
                       swr_error *error);
// A key that starts with a dot matches the end of one.
swr_span swr_property(const char *properties, const char *key);

// Collects a name and a label for each of the remarks that stand here.
swr_status swr_read_node_remarks(swr_reader *reader, swr_strings *fields, swr_error *error);
// `keys` may be NULL.
swr_status swr_declare_remarked(swr_builder *builder, const swr_strings *fields, swr_key *keys,
                                swr_error *error);

// The next word, or what stands between quotes.
static inline swr_span swr_quoted_word(swr_span *rest) {
    *rest = swr_span_trim(*rest);
    if (!swr_span_starts(*rest, "\"")) return swr_span_word(rest);
    *rest = swr_span_after(*rest, 1);
    return swr_span_cut(rest, '"');
}

// Declares the nodes, and labels, of a list of `node [label]`.
swr_status swr_read_nodes(swr_builder *builder, swr_table *table, swr_error *error);

// A node given by its number, from `first` to `first + count - 1`.
static inline swr_status swr_numbered_node(swr_span text, int64_t first, int64_t count, swr_key *key,
                                           swr_error *error) {
    int64_t number;
    if (!swr_parse_count(text, &number) || number < first || number - first >= count)
        return REFUSE("index \"%.*s\" is not a node; they are numbered from %" PRId64 " to %" PRId64,
                      SHOWN(text), first, first + count - 1);
    *key = (swr_key)number;
    return SWR_OK;
}

// A format's own value field, which --unweighted passes over.
static inline swr_status swr_reader_weight(swr_reader *reader, swr_span text, double *weight,
                                           swr_error *error) {
    *weight = 1;
    if (reader->options->unweighted) return SWR_OK;
    reader->builder->weighted = true;
    return swr_table_weight((swr_dialect){.delimiter = ' '}, text, weight, error);
}

// For a reader that works on one thread.
static inline swr_status swr_reader_add(swr_reader *reader, swr_key from, swr_key to, double weight,
                                        bool undirected, swr_error *error) {
    reader->builder->undirected |= undirected;
    return swr_arc_buffer_add(reader->builder->arc_buffers, from, to, weight, undirected, error);
}

// An entry of a matrix, in which 0 or nothing is no arc, even with --unweighted.
static inline swr_status swr_reader_entry(swr_reader *reader, swr_dialect dialect, swr_span text,
                                          double *weight, swr_error *error) {
    *weight = 0;
    if (text.size && (text.size > 1 || text.data[0] != '0'))
        TRY(swr_table_number(dialect, text, "value", weight, error));
    if (*weight == 0 || *weight == 1) return SWR_OK;
    reader->builder->weighted = true;
    return reader->options->unweighted ? SWR_OK : swr_table_weight(dialect, text, weight, error);
}

static inline swr_status swr_reader_check_count(swr_reader *reader, const char *what, int64_t declared,
                                                int64_t found, swr_error *error) {
    reader->text->line = 0;
    if (declared == found) return SWR_OK;
    return REFUSE("it declares %" PRId64 " %s and holds %" PRId64 "%s", declared, what, found,
                  found < declared ? "; it is truncated or was cut short" : "; correct the count");
}
