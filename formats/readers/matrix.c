// An adjacency matrix as a table: row i and column j give the arc i -> j. Rows and columns may have names,
// which are matched, so they may stand in different orders. Without any, nodes are numbered from 0.
#include "formats/readers/matrix_shape.h"

typedef struct {
    swr_reader *reader;
    swr_matrix_shape shape;
    swr_dialect dialect;
    swr_row row;
    swr_dictionary columns;
    swr_strings rows;
    LIST(int32_t) places; // of each row among the columns
    LIST(bool) taken;
} matrix;

static void matrix_free(matrix *m) {
    swr_row_free(&m->row);
    swr_dictionary_free(&m->columns);
    swr_strings_free(&m->rows);
    free(m->places.items);
    free(m->taken.items);
}

// Finds the row's place among the columns: by its name, or by its position.
static swr_status place_row(matrix *m, int32_t number, swr_error *error) {
    swr_span name = m->row.fields.items[0];
    int32_t place = number;
    if (m->shape.row_names) TRY(swr_strings_add(&m->rows, name, error));
    if (m->reader->options->bipartite) return SWR_OK;
    if (number == m->shape.size && (swr_span_starts(name, "total") || swr_span_among(name, "sum all")))
        return REFUSE("the matrix ends in a row of totals; delete it");
    if (number == m->shape.size)
        return REFUSE(
            "the matrix has more rows than its %d columns; if they are of two kinds, give `bipartite`",
            m->shape.size);
    if (m->shape.header && m->shape.row_names && (place = swr_dictionary_find(&m->columns, name)) < 0) {
        if (!swr_is_mangled(name, swr_strings_at(&m->columns.strings, place = number)))
            return REFUSE(
                "the matrix has no column \"%.*s\"; if rows and columns are of two kinds, give `bipartite`",
                SHOWN(name));
    }
    if (m->taken.items[place]) return REFUSE("the matrix has two rows for \"%.*s\"", SHOWN(name));
    m->taken.items[place] = true;
    PUSH(m->places, place);
    return SWR_OK;
}

static swr_status name_node(matrix *m, const swr_strings *names, int32_t number, bool right, swr_key *key,
                            swr_error *error) {
    char digits[SWR_NUMBER_BYTES];
    swr_builder *builder = m->reader->builder;
    swr_span name = swr_strings_count(names)
                        ? swr_strings_at(names, number)
                        : swr_span_between(digits, swr_put_count(digits, (uint64_t)number));
    TRY(m->reader->options->bipartite ? swr_side_key(builder, right, name, key, error)
                                      : swr_builder_key(builder, name, key, error));
    return swr_builder_declare(builder, *key, swr_span_of(""), error);
}

typedef struct {
    int32_t row, column;
    double weight;
} entry;
typedef LIST(entry) entries;

static swr_status read_row(matrix *m, int32_t number, entries *found, swr_error *error) {
    const swr_row *row = &m->row;
    int first = m->shape.row_names, width = m->dialect.delimiter == ' ' ? row->count : (int)row->fields.count;
    if (width < first + m->shape.size || row->count > first + m->shape.size)
        return REFUSE("this row of the matrix has %d values, and should have %d%s", width - first,
                      m->shape.size, width < first + m->shape.size ? "; the file may be cut short" : "");
    TRY(place_row(m, number, error));
    TRY(swr_check_budget(m->reader->builder->budget, MAX(found->count, number), error));
    for (int i = first; i < row->count; i++) {
        swr_span cell = row->fields.items[i];
        double weight;
        if (cell.size > 3 && swr_span_among(cell, "true false"))
            cell = swr_span_of(cell.size == 4 ? "1" : "0");
        // People strike the diagonal out.
        if (swr_span_is(cell, "-") || (i - first == number && swr_span_among(cell, "na nan"))) continue;
        TRY(swr_reader_entry(m->reader, m->dialect, cell, &weight, error));
        if (weight != 0) PUSH(*found, (entry){number, i - first, weight});
    }
    return SWR_OK;
}

