// Formats whose lines start with a letter: Kleinberg's `n` and `e`, and DIMACS's `p`, `a` and `e`.
#include "formats/readers/document.h"

swr_status swr_read_kleinberg(swr_reader *reader, swr_error *error) {
    SCOPED_DOCUMENT document = {reader};
    for (swr_span line, rest;;) {
        TRY(swr_text_content_line(reader->text, "#%", &line, error));
        if (!line.data) return swr_document_finish(&document, false, error);
        rest = line;
        swr_span tag = swr_span_word(&rest), first = swr_span_word(&rest);
        swr_document_edge edge = {.weight = 1};
        if (swr_span_is(tag, "n") && first.size) {
            TRY(swr_document_node(&document, first, swr_span_trim(rest), error));
            continue;
        }
        swr_span second = swr_span_word(&rest);
        if (!swr_span_is(tag, "e") || !second.size || swr_span_word(&rest).size)
            return REFUSE("\"%.*s\" should be `n id label` or `e from to`", SHOWN(line));
        TRY(swr_document_id(&document, first, &edge.from, error));
        TRY(swr_document_id(&document, second, &edge.to, error));
        PUSH(document.edges, edge);
    }
}

static swr_status read_dimacs_arc(swr_reader *reader, swr_span rest, int64_t nodes, bool undirected,
                                  swr_error *error) {
    swr_key from, to;
    double weight = 1;
    TRY(swr_numbered_node(swr_span_word(&rest), 1, nodes, &from, error));
    TRY(swr_numbered_node(swr_span_word(&rest), 1, nodes, &to, error));
    swr_span value = swr_span_word(&rest);
    if (swr_span_word(&rest).size && !reader->options->unweighted)
        return REFUSE("the arc has several values, and it is not clear which is its weight (`unweighted` "
                      "ignores them)");
    if (value.size || reader->builder->weighted) TRY(swr_reader_weight(reader, value, &weight, error));
    return swr_reader_add(reader, from, to, weight, undirected, error);
}

swr_status swr_read_dimacs(swr_reader *reader, swr_error *error) {
    int64_t nodes = -1, arcs = 0, found = 0;
    for (swr_span line, rest;;) {
        TRY(swr_text_content_line(reader->text, "cC#%", &line, error));
        if (!line.data) break;
        rest = line;
        swr_span tag = swr_span_word(&rest);
        if (nodes < 0) {
            swr_span_word(&rest);
            if (!swr_span_is(tag, "p") || !swr_parse_count(swr_span_word(&rest), &nodes) ||
                !swr_parse_count(swr_span_word(&rest), &arcs) || nodes >= INT32_MAX)
                return REFUSE("\"%.*s\" should be `p problem nodes arcs`, with nodes below the limit of %d",
                              SHOWN(line), INT32_MAX);
        } else if (!swr_span_is(tag, "n")) {
            bool bare = swr_is_digit(tag.data[0]);
            if (!bare && !swr_span_among(tag, "a e"))
                return REFUSE("\"%.*s\" should be an arc, `a from to weight`, or an edge, `e from to`",
                              SHOWN(line));
            TRY(read_dimacs_arc(reader, bare ? line : rest, nodes, !swr_span_is(tag, "a"), error));
            found++;
        }
    }
    if (nodes < 0) return REFUSE("it has no line `p problem nodes arcs`");
    TRY(swr_reader_check_count(reader, "arcs", arcs, found, error));
    return swr_builder_declare_range(reader->builder, 1, nodes, error);
}
