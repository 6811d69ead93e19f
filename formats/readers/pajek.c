// Pajek: *Vertices, and then any of *Arcs, *Edges, *Arcslist, *Edgeslist and *Matrix.
#include "formats/readers/reader.h"

typedef enum { IGNORED, VERTICES, PAIRS, LISTS, MATRIX } section;

typedef struct {
    swr_reader *reader;
    section section;
    bool undirected, aside; // the second: a partition or a vector, with a *Vertices of its own
    int64_t nodes, first_mode, cell;
} pajek;

static int64_t matrix_columns(const pajek *p) { return p->nodes - p->first_mode; }

static swr_status end_section(pajek *p, swr_error *error) {
    int64_t cells = (p->first_mode ? p->first_mode : p->nodes) * matrix_columns(p);
    return p->section == MATRIX
               ? swr_reader_check_count(p->reader, "values in its *Matrix", cells, p->cell, error)
               : SWR_OK;
}

static swr_status begin_section(pajek *p, swr_span line, swr_error *error) {
    swr_span rest = line, name = swr_span_word(&rest);
    name = swr_span_cut(&name, ':');
    TRY(end_section(p, error));
    p->section = IGNORED;
    if (swr_span_among(name, "*network *partition *vector *permutation *cluster *hierarchy *description")) {
        if (!swr_span_is(name, "*description")) p->aside = !swr_span_is(name, "*network");
    } else if (swr_span_is(name, "*vertices")) {
        if (p->aside) return SWR_OK;
        if (p->nodes) return REFUSE("a second network begins here; a file must hold one");
        if (!swr_parse_count(swr_span_word(&rest), &p->nodes) || p->nodes < 1 || p->nodes >= INT32_MAX)
            return REFUSE("\"%.*s\" should count the vertices, from 1 to the limit of %d", SHOWN(line),
                          INT32_MAX - 1);
        if (!swr_parse_count(swr_span_word(&rest), &p->first_mode) || p->first_mode >= p->nodes)
            p->first_mode = 0;
        p->section = VERTICES;
    } else {
        p->section = swr_span_among(name, "*arcs *edges")           ? PAIRS
                     : swr_span_among(name, "*arcslist *edgeslist") ? LISTS
                     : swr_span_is(name, "*matrix")                 ? MATRIX
                                                                    : IGNORED;
        p->undirected = swr_span_starts(name, "*edges") || (p->section == MATRIX && p->first_mode);
        p->cell = 0;
        if (p->section == IGNORED || !p->nodes)
            return REFUSE("\"%.*s\" is not a section that can stand here", SHOWN(name));
    }
    return SWR_OK;
}

static swr_status read_matrix_row(pajek *p, swr_span line, swr_error *error) {
    for (swr_span value; (value = swr_span_word(&line)).size; p->cell++) {
        int64_t row = p->cell / matrix_columns(p) + 1,
                column = p->cell % matrix_columns(p) + 1 + p->first_mode;
        p->reader->builder->weighted = true;
        double weight;
        TRY(swr_reader_entry(p->reader, (swr_dialect){' '}, value, &weight, error));
        if (weight != 0 && row <= p->nodes)
            TRY(swr_reader_add(p->reader, (swr_key)row, (swr_key)column, weight, p->undirected, error));
    }
    return SWR_OK;
}

static swr_status read_line(pajek *p, swr_span line, swr_error *error) {
    swr_key from, to;
    double weight = 1;
    if (p->section == MATRIX) return read_matrix_row(p, line, error);
    swr_span word = swr_span_word(&line);
    // The number of a relation.
    if (swr_span_ends(word, ":")) word = swr_span_word(&line);
    TRY(swr_numbered_node(word, 1, p->nodes, &from, error));
    if (p->section == VERTICES)
        return swr_builder_declare(p->reader->builder, from, swr_quoted_word(&line), error);
    while ((word = swr_span_word(&line)).size || p->section == PAIRS) {
        TRY(swr_numbered_node(word, 1, p->nodes, &to, error));
        // What follows the weight, or stands in its place, says how to draw the arc.
        if (p->section == PAIRS && (word = swr_span_word(&line)).size &&
            (strchr("+-.0123456789", word.data[0]) || swr_span_among(word, "nan inf")))
            TRY(swr_reader_weight(p->reader, word, &weight, error));
        TRY(swr_reader_add(p->reader, from, to, weight, p->undirected, error));
        if (p->section == PAIRS) break;
    }
    return SWR_OK;
}

swr_status swr_read_pajek(swr_reader *reader, swr_error *error) {
    pajek p = {reader};
    bool arcs = false;
    for (swr_span line;;) {
        TRY(swr_text_content_line(reader->text, "%#", &line, error));
        if (!line.data) break;
        if (line.data[0] == '*')
            TRY(begin_section(&p, line, error));
        else if (p.section != IGNORED)
            TRY(read_line(&p, line, error));
        arcs |= p.section >= PAIRS;
    }
    TRY(end_section(&p, error));
    if (!p.nodes) return REFUSE("it has no *Vertices line");
    if (!arcs)
        return REFUSE("it ends before any *Arcs or *Edges, so it may have been cut short; a graph with no "
                      "arcs needs an empty *Arcs");
    return swr_builder_declare_range(reader->builder, 1, p.nodes, error);
}
