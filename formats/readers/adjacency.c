// A line for each node, with its out-neighbours: `a b c`, `a: b c -1`, or Rankmaniac's
// `NodeId:a<TAB>1.0,0.0,b,c`.
#include "formats/readers/evidence.h"

static swr_status add_neighbour(swr_reader *reader, swr_key from, swr_span name, swr_error *error) {
    swr_key to;
    TRY(swr_builder_key(reader->builder, name, &to, error));
    return swr_reader_add(reader, from, to, 1, false, error);
}

// The next name, between blanks or one of `separators`; it may be quoted.
static swr_span next_name(swr_span *rest, const char *separators) {
    while (rest->size && strchr(separators, rest->data[0])) *rest = swr_span_after(*rest, 1);
    if (swr_span_starts(*rest, "\"")) return swr_quoted_word(rest);
    size_t size = 0;
    while (size < rest->size && !strchr(separators, rest->data[size])) size++;
    swr_span name = swr_span_trim((swr_span){rest->data, size});
    *rest = swr_span_after(*rest, size);
    return name;
}

static swr_status read_list(swr_reader *reader, swr_span line, const char *separators, swr_choice *closed,
                            swr_error *error) {
    swr_span name = next_name(&line, separators);
    swr_key from;
    line = swr_span_trim(line);
    bool attached = name.size > 1 && swr_span_ends(name, ":"), colon = attached || swr_span_starts(line, ":");
    if (attached)
        name.size--;
    else if (colon)
        line = swr_span_after(line, 1);
    bool closes = colon && swr_span_ends(line, "-1") &&
                  (line.size == 2 || strchr(separators, line.data[line.size - 3]));
    if (*closed == SWR_AUTO) *closed = closes ? SWR_YES : SWR_NO;
    if (*closed == SWR_YES && !closes)
        return REFUSE("this list has no closing -1, as those above have; the file was cut short");
    if (*closed == SWR_YES) line.size -= 2;
    TRY(swr_builder_key(reader->builder, name, &from, error));
    TRY(swr_builder_declare(reader->builder, from, swr_span_of(""), error));
    while ((name = next_name(&line, separators)).size || line.size)
        if (name.size) TRY(add_neighbour(reader, from, name, error));
    return SWR_OK;
}

// Some people call a matrix an adjacency list.
static swr_status refuse_matrix(const swr_reader *reader, swr_error *error) {
    const swr_text *text = reader->text;
    SCOPED_SAMPLE *sample = NULL;
    swr_dialect dialect;
    TRY(swr_sniff_dialect(text->rest, reader->options->delimiter, 2, &dialect, error));
    TRY(swr_sample_take(text, dialect, reader->options->comments, &sample, error));
    bool matrix = sample->count > 3 &&
                  swr_fits_matrix(&(swr_head){text->rest, text->ended, .sample = sample}) == SWR_LIKELY;
    return matrix ? REFUSE("this is a matrix, not lists of neighbours; give `format=matrix`") : SWR_OK;
}

swr_status swr_read_adjacency(swr_reader *reader, swr_error *error) {
    TRY(refuse_matrix(reader, error));
    char given[] = {reader->options->delimiter, 0};
    const char *separators = *given == ' ' ? " \t" : *given ? given : " \t,;";
    swr_choice closed = SWR_AUTO;
    for (swr_span line;;) {
        TRY(swr_text_content_line(reader->text, reader->options->comments == SWR_NO ? "" : "#%", &line,
                                  error));
        if (!line.data) return SWR_OK;
        if (strspn(line.data, separators) < line.size)
            TRY(read_list(reader, line, separators, &closed, error));
    }
}

swr_status swr_read_rankmaniac(swr_reader *reader, swr_error *error) {
    for (swr_span line, node, links;;) {
        swr_key from;
        TRY(swr_text_content_line(reader->text, "#", &line, error));
        if (!line.data) return SWR_OK;
        if (swr_span_starts(line, SWR_ROUND_KEY)) continue;
        TRY(swr_parse_rankmaniac(line, &node, (double[2]){0}, &links, error));
        TRY(swr_builder_key(reader->builder, node, &from, error));
        TRY(swr_builder_declare(reader->builder, from, swr_span_of(""), error));
        while (links.size) TRY(add_neighbour(reader, from, swr_span_trim(swr_span_cut(&links, ',')), error));
    }
}