// A column has the name of its row, which only the last row may bring.
static swr_status add_entries(matrix *m, int32_t rows, const entries *found, swr_error *error) {
    bool sides = m->reader->options->bipartite;
    SCOPED swr_key *row_keys = NULL, *column_keys = NULL;
    NEW(row_keys, rows);
    NEW(column_keys, m->shape.size);
    for (int32_t i = 0; i < rows; i++) {
        TRY(name_node(m, m->shape.row_names || sides ? &m->rows : &m->columns.strings, i, false, &row_keys[i],
                      error));
        if (!sides) column_keys[m->places.items[i]] = row_keys[i];
    }
    for (int32_t i = 0; sides && i < m->shape.size; i++)
        TRY(name_node(m, &m->columns.strings, i, true, &column_keys[i], error));
    for (const entry *e = found->items; e && e < found->items + found->count; e++)
        TRY(swr_reader_add(m->reader, row_keys[e->row], column_keys[e->column], e->weight, sides, error));
    return SWR_OK;
}

// Textbooks write PageRank's matrix with an arc from each column.
static swr_status note_stochastic(const matrix *m, int32_t rows, const entries *found, swr_error *error) {
    SCOPED double *sums = NULL;
    int uneven[2] = {0};
    NEW_ZEROED(sums, 2 * (int64_t)rows);
    for (const entry *e = found->items; e && e < found->items + found->count; e++) {
        sums[2 * (int64_t)e->row] += e->weight;
        sums[2 * (int64_t)e->column + 1] += e->weight;
    }
    for (int64_t i = 0; i < 2 * (int64_t)rows; i++) uneven[i % 2] += sums[i] != 0 && fabs(sums[i] - 1) > 0.02;
    if (uneven[0] && !uneven[1] && !m->reader->options->reverse)
        swr_note(&m->reader->builder->notes, "its columns add up to 1 and its rows do not, as in textbooks, "
                                             "where arcs go from column to row; `reverse` reads it so");
    return SWR_OK;
}

static swr_status read_heading(matrix *m, swr_error *error) {
    swr_reader *reader = m->reader;
    SCOPED_SAMPLE *sample = NULL;
    TRY(swr_sniff_dialect(reader->text->rest, reader->options->delimiter, 0, &m->dialect, error));
    if (m->dialect.delimiter != ' ') TRY(swr_text_respect_quotes(reader->text, m->dialect.delimiter, error));
    TRY(swr_sample_take(reader->text, m->dialect, reader->options->comments, &sample, error));
    if ((m->shape = swr_find_matrix_shape(sample)).size < 1) return REFUSE("it has no row of a matrix");
    const swr_row *top = &sample->rows[m->shape.start];
    swr_text_skip(reader->text, (size_t)(top->line.data - reader->text->rest.data) +
                                    (m->shape.header ? top->line.size + 1 : 0));
    for (int32_t i = 0, number = 0; i < m->shape.size; i++) {
        swr_span name = swr_row_field(top, m->shape.corner + i);
        PUSH(m->taken, false);
        if (m->shape.header) TRY(swr_dictionary_add(&m->columns, name, &number, error));
        if (m->shape.header && number != i) return REFUSE("the matrix has two columns \"%.*s\"", SHOWN(name));
    }
    return SWR_OK;
}

swr_status swr_read_matrix(swr_reader *reader, swr_error *error) {
    CLEANUP(matrix_free) matrix m = {reader};
    SCOPED entries found = {0};
    int32_t rows = 0;
    TRY(read_heading(&m, error));
    for (; rows < INT32_MAX; rows++) {
        TRY(swr_next_row(reader->text, m.dialect, &m.row, error));
        if (!m.row.count) break;
        TRY(read_row(&m, rows, &found, error));
    }
    if (rows < m.shape.size && !reader->options->bipartite)
        return REFUSE("the matrix has %d rows and %d columns; it was cut short, or if they are of two kinds, "
                      "give `bipartite`",
                      rows, m.shape.size);
    snprintf(reader->builder->columns, sizeof reader->builder->columns, "; from its row to its column");
    if (!reader->options->bipartite) TRY(note_stochastic(&m, rows, &found, error));
    return add_entries(&m, rows, &found, error);
}
