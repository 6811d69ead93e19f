// Tables with a node and all its targets in each row: in cells of their own, or together in one. Each way of
// cutting the rows is tried on the sample, and is believed if its targets look like the names of the sources.
#include "formats/readers/columns.h"
#include "formats/readers/evidence.h"

enum { WIDEST_TRIED = 32, MOST_TARGETS_TRIED = 4096 };

typedef struct {
    int column;     // the first that holds targets
    char separator; // within that cell; 0: each cell from there on is one
    bool weighted;  // as in name:weight
} cutting;

typedef struct {
    int column;
    swr_span rest;
} cursor;

static bool is_bracketed(swr_span cell) {
    return cell.size >= 2 && ((cell.data[0] == '[' && swr_span_ends(cell, "]")) ||
                              (cell.data[0] == '{' && swr_span_ends(cell, "}")));
}

static cursor first_target(const swr_row *row, cutting c) {
    swr_span cell = swr_row_field(row, c.column);
    return (cursor){c.column, is_bracketed(cell) ? (swr_span){cell.data + 1, cell.size - 2} : cell};
}

static bool next_target(const swr_row *row, cutting c, cursor *at, swr_span *name, swr_span *weight) {
    for (name->size = 0; !name->size;) {
        if (c.separator ? !at->rest.size : at->column >= row->count) return false;
        *name = c.separator ? swr_python_item(&at->rest, c.separator) : row->fields.items[at->column++];
    }
    const char *colon = c.weighted ? memrchr(name->data, ':', name->size) : NULL;
    *weight = colon ? swr_span_trim(swr_span_between(colon + 1, name->data + name->size)) : swr_span_of("");
    if (colon) *name = swr_span_trim(swr_span_between(name->data, colon));
    return true;
}

// What a cutting makes of the sample.
typedef struct {
    int rows, long_rows, bracketed, targets;
    int known;      // targets beyond the first of a row that are sources too, or first targets
    int whole;      // cells with several targets that are sources as they stand
    int words;      // names that are no integers
    int unweighted; // targets with no number after a colon
    int miscounted; // rows whose cell before the targets is not their count
    uint64_t lengths;
} trial;

static trial try_cutting(const swr_sample *sample, int first, const swr_dictionary *sources,
                         const swr_dictionary *seconds, cutting c) {
    trial t = {0};
    EACH_ROW(sample, first, row) {
        cursor at = first_target(row, c);
        int64_t count = 0, stated = -1;
        for (swr_span name, weight; count < MOST_TARGETS_TRIED && next_target(row, c, &at, &name, &weight);
             count++) {
            t.known += (count || c.weighted) && (swr_dictionary_find(sources, name) >= 0 ||
                                                 (!c.separator && swr_dictionary_find(seconds, name) >= 0));
            t.words += !swr_is_count(name);
            t.unweighted += !swr_is_number(weight);
        }
        swr_parse_count(swr_row_field(row, c.column - 1), &stated);
        t.rows++;
        t.targets += (int)count;
        t.long_rows += count > 1;
        t.words += !swr_is_count(row->fields.items[0]);
        t.miscounted += stated != count;
        t.bracketed += is_bracketed(swr_row_field(row, c.column));
        t.whole +=
            c.separator && (swr_span_has(row->fields.items[0], c.separator) ||
                            (count > 1 && swr_dictionary_find(sources, swr_row_field(row, c.column)) >= 0));
        t.lengths |= (uint64_t)1 << MIN(count, 63);
    }
    return t;
}

static bool is_believable(trial t, cutting c, bool whole_file) {
    int later = c.weighted ? t.targets : t.targets - t.rows, lengths = __builtin_popcountll(t.lengths >> 1);
    // In a part of a large file, few targets have had their own row yet.
    bool recur = t.known >= 2 && t.known * (whole_file ? 3 : 20) >= later,
         many = t.long_rows >= 2 && 8 * t.long_rows >= t.rows;
    if (c.weighted) return t.targets && !t.unweighted && recur;
    if (c.separator)
        return t.bracketed == t.rows ? !t.words || recur
                                     : many && !t.whole && (recur || (!t.words && lengths > 1));
    if (c.column == 2) return !t.miscounted && lengths > 2;
    // Rows of two and three numbers are arcs, of which some lack a weight.
    return many && (t.words ? 5 * t.words > 4 * (t.rows + t.targets) && recur && lengths > 1 : lengths > 2);
}

typedef struct {
    int first; // in the sample
    cutting cutting;
    int widest; // that a row may be
} reading;

// One cell alone could also be a node with no targets, but such a name has no blank, or is pointed to.
static bool is_title(const swr_sample *sample, int at) {
    const swr_row *row = &sample->rows[at];
    swr_span cell = row->fields.items[0];
    bool prose = swr_span_has(cell, ' ') || swr_span_has(cell, '=') || swr_span_has(cell, '`');
    for (int i = at + 1; prose && i < sample->count; i++)
        prose = cell.data[0] == '`' ||
                !memmem(sample->rows[i].line.data, sample->rows[i].line.size, cell.data, cell.size);
    return row->marked || (row->count == 1 && prose);
}

