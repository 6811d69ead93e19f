// Formats in which a relation stands between the ends of an arc. It is never a node, and --where can choose
// by it.
#include "formats/readers/evidence.h"
#include "formats/readers/where.h"

static swr_status add_triple(swr_reader *reader, const swr_conditions *where, const swr_span fields[3],
                             swr_error *error) {
    swr_key from, to;
    reader->builder->rows++;
    if (!swr_conditions_hold(where, fields, 3)) {
        reader->builder->rows_left_out++;
        return SWR_OK;
    }
    TRY(swr_builder_key(reader->builder, fields[0], &from, error));
    TRY(swr_builder_key(reader->builder, fields[2], &to, error));
    return swr_reader_add(reader, from, to, 1, false, error);
}

// SIF: `source type target...`, or a lone node. With one target on every line it is just a table.
swr_evidence swr_fits_sif(const swr_head *head) {
    const swr_sample *sample = head->sample;
    int ragged = 0, rows = 0;
    if (swr_span_is(head->extension, "sif")) return SWR_LIKELY;
    EACH_ROW(sample, 0, row) {
        if (row->count == 2 || swr_span_starts(row->line, "<") ||
            (row->count > 2 && swr_is_number(row->fields.items[1])))
            return SWR_UNFIT;
        ragged += row->count != swr_usual_width(sample, sample->count - 1) && row > sample->rows;
        rows++;
    }
    bool apart = !swr_count_shared(sample, 0, 1, 0) && !swr_count_shared(sample, 0, 1, 2);
    return ragged && apart && swr_count_shared(sample, 0, 0, 2) &&
                   2 * swr_count_distinct(sample, 0, 1) <= rows
               ? SWR_LIKELY
               : SWR_UNFIT;
}

swr_status swr_read_sif(swr_reader *reader, swr_error *error) {
    SCOPED swr_conditions where = {0};
    SCOPED_ROW row = {0};
    // With any tab, names may hold blanks.
    swr_dialect dialect = {(char)(reader->options->delimiter               ? reader->options->delimiter
                                  : swr_span_has(reader->text->rest, '\t') ? '\t'
                                                                           : ' ')};
    TRY(swr_conditions_on_triples(reader->options, (const char *[]){"source", "type", "target"}, &where,
                                  error));
    for (;;) {
        swr_key key;
        TRY(swr_next_row(reader->text, dialect, &row, error));
        if (row.count == 0) return SWR_OK;
        const swr_span *fields = row.fields.items;
        if (row.count == 2)
            return REFUSE("\"%.*s\" has a type and no target; the file may be cut short", SHOWN(row.line));
        for (int i = 2; i < row.count; i++)
            if (fields[i].size)
                TRY(add_triple(reader, &where, (swr_span[]){fields[0], fields[1], fields[i]}, error));
        if (row.count > 1) continue;
        TRY(swr_builder_key(reader->builder, fields[0], &key, error));
        TRY(swr_builder_declare(reader->builder, key, swr_span_of(""), error));
    }
}

// An IRI without its brackets, or a blank node. Empty for anything else.
static swr_span take_resource(swr_span *rest) {
    *rest = swr_span_trim(*rest);
    if (swr_span_starts(*rest, "<") && swr_span_has(*rest, '>'))
        return swr_span_after(swr_span_cut(rest, '>'), 1);
    if (!swr_span_starts(*rest, "_:")) return swr_span_of("");
    size_t size = strcspn(rest->data, " \t<\n");
    swr_span name = {rest->data, size - (rest->data[size - 1] == '.')};
    *rest = swr_span_after(*rest, name.size);
    return name;
}

// The object is left empty if it is a literal. N-Quads' fourth term is passed over.
static bool parse_statement(swr_span line, swr_span fields[3]) {
    for (int i = 0; i < 3; i++) fields[i] = take_resource(&line);
    if (!fields[0].size || !fields[1].size) return false;
    if (!fields[2].size)
        return swr_span_starts(line, "\"") && (swr_span_ends(line, ".") || swr_span_has(line, '#'));
    take_resource(&line);
    return swr_span_starts(line, ".");
}

swr_evidence swr_fits_ntriples(const swr_head *head) {
    swr_span rest = head->text, fields[3];
    for (int lines = 0; lines < 4; lines++)
        if (parse_statement(swr_next_line(&rest, "#"), fields)) return SWR_LIKELY;
    return SWR_UNFIT;
}

static bool opens_statement(swr_span line) { return parse_statement(line, (swr_span[3]){0}); }

swr_status swr_read_ntriples(swr_reader *reader, swr_error *error) {
    SCOPED swr_conditions where = {0};
    int64_t literals = 0;
    TRY(swr_conditions_on_triples(reader->options, (const char *[]){"subject", "predicate", "object"}, &where,
                                  error));
    for (swr_condition *c = where.items; c && c < where.items + where.count; c++)
        if (swr_span_starts(c->value, "<")) c->value = take_resource(&c->value);
    if (!swr_span_starts(reader->text->rest, "<"))
        TRY(swr_skip_to(reader, opens_statement, "`<subject> <predicate> <object> .`", error));
    for (swr_span line, fields[3];;) {
        TRY(swr_text_content_line(reader->text, "#", &line, error));
        if (!line.data) break;
        if (!parse_statement(line, fields))
            return REFUSE("\"%.*s\" should be `<subject> <predicate> <object> .`; the file may be cut short",
                          SHOWN(line));
        literals += !fields[2].size;
        if (fields[2].size) TRY(add_triple(reader, &where, fields, error));
    }
    if (literals)
        swr_note(&reader->builder->notes,
                 "statements whose object is a literal are no arcs (%" PRId64 " of them)", literals);
    return SWR_OK;
}
