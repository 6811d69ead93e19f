// One stream of bytes, in any format, into a builder.
#include "formats/binary/binary.h"
#include "formats/readers/members.h"
#include "formats/readers/reader.h"

typedef struct {
    const char *name, *other_names;
    swr_status (*read)(swr_reader *reader, swr_error *error);
    enum { NEITHER, ATTRIBUTES, COLUMNS } has; // for --weight, and for --from and --to
} format;

static const format formats[] = {{"edges", "edgelist el", swr_read_plain_edges, COLUMNS},
                                 {"csv", "tsv", swr_read_plain_edges, COLUMNS},
                                 {"counted", "", swr_read_counted_edges, COLUMNS},
                                 {"mtx", "matrix-market mm", swr_read_matrix_market},
                                 {"adjacency", "adj", swr_read_adjacency},
                                 {"rankmaniac", "", swr_read_rankmaniac},
                                 {"kleinberg", "", swr_read_kleinberg},
                                 {"ldbc", "", swr_read_ldbc, COLUMNS},
                                 {"konect", "", swr_read_konect},
                                 {"gml", "", swr_read_gml, ATTRIBUTES},
                                 {"graphml", "", swr_read_xml, ATTRIBUTES},
                                 {"gexf", "", swr_read_xml, ATTRIBUTES},
                                 {"pajek", "net", swr_read_pajek},
                                 {"metis", "", swr_read_metis},
                                 {"dimacs", "gr", swr_read_dimacs},
                                 {"bv", "webgraph"},
                                 {"swr", ""}};
static const format any_table = {"edges", "", swr_read_edges, COLUMNS};

static swr_status find_format(const char *name, const format **found, swr_error *error) {
    char known[256] = "";
    for (*found = formats; *found < formats + COUNT_OF(formats); ++*found) {
        if (swr_span_is(swr_span_of(name), (*found)->name) ||
            swr_span_among(swr_span_of(name), (*found)->other_names))
            return SWR_OK;
        stpcpy(stpcpy(known + strlen(known), *known ? ", " : ""), (*found)->name);
    }
    return REFUSE("\"%.40s\" is not an input format; they are %s", name, known);
}

static swr_status check_options(const swr_graph_options *options, const format *f, swr_error *error) {
    if ((options->from_column || options->to_column) && f->has != COLUMNS)
        return REFUSE("--from and --to name a table's columns, and this is %s", f->name);
    if (options->weight_column && f->has == NEITHER)
        return REFUSE(
            "--weight names a column or an attribute, and %s has neither; it has its own place for weights",
            f->name);
    return SWR_OK;
}

static swr_status read_bytes(swr_reader *reader, swr_bytes **bytes, swr_error *error) {
    swr_builder *builder = reader->builder;
    const char *name = builder->options.format;
    const format *f = &any_table;
    swr_span head;
    TRY(swr_bytes_peek(*bytes, &head, error));
    bool webgraph = swr_span_is(reader->extension, "graph") && reader->properties &&
                    swr_property(reader->properties, "graphclass").size;
    if (!name) name = HAS_MAGIC(head, SWR_BINARY_MAGIC) ? "swr" : webgraph ? "bv" : NULL;
    if (name) TRY(find_format(name, &f, error));
    if (f->read) {
        if (!name) TRY(swr_refuse_foreign(head, reader->extension, error));
        TRY(swr_text_open(reader->text, bytes, builder->options.encoding, error));
        if (!name) TRY(swr_detect_format(reader, &name, error));
        if (name) TRY(find_format(name, &f, error));
    }
    TRY(check_options(&builder->options, f, error));
    builder->format = f->name;
    TRY(swr_sink_begin(builder->sinks, builder->next_sequence++, error));
    if (f->read) return f->read(reader, error);
    return strcmp(f->name, "bv") == 0 ? swr_read_webgraph(reader, *bytes, error)
                                      : swr_binary_feed(builder, *bytes, error);
}

swr_status swr_end_text(swr_builder *builder, const swr_text *text, const char *name, swr_status status,
                        swr_error *error) {
    if (text->windows)
        swr_note(&builder->notes,
                 "%.*s is not UTF-8, and is read as Windows-1252; --encoding names another, such as CP1251",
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
