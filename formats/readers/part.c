// One stream of bytes, in any format, into a builder.
#include "formats/binary/binary.h"
#include "formats/readers/members.h"
#include "formats/readers/reader.h"
#include "formats/source/bundle.h"

typedef struct {
    const char *name, *other_names;
    swr_status (*read)(swr_reader *reader, swr_error *error);
    unsigned has;
} format;

static const format formats[] = {{"edges", "edgelist el", swr_read_plain_edges, SWR_HAS_COLUMNS},
                                 {"csv", "tsv", swr_read_plain_edges, SWR_HAS_COLUMNS},
                                 {"counted", "", swr_read_counted_edges, SWR_HAS_COLUMNS & ~SWR_HAS_SIDES},
                                 {"matrix", "", swr_read_matrix, SWR_HAS_SIDES},
                                 {"mtx", "matrix-market mm", swr_read_matrix_market},
                                 {"adjacency", "adj", swr_read_adjacency},
                                 {"lists", "", swr_read_lists, SWR_HAS_ENDS},
                                 {"tuples", "", swr_read_tuples},
                                 {"edge-index", "edge_index", swr_read_edge_index},
                                 {"sif", "", swr_read_sif, SWR_HAS_ROWS},
                                 {"ntriples", "nt n-triples", swr_read_ntriples, SWR_HAS_ROWS},
                                 {"json", "cyjs python", swr_read_json, SWR_HAS_ATTRIBUTES},
                                 {"dot", "gv", swr_read_dot, SWR_HAS_ATTRIBUTES},
                                 {"gdf", "", swr_read_gdf, SWR_HAS_ATTRIBUTES | SWR_HAS_ROWS},
                                 {"dl", "ucinet", swr_read_ucinet},
                                 {"ligra", "", swr_read_ligra},
                                 {"rankmaniac", "", swr_read_rankmaniac},
                                 {"kleinberg", "", swr_read_kleinberg},
                                 {"ldbc", "", swr_read_ldbc, SWR_HAS_COLUMNS & ~SWR_HAS_SIDES},
                                 {"konect", "", swr_read_konect},
                                 {"gml", "", swr_read_gml, SWR_HAS_ATTRIBUTES},
                                 {"graphml", "", swr_read_xml, SWR_HAS_ATTRIBUTES},
                                 {"gexf", "", swr_read_xml, SWR_HAS_ATTRIBUTES},
                                 {"pajek", "net", swr_read_pajek},
                                 {"metis", "", swr_read_metis},
                                 {"dimacs", "gr", swr_read_dimacs},
                                 {"bv", "webgraph"},
                                 {"npy", "", NULL, SWR_HAS_SIDES},
                                 {"swr", ""}};
static const format any_table = {"edges", "", swr_read_edges, SWR_HAS_COLUMNS};

static swr_status find_format(const char *name, const format **found, swr_error *error) {
    char known[512] = "";
    for (*found = formats; *found < formats + COUNT_OF(formats); ++*found) {
        if (swr_span_is(swr_span_of(name), (*found)->name) ||
            swr_span_among(swr_span_of(name), (*found)->other_names))
            return SWR_OK;
        stpcpy(stpcpy(known + strlen(known), *known ? ", " : ""), (*found)->name);
    }
    return REFUSE("\"%.40s\" is not an input format; they are %s", name, known);
}

swr_status swr_check_read_options(const swr_graph_options *options, const char *name, unsigned has,
                                  swr_error *error) {
    if ((options->from_column || options->to_column) && !(has & SWR_HAS_ENDS))
        return REFUSE("`from_column` and `to_column` name a table's columns, and this is %s", name);
    if (options->weight_column && !(has & SWR_HAS_ATTRIBUTES))
        return REFUSE("`weight_column` names a column or an attribute, and %s has neither; it has its own "
                      "place for weights",
                      name);
    if (options->where_count && !(has & SWR_HAS_ROWS))
        return REFUSE("`where` chooses among a table's rows, and this is %s", name);
    if (options->bipartite && !(has & SWR_HAS_SIDES))
        return REFUSE("`bipartite` needs a table or a matrix, and this is %s", name);
    return options->sheet ? REFUSE("`sheet` names a workbook's sheet, and this is %s", name) : SWR_OK;
}

static swr_status read_bytes(swr_reader *reader, swr_bytes **bytes, swr_error *error) {
    swr_builder *builder = reader->builder;
    const char *name = builder->options.format;
    const format *f = &any_table;
    swr_span head;
    TRY(swr_bytes_peek(*bytes, &head, error));
    bool webgraph = swr_span_is(reader->extension, "graph") && reader->properties &&
                    swr_property(reader->properties, "graphclass").size;
    if (!name)
        name = HAS_MAGIC(head, SWR_BINARY_MAGIC) ? "swr"
               : HAS_MAGIC(head, "\x93NUMPY")    ? "npy"
               : webgraph                        ? "bv"
                                                 : NULL;
    if (!name && swr_is_archive(head))
        return REFUSE("this is an archive within another; unpack the outer one first");
    if (name) TRY(find_format(name, &f, error));
    if (f->read) {
        if (!name) TRY(swr_refuse_foreign(head, reader->extension, error));
        TRY(swr_text_open(reader->text, bytes, builder->options.encoding, error));
        if (!name) TRY(swr_detect_format(reader, &name, error));
        if (name) TRY(find_format(name, &f, error));
    }
    TRY(swr_check_read_options(&builder->options, f->name, f->has, error));
    builder->format = f->name;
    TRY(swr_arc_buffer_begin(builder->arc_buffers, builder->next_sequence++, error));
    if (f->read) return f->read(reader, error);
    if (strcmp(f->name, "npy") == 0) return swr_read_npy(reader, *bytes, error);
    return strcmp(f->name, "bv") == 0 ? swr_read_webgraph(reader, *bytes, error)
                                      : swr_binary_feed(builder, *bytes, error);
}

swr_status swr_end_text(swr_builder *builder, const swr_text *text, const char *name, swr_status status,
                        swr_error *error) {
    if (text->windows)
        swr_note(&builder->notes,
                 "%.*s is not UTF-8, and is read as Windows-1252; `encoding` names another, such as CP1251",
                 SHOWN(swr_plain_name(swr_span_of(name))));
    return swr_text_locate(text, name, status, error);
}

swr_status swr_read_part(swr_builder *builder, swr_bytes **given, const char *name, const char *properties,
                         swr_error *error) {
    SCOPED_BYTES *bytes = TAKE(*given);
    SCOPED_TEXT text = {0};
    swr_graph_options options = builder->options;
    swr_reader reader = {builder, &options, &text, swr_name_extension(swr_plain_name(swr_span_of(name))),
                         properties};
    return swr_end_text(builder, &text, name, read_bytes(&reader, &bytes, error), error);
}

swr_span swr_property(const char *properties, const char *key) {
    for (swr_span rest = swr_span_of(properties ? properties : ""); rest.size;) {
        swr_span line = swr_span_cut(&rest, '\n'), value = swr_span_cut(&line, '\r'),
                 name = swr_span_trim(swr_span_cut(&value, '='));
        if (!swr_span_starts(name, "#") &&
            (swr_span_is(name, key) || (*key == '.' && swr_span_ends(name, key))))
            return swr_span_trim(value);
    }
    return swr_span_of("");
}
