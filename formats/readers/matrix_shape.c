#include "formats/readers/matrix_shape.h"

#include "formats/readers/header.h"

enum { MOST_TITLE_ROWS = 8 };

static int width_of(const swr_sample *sample, const swr_row *row) {
    // Where every row ends in a delimiter, that makes no column, unless the top row names one.
    bool trails =
        sample->rows[0].count < sample->rows[0].fields.count && sample->count < sample->rows[0].fields.count;
    for (int i = 1; trails && i < sample->count; i++)
        trails = sample->rows[i].count < sample->rows[i].fields.count;
    return sample->dialect.delimiter == ' ' ? row->count : (int)row->fields.count - trails;
}

static bool is_value(swr_span cell) {
    return !cell.size || swr_parse_amount(cell, &(double){0}) || swr_span_among(cell, "true false na -");
}

static bool holds_values(const swr_row *row, int first) {
    for (int i = first; i < row->count; i++)
        if (!is_value(row->fields.items[i])) return false;
    return true;
}

swr_matrix_shape swr_find_matrix_shape(const swr_sample *sample) {
    swr_matrix_shape s = {0};
    if (sample->count == 0) return s;
    // The last row may have been cut short, and the first may be a title.
    int typical = sample->count > 2 ? sample->count - 2 : sample->count - 1,
        width = width_of(sample, &sample->rows[typical]);
    for (int at = 0; at < MIN(typical, MOST_TITLE_ROWS); at++)
        if (sample->rows[at].marked || sample->rows[at].count < MAX(width - 1, 2) ||
            width_of(sample, &sample->rows[at]) > width ||
            (!holds_values(&sample->rows[at + 1], 1) && at < typical - 1))
            s.start =
                holds_values(&sample->rows[at], 0) || (at > s.start && holds_values(&sample->rows[at], 1))
                    ? s.start
                    : at + 1;
    const swr_row *top = &sample->rows[s.start];
    bool is_short = width_of(sample, top) == width - 1,
         blank = swr_is_index_column(top->fields.items[0]) &&
                 swr_row_field(top + (s.start + 1 < sample->count), 0).size;
    s.header = is_short || !holds_values(top, 1) ||
               (blank && swr_count_distinct(sample, s.start + 1, 0) == sample->count - s.start - 1);
    s.row_names = is_short || (s.header && blank);
    EACH_ROW(sample, s.start + s.header, row) s.row_names |= !is_value(row->fields.items[0]);
    // A named corner above numbered rows and columns.
    if (!s.header && s.row_names && s.start + 1 < sample->count && swr_is_numeric(sample, s.start + 1, 0))
        s.header = true;
    // pandas numbers the columns even with no index.
    if (!s.header && !s.row_names && width > 3 && swr_is_placeholder(top, 0) &&
        (!sample->whole || sample->count - s.start == width + 1))
        s.header = true;
    // Or they count from 1, above just as many rows.
    bool counted =
        !s.header && !s.row_names && width > 3 && sample->whole && sample->count - s.start == width + 1;
    for (int64_t i = 0, number; counted && i < width; i++)
        counted = swr_parse_count(swr_row_field(top, (int)i), &number) && number == i + 1;
    s.header |= counted;
    s.corner = s.header && s.row_names && !is_short;
    s.size = width - s.row_names;
    return s;
}

bool swr_is_mangled(swr_span row, swr_span column) {
    if (column.size == row.size + 1 && strchr("XV", column.data[0])) column = swr_span_after(column, 1);
    size_t at = 0;
    while (row.size == column.size && at < row.size &&
           (row.data[at] == column.data[at] || column.data[at] == '.'))
        at++;
    return row.size == column.size && at == row.size;
}

static bool names_agree(const swr_sample *sample, swr_matrix_shape s) {
    const swr_row *top = &sample->rows[s.start];
    for (int i = 0; s.start + 1 + i < sample->count && i < s.size; i++) {
        swr_span name = top[1 + i].fields.items[0];
        bool found = swr_is_mangled(name, swr_row_field(top, s.corner + i));
        for (int j = s.corner; j < top->count && !found; j++)
            found = swr_span_equal(top->fields.items[j], name);
        if (!found) return false;
    }
    return true;
}