static swr_status find_reading(const swr_sample *sample, reading *found, bool *fits, swr_error *error) {
    CLEANUP(swr_dictionary_free) swr_dictionary sources = {0}, seconds = {0};
    int first = 0, from, to;
    while (first < sample->count && is_title(sample, first)) first++;
    if (!(*fits = sample->count > first + 2)) return SWR_OK;
    const swr_row *top = &sample->rows[first];
    swr_span one = top->fields.items[0];
    bool header = top->count > 1 && swr_is_heading(one) &&
                  !swr_recurs(sample, first + 1, swr_row_field(top, 1), top->line) &&
                  (swr_is_heading(top->fields.items[1]) || !swr_recurs(sample, first + 1, one, top->line));
    swr_find_ends(top, NULL, &from, &to);
    EACH_ROW(sample, first + header, row)
    TRY(swr_dictionary_add(&sources, row->fields.items[0], &(int32_t){0}, error));
    EACH_ROW(sample, first + header, row)
    TRY(swr_dictionary_add(&seconds, swr_row_field(row, 1), &(int32_t){0}, error));
    // Where a header names both ends, only a list in the targets' own cell is possible.
    bool named = header && from >= 0 && to >= 0;
    int width = header ? MIN(top->count, WIDEST_TRIED) : 2, widest = 0;
    EACH_ROW(sample, first, row) widest = MAX(widest, row->count);
    for (int weighted = 1; weighted >= 0 && !(named && (from != 0 || top->count > 2)); weighted--) {
        for (int column = 1; column < width && widest <= width; column++)
            for (const char *separator = ",;| "; *separator; separator++) {
                *found = (reading){first + header, {column, *separator, weighted}, width};
                if (is_believable(try_cutting(sample, found->first, &sources, &seconds, found->cutting),
                                  found->cutting, sample->whole))
                    return SWR_OK;
            }
        for (int column = 2 - weighted; column > 0 && !named; column--) {
            *found = (reading){first + header, {column, 0, weighted}, SWR_MOST_FIELDS};
            if (is_believable(try_cutting(sample, found->first, &sources, &seconds, found->cutting),
                              found->cutting, sample->whole))
                return SWR_OK;
        }
    }
    *fits = false;
    return SWR_OK;
}

swr_status swr_fits_lists(const swr_head *head, bool *fits, swr_error *error) {
    return find_reading(head->sample, &(reading){0}, fits, error);
}

static swr_status read_row(swr_reader *reader, const swr_row *row, const reading *r, swr_error *error) {
    cutting c = r->cutting;
    swr_key from, to;
    cursor at = first_target(row, c);
    int64_t stated;
    if (row->count > r->widest || swr_span_starts(row->line, "```") ||
        (!c.separator && c.column == 2 &&
         !(swr_parse_count(swr_row_field(row, 1), &stated) && stated == row->count - 2)))
        return REFUSE("\"%.*s\" is not a list like those above it", SHOWN(row->line));
    TRY(swr_builder_key(reader->builder, row->fields.items[0], &from, error));
    TRY(swr_builder_declare(reader->builder, from, swr_span_of(""), error));
    for (swr_span name, text; next_target(row, c, &at, &name, &text);) {
        double weight = 1;
        if (c.weighted) TRY(swr_reader_weight(reader, text, &weight, error));
        TRY(swr_builder_key(reader->builder, name, &to, error));
        TRY(swr_reader_add(reader, from, to, weight, false, error));
    }
    return SWR_OK;
}

swr_status swr_read_lists(swr_reader *reader, swr_error *error) {
    swr_text *text = reader->text;
    SCOPED_SAMPLE *sample = NULL;
    SCOPED_ROW row = {0};
    swr_dialect dialect;
    reading r = {0};
    bool fits;
    TRY(swr_sniff_dialect(text->rest, reader->options->delimiter, 2, &dialect, error));
    if (dialect.delimiter != ' ') TRY(swr_text_respect_quotes(text, dialect.delimiter, error));
    TRY(swr_sample_take(text, dialect, reader->options->comments, &sample, error));
    TRY(find_reading(sample, &r, &fits, error));
    if (!fits)
        return REFUSE(
            "its rows do not look like lists of neighbours; `format=adjacency` takes each cell for a name");
    swr_note(&reader->builder->notes, "each row is a node, and its targets %s column %d",
             r.cutting.separator ? "are listed in" : "begin in", r.cutting.column + 1);
    reader->builder->names_in_doubt = true;
    swr_text_skip(text, (size_t)(sample->rows[r.first].line.data - text->rest.data));
    for (;;) {
        TRY(swr_next_row(text, dialect, &row, error));
        if (!row.count) return SWR_OK;
        if (!row.marked || reader->options->comments == SWR_NO) TRY(read_row(reader, &row, &r, error));
    }
}
