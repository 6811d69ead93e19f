// Matrix Market: entry (i, j) is the arc i -> j, and the nodes are named from 1.
#include "formats/readers/arc_rows.h"

typedef struct {
    bool dense, pattern, complex, mirrored, skew;
    int64_t size, entries;
} header;

static swr_status read_banner(swr_reader *reader, header *h, swr_error *error) {
    swr_span line;
    TRY(swr_text_content_line(reader->text, "#", &line, error));
    while (line.data && line.data[0] == '%' && !memmem(line.data, line.size, "atrix", 5) &&
           !memmem(line.data, line.size, "ATRIX", 5))
        TRY(swr_text_content_line(reader->text, "#", &line, error));
    while (line.size && (line.data[0] == '%' || line.data[0] == ' ')) line = swr_span_after(line, 1);
    if (!swr_span_starts(line, "MatrixMarket"))
        return REFUSE("a Matrix Market file starts with %%%%MatrixMarket");
    swr_span_word(&line);
    swr_span object = swr_span_word(&line), format = swr_span_word(&line), field = swr_span_word(&line),
             symmetry = swr_span_word(&line);
    if (!swr_span_is(object, "matrix"))
        return REFUSE("it holds a \"%.*s\", and a graph needs a matrix", SHOWN(object));
    if (!swr_span_among(format, "coordinate array"))
        return REFUSE("the format \"%.*s\" should be coordinate or array", SHOWN(format));
    if (!swr_span_among(field, "real double integer unsigned-integer pattern complex"))
        return REFUSE("the field \"%.*s\" should be real, integer, pattern or complex", SHOWN(field));
    if (symmetry.size && !swr_span_among(symmetry, "general symmetric skew-symmetric hermitian"))
        return REFUSE("the symmetry \"%.*s\" should be general, symmetric, skew-symmetric or hermitian",
                      SHOWN(symmetry));
    *h = (header){.dense = swr_span_is(format, "array"),
                  .pattern = swr_span_is(field, "pattern"),
                  .complex = swr_span_is(field, "complex"),
                  .mirrored = symmetry.size && !swr_span_is(symmetry, "general"),
                  .skew = swr_span_is(symmetry, "skew-symmetric")};
    if (h->dense && h->pattern) return REFUSE("an array cannot be a pattern");
    if (reader->options->unweighted) return SWR_OK;
    if (h->complex)
        return REFUSE(
            "the values are complex; PageRank needs real weights of 0 or more (`unweighted` ignores them)");
    if (h->skew)
        return REFUSE("a skew-symmetric matrix has negative weights; PageRank needs weights of 0 or more "
                      "(`unweighted` ignores them)");
    return SWR_OK;
}

static swr_status read_sizes(swr_reader *reader, header *h, swr_error *error) {
    swr_span line;
    int64_t columns;
    TRY(swr_text_content_line(reader->text, "%#", &line, error));
    if (!line.data) return REFUSE("it ends before the line of sizes; it was cut short");
    swr_span rest = line;
    if (!swr_parse_count(swr_span_word(&rest), &h->size) ||
        !swr_parse_count(swr_span_word(&rest), &columns) ||
        (!h->dense && !swr_parse_count(swr_span_word(&rest), &h->entries)) || swr_span_word(&rest).size)
        return REFUSE("\"%.*s\" should give the counts of rows%s", SHOWN(line),
                      h->dense ? " and columns" : ", columns and entries");
    if (h->size != columns)
        return REFUSE("the matrix is %" PRId64 " by %" PRId64
                      ", not square, so it is no graph's adjacency matrix",
                      h->size, columns);
    if (h->size == 0 || h->size >= INT32_MAX)
        return REFUSE("%" PRId64 " nodes are declared; a graph has from 1 to the limit of %d", h->size,
                      INT32_MAX - 1);
    if (h->dense) h->entries = h->mirrored ? h->size * (h->size + (h->skew ? -1 : 1)) / 2 : h->size * h->size;
    return SWR_OK;
}

// An array lists every value, down the columns; a zero is no arc, even with --unweighted.
static swr_status read_array(swr_reader *reader, const header *h, int64_t *found, swr_error *error) {
    int64_t row = h->skew, column = 0;
    for (swr_span line;;) {
        TRY(swr_text_content_line(reader->text, "%#", &line, error));
        if (!line.data) return SWR_OK;
        for (swr_span value; (value = swr_span_word(&line)).size; ++*found) {
            double real, imaginary = 0, weight;
            TRY(swr_reader_weight(reader, value, &weight, error));
            if (!swr_parse_real(value, false, &real) ||
                (h->complex && !swr_parse_real(swr_span_word(&line), false, &imaginary)))
                return REFUSE("\"%.*s\" is not a value of this matrix", SHOWN(value));
            if (*found >= h->entries) continue;
            if (real != 0 || imaginary != 0)
                TRY(swr_reader_add(reader, (swr_key)row + 1, (swr_key)column + 1, weight, h->mirrored,
                                   error));
            if (++row < h->size) continue;
            column++;
            row = h->mirrored ? column + h->skew : 0;
        }
    }
}

swr_status swr_read_matrix_market(swr_reader *reader, swr_error *error) {
    CLEANUP(swr_strings_free) swr_strings remarks = {0};
    SCOPED swr_key *keys = NULL;
    header h = {0};
    swr_arc_tally tally = {0};
    TRY(read_banner(reader, &h, error));
    TRY(swr_read_node_remarks(reader, &remarks, error));
    TRY(read_sizes(reader, &h, error));
    if (swr_strings_count(&remarks) == 2 * h.size && !h.dense) {
        NEW(keys, h.size);
        TRY(swr_declare_remarked(reader->builder, &remarks, keys, error));
    }
    int fields = h.pattern ? 2 : h.complex ? 4 : 3;
    bool weighted = !h.pattern && !reader->options->unweighted;
    swr_arc_plan plan = {.dialect.delimiter = ' ',
                         .to = 1,
                         .weight = weighted ? 2 : -1,
                         .type = -1,
                         .fewest_fields = weighted ? 3 : 2,
                         .most_fields = MAX(fields, reader->options->unweighted ? 3 : 2),
                         .undirected = h.mirrored,
                         .first_node = 1,
                         .numbered_nodes = h.size,
                         .keys = keys};
    reader->builder->weighted |= weighted;
    TRY(h.dense ? read_array(reader, &h, &tally.rows, error)
                : swr_parse_arc_rows(reader, &plan, &tally, error));
    TRY(swr_reader_check_count(reader, "entries", h.entries, tally.rows, error));
    return keys ? SWR_OK : swr_builder_declare_range(reader->builder, 1, h.size, error);
}