swr_evidence swr_fits_matrix(const swr_head *head) {
    const swr_sample *sample = head->sample;
    swr_matrix_shape s = swr_find_matrix_shape(sample);
    int first = s.start + s.header, rows = sample->count - first, zeros = 0, fractions = 0, large = 0, from,
        to;
    // The reader says what is wrong with a row of totals, or with one bad cell.
    if (s.header && s.row_names && s.size > 3 && rows >= s.size && names_agree(sample, s) &&
        !swr_is_placeholder(&sample->rows[s.start], s.corner))
        return SWR_LIKELY;
    if (s.size < 2 || rows < 2 || rows > s.size) return SWR_UNFIT;
    for (const swr_row *row = sample->rows + first; row < sample->rows + sample->count; row++) {
        bool cut = row + 1 == sample->rows + sample->count && s.size > 3 &&
                   width_of(sample, row) < s.size + s.row_names;
        if ((!cut && width_of(sample, row) != s.size + s.row_names) ||
            (!cut && !holds_values(row, s.row_names)))
            return SWR_UNFIT;
        for (int i = s.row_names; i < width_of(sample, row); i++) {
            double value = 0;
            swr_parse_amount(row->fields.items[i], &value);
            zeros += value == 0 && (s.size > 3 || i == s.row_names + 2);
            fractions += i < s.row_names + 2 && !swr_is_count(row->fields.items[i]);
            large += value > 1;
        }
    }
    bool square = !sample->whole || rows == s.size;
    if (s.header && s.row_names && names_agree(sample, s) &&
        !swr_is_placeholder(&sample->rows[s.start], s.corner))
        return SWR_LIKELY;
    if (s.header && (swr_find_ends(&sample->rows[s.start], NULL, &from, &to), from >= 0 || to >= 0))
        return SWR_UNFIT;
    if (s.header && s.row_names && !names_agree(sample, s)) return SWR_UNFIT;
    // Mostly zeros, it is a matrix even if it was cut short.
    if (s.size > 4 && 2 * zeros > rows * s.size) return SWR_LIKELY;
    if (!square) return SWR_UNFIT;
    // Up to three columns could be an edge list too, though one with no weight of 0, and more nodes than two.
    if (s.size <= 3 && s.header && s.row_names) return zeros || fractions ? SWR_LIKELY : SWR_POSSIBLE;
    if (s.size <= 3)
        return !s.row_names && !s.header && (fractions == 2 * rows || (s.size == 3 && (zeros || !large)))
                   ? SWR_POSSIBLE
                   : SWR_UNFIT;
    if (s.size == 4 && !s.row_names && !s.header && sample->rows[first].count == 4 &&
        sample->rows[first].fields.items[3].size >= 9 && !fractions)
        return SWR_UNFIT;
    if (zeros >= rows || fractions) return SWR_LIKELY;
    return s.header || s.row_names                        ? (s.header && s.row_names ? SWR_LIKELY : SWR_UNFIT)
           : swr_count_distinct(sample, first, 0) == rows ? SWR_POSSIBLE
           : zeros                                        ? SWR_LIKELY
                                                          : SWR_UNFIT;
}

// As a pivot table has.
static bool ends_in_totals(const swr_sample *sample) {
    const swr_row *top = sample->rows;
    swr_span last = swr_row_field(top, top->count - 1);
    if (top->count < 4 || !(swr_span_among(last, "total sum all") || swr_span_is(last, "grand total")))
        return false;
    EACH_ROW(sample, 1, row) {
        if (!holds_values(row, 1)) return false;
    }
    double sum = 0, value = 0;
    for (int i = 1; sample->count > 1 && i < top[1].count; i++)
        if (swr_parse_amount(top[1].fields.items[i], &value)) sum += value;
    return sample->count > 3 && fabs(sum - 2 * value) <= 0.01 * value &&
           names_agree(
               sample,
               (swr_matrix_shape){.header = true, .corner = true, .row_names = true, .size = top->count - 2});
}

swr_status swr_refuse_blemish(const swr_head *head, swr_error *error) {
    enum { LEAST_SIZE = 5 };
    const swr_sample *sample = head->sample;
    const swr_row *odd = NULL;
    int width = swr_usual_width(sample, 0), blemishes = 0, zeros = 0, column = -1;
    if (sample->count && ends_in_totals(sample))
        return REFUSE("the matrix ends in a column of totals; delete it, and any row of them");
    if (width < LEAST_SIZE || (sample->whole ? sample->count != width : sample->count > width)) return SWR_OK;
    EACH_ROW(sample, 0, row) {
        if (row->count != width && row->fields.count != width) {
            blemishes++;
            odd = row;
        }
        for (int i = 0; i < row->count; i++) {
            zeros += swr_span_is(row->fields.items[i], "0");
            if (is_value(row->fields.items[i])) continue;
            blemishes++;
            odd = row;
            column = i;
        }
    }
    // A word in the corner may name the numbered rows and columns.
    bool corner = odd == sample->rows && column == 0 && swr_count_distinct(sample, 1, 0) == sample->count - 1;
    if (blemishes != 1 || zeros < width || corner || (column < 0 && odd == sample->rows)) return SWR_OK;
    int number = (int)(odd - sample->rows) + 1;
    if (column < 0)
        return REFUSE("row %d of the matrix has %d values, and should have %d%s", number, odd->count, width,
                      number == sample->count ? "; the file may be cut short" : "");
    return REFUSE("the matrix has \"%.*s\" in row %d and column %d, which is not a number",
                  SHOWN(odd->fields.items[column]), number, column + 1);
}
