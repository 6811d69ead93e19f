#include "formats/readers/sample.h"

void swr_sample_destroy(swr_sample **sample) {
    for (int i = 0; *sample && i < SWR_SAMPLE_ROWS; i++) swr_row_free(&(*sample)->rows[i]);
    free(TAKE(*sample));
}

swr_status swr_sample_take(const swr_text *text, swr_dialect dialect, swr_choice comments, swr_sample **taken,
                           swr_error *error) {
    NEW_ZEROED(*taken, 1);
    swr_sample *sample = *taken;
    swr_span rest = text->rest;
    sample->dialect = dialect;
    while (rest.size && sample->count < SWR_SAMPLE_ROWS) {
        swr_row *row = &sample->rows[sample->count];
        swr_status status = swr_row_split(dialect, comments != SWR_NO, &rest, row, error);
        // The parser will report a bad row, with its line.
        if (status != SWR_OK) return status == SWR_ERROR_INPUT ? SWR_OK : status;
        sample->count += row->count && strspn(row->line.data, " \t,;") < row->line.size &&
                         !(row->marked && comments == SWR_YES);
    }
    sample->whole = text->ended && !rest.size;
    return SWR_OK;
}

bool swr_recurs(const swr_sample *sample, int first, swr_span name, swr_span own_line) {
    for (const swr_row *row = sample->rows + first; row < sample->rows + sample->count; row++)
        for (int i = 0; i < row->count && !swr_span_equal(row->line, own_line); i++)
            if (swr_span_equal(row->fields.items[i], name)) return true;
    return false;
}

bool swr_is_numeric(const swr_sample *sample, int first, int column) {
    int numbers = 0;
    for (const swr_row *row = sample->rows + first; row < sample->rows + sample->count; row++) {
        if (row->marked || row->count <= column ||
            (first && swr_span_equal(row->line, sample->rows[first - 1].line)))
            continue;
        if (!swr_is_number(row->fields.items[column])) return false;
        numbers++;
    }
    return numbers > 0;
}

int swr_usual_width(const swr_sample *sample, int first) {
    int best = 2, best_votes = 0;
    for (int i = first; i < sample->count; i++) {
        int votes = 0;
        for (int j = i; j < sample->count; j++)
            votes += !sample->rows[j].marked && sample->rows[j].count == sample->rows[i].count;
        if (votes > best_votes && sample->rows[i].count >= 2) {
            best_votes = votes;
            best = sample->rows[i].count;
        }
    }
    return best;
}

// The first row that has this value in the column, or NULL.
static const swr_row *find_value(const swr_sample *sample, int first, int column, swr_span value) {
    EACH_ROW(sample, first, row) {
        if (swr_span_equal(swr_row_field(row, column), value)) return row;
    }
    return NULL;
}

int swr_count_shared(const swr_sample *sample, int first, int column, int other) {
    int count = 0;
    EACH_ROW(sample, first, row) {
        swr_span value = swr_row_field(row, column);
        count += value.size && find_value(sample, first, column, value) == row &&
                 find_value(sample, first, other, value);
    }
    return count;
}

int swr_count_distinct(const swr_sample *sample, int first, int column) {
    return swr_count_shared(sample, first, column, column);
}
