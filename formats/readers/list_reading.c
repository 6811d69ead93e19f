#include "formats/readers/list_reading.h"

#include "formats/readers/header.h"
#include "formats/readers/marks.h"

enum { WIDEST_TRIED = 32, MOST_TARGETS_TRIED = 4096, MANY_ROWS = 32 };

// The nodes that one column would give the rows.
typedef struct {
    swr_dictionary names, seconds; // the second are those of the next column
    uint64_t shapes;
    bool distinct, has_nulls;
} sources;

static void sources_free(sources *s) {
    swr_dictionary_free(&s->names);
    swr_dictionary_free(&s->seconds);
}

static swr_status collect_sources(const swr_sample *sample, int first, int column, sources *s,
                                  swr_error *error) {
    int rows = 0;
    bool pairs_of_letters = true;
    EACH_ROW(sample, first, row) {
        swr_span name = swr_row_field(row, column);
        TRY(swr_dictionary_add(&s->names, name, &(int32_t){0}, error));
        TRY(swr_dictionary_add(&s->seconds, swr_row_field(row, column + 1), &(int32_t){0}, error));
        s->shapes |= (uint64_t)1 << swr_shape_of(name);
        s->has_nulls |= swr_is_null_word(name);
        pairs_of_letters &= name.size == 2 && !swr_is_count(name);
        rows++;
    }
    s->distinct = swr_strings_count(&s->names.strings) == rows;
    s->has_nulls |= pairs_of_letters; // NA is Namibia
    return SWR_OK;
}

// What a cutting makes of the sample.
typedef struct {
    int rows, long_rows, bracketed, tuples, targets;
    int own;        // targets that have rows of their own
    int known;      // those beyond the first of a row; or where cells are not cut, first targets too
    int alike;      // targets that are shaped like some source
    int marked;     // those with digits or punctuation, which words do not have by chance
    int whole;      // cells with several targets that are sources as they stand
    int words;      // names that are no integers
    int unpaired;   // targets that were cut out of brackets
    int unweighted; // targets with no number after a colon
    int miscounted; // rows whose cell before the targets is not their count
    uint64_t lengths;
} trial;

static void try_row(const swr_row *row, const sources *s, swr_cutting c, trial *t) {
    swr_list_cursor at = swr_list_open(row, c);
    swr_span node = swr_row_field(row, c.node), cell = swr_row_field(row, c.column);
    int64_t count = 0, stated = -1;
    for (swr_span name, weight; count < MOST_TARGETS_TRIED && swr_list_next(row, &at, &name, &weight);
         count++) {
        bool own = swr_dictionary_find(&s->names, name) >= 0;
        t->own += own;
        t->known +=
            (count || c.weighted) && (own || (!c.separator && swr_dictionary_find(&s->seconds, name) >= 0));
        t->alike += (int)(s->shapes >> swr_shape_of(name) & 1);
        t->marked += (swr_shape_of(name) & (SWR_HAS_DIGIT | SWR_HAS_PUNCTUATION)) != 0;
        t->words += !swr_is_count(name);
        t->unpaired += swr_has_unpaired_bracket(name);
        t->unweighted += !swr_is_number(weight);
    }
    swr_parse_count(swr_row_field(row, c.column - 1), &stated);
    t->rows++;
    t->targets += (int)count;
    t->long_rows += count > 1;
    t->words += !swr_is_count(node);
    t->miscounted += stated != count;
    t->tuples += swr_span_starts(cell, "(");
    t->bracketed += swr_is_bracketed(cell) || !count;
    t->whole += c.separator &&
                (swr_span_has(node, c.separator) || (count > 1 && swr_dictionary_find(&s->names, cell) >= 0));
    t->lengths |= (uint64_t)1 << MIN(count, 63);
}

static bool is_believable(trial t, const sources *s, swr_cutting c, int width, bool whole_file) {
    int later = c.weighted ? t.targets : t.targets - t.rows, lengths = __builtin_popcountll(t.lengths >> 1);
    bool many = t.long_rows >= 2 && 8 * t.long_rows >= t.rows,
         cut_at_mark = c.separator && c.separator != ' ';
    // In a part of a large file few targets have had their own row yet, so there their looks must do.
    bool recur = t.known >= 2 && t.known * (whole_file ? 3 : 20) >= later;
    recur |= !whole_file && s->distinct && t.rows >= MANY_ROWS && lengths > 2 &&
             20 * t.alike >= 19 * t.targets &&
             (cut_at_mark || c.weighted || t.known >= 2 || t.marked == t.targets);
    if (!t.targets || 8 * t.unpaired > t.rows || (c.separator && 3 * t.alike < 2 * t.targets)) return false;
    // Names such as [1] and (0, 1) all have one length.
    if (c.separator && t.bracketed == t.rows && __builtin_popcountll(t.lengths) == 1 &&
        (t.tuples || !t.long_rows))
        return false;
    if (c.weighted) return !t.unweighted && recur;
    if (c.separator && t.bracketed == t.rows)
        return !t.whole && c.separator == ',' &&
               (recur || (width == 2 && !t.words && lengths > 1) || 2 * t.own > t.targets);
    // Among more columns, one of numbers may have decimal commas.
    if (c.separator && width > 2 && (!s->distinct || (!t.words && c.separator == ',' && lengths < 3)))
        return false;
    if (c.separator) return many && !t.whole && (recur || (!t.words && lengths > 1));
    if (c.column == 2) return !t.miscounted && lengths > 2;
    // Rows of two and three numbers are arcs, of which some lack a weight.
    return many && (t.words ? 5 * t.words > 4 * (t.rows + t.targets) && recur && lengths > 1 : lengths > 2);
}

typedef struct {
    const swr_sample *sample;
    int first, width, widest;
    int from, to; // the columns that are named as ends; -1: any
    swr_list_reading *best;
    int64_t *best_score;
} search;

static void try_cutting(const search *f, const sources *s, swr_cutting c) {
    trial t = {0};
    c.has_nulls = !s->has_nulls;
    EACH_ROW(f->sample, f->first, row) try_row(row, s, c, &t);
    // A count that is right in every row is no target.
    int64_t score = ((int64_t)t.own << 24) + t.alike + ((int64_t)(c.column == 2 && !c.separator) << 48);
    if (!is_believable(t, s, c, f->width, f->sample->whole) || (f->best->start && score <= *f->best_score))
        return;
    *f->best_score = score;
    *f->best = (swr_list_reading){f->sample->dialect, c, f->sample->rows[f->first].line.data,
                                  c.separator ? f->width : SWR_MOST_FIELDS};
}

static bool column_has(const search *f, int column, const char *marks) {
    EACH_ROW(f->sample, f->first, row)
    for (const char *mark = marks; *mark; mark++)
        if (swr_span_has(swr_row_field(row, column), *mark)) return true;
    return false;
}

static swr_status try_node_column(const search *f, int node, swr_error *error) {
    CLEANUP(sources_free) sources s = {0};
    TRY(collect_sources(f->sample, f->first, node, &s, error));
    if (node > 0 && !s.distinct && f->from < 0) return SWR_OK;
    for (int weighted = 1; weighted >= 0; weighted--) {
        for (int column = 0; column < f->width && f->widest <= f->width; column++)
            for (const char *separator = ",;| "; *separator; separator++)
                if (column != node && (f->to < 0 || column == f->to) &&
                    column_has(f, column, *separator == ',' ? ",[:" : (char[]){*separator, 0}))
                    try_cutting(f, &s, (swr_cutting){node, column, *separator, weighted});
        for (int column = 2 - weighted; column > 0 && node == 0 && f->to < 0 && f->widest > 2; column--)
            try_cutting(f, &s, (swr_cutting){0, column, 0, weighted});
    }
    return SWR_OK;
}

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

static bool occurs_below(const swr_sample *sample, int at, swr_span word) {
    static const char bounds[] = " \t,;|'\"[](){}:\n";
    EACH_ROW(sample, at + 1, row) {
        const char *end = row->line.data + row->line.size;
        for (const char *hit = row->line.data; (hit = memmem(hit, (size_t)(end - hit), word.data, word.size));
             hit++)
            if ((hit == row->line.data || strchr(bounds, hit[-1])) && strchr(bounds, hit[word.size]))
                return true;
    }
    return false;
}

// SWR_AUTO: its cells stand nowhere else, but neither do most in a part of a large file.
static swr_choice is_header(const swr_sample *sample, int at) {
    enum { FEWEST_BELOW = 5 };
    const swr_row *top = &sample->rows[at];
    bool words = false, unlike = true, recurs = false;
    if (top->count < 2) return SWR_NO;
    for (int i = 0; i < MIN(top->count, WIDEST_TRIED); i++) {
        swr_span cell = top->fields.items[i];
        if (swr_is_number(cell) || swr_is_bracketed(cell) || strcspn(cell.data, ",;|") < cell.size)
            return SWR_NO;
        words |= swr_is_heading(cell) || swr_names_neighbours(cell);
        int votes = 0;
        for (swr_span rest = cell, word; abs(votes) < WIDEST_TRIED && (word = swr_span_word(&rest)).size;)
            votes += occurs_below(sample, at, word) ? 1 : -1;
        recurs |= votes > 0;
    }
    EACH_ROW(sample, at + 1, row)
    unlike &= swr_shape_of(swr_row_field(row, 0)) != swr_shape_of(top->fields.items[0]);
    if (recurs)
        return swr_is_heading(top->fields.items[0]) && !occurs_below(sample, at, top->fields.items[1]) &&
                       swr_names_neighbours(top->fields.items[1])
                   ? SWR_YES
                   : SWR_NO;
    return words || (sample->count > at + FEWEST_BELOW && (unlike || sample->whole)) ? SWR_YES : SWR_AUTO;
}

static swr_status try_sample(const swr_graph_options *options, const swr_sample *sample,
                             swr_list_reading *best, int64_t *score, swr_error *error) {
    search f = {sample, .from = -1, .to = -1, .best = best, .best_score = score};
    while (f.first < sample->count && is_title(sample, f.first)) f.first++;
    if (sample->count <= f.first + 2) return SWR_OK;
    swr_choice headed = options->header == SWR_AUTO ? is_header(sample, f.first) : options->header;
    const swr_row *top = &sample->rows[f.first], *header = headed == SWR_YES ? top : NULL;
    EACH_ROW(sample, f.first, row) f.widest = MAX(f.widest, row->count);
    f.first += header != NULL;
    f.width = MIN(header ? header->count : f.widest, WIDEST_TRIED);
    // Where both ends are named, only a list in one of those is possible.
    if (header) swr_find_ends(header, NULL, &f.from, &f.to);
    if (f.from < 0 || f.to < 0) f.from = f.to = -1;
    const char *const given[] = {options->from_column, options->to_column};
    for (int end = 0; end < 2; end++)
        if (given[end] && swr_chosen_column("", swr_span_of(given[end]), header, top, f.width,
                                            end ? &f.to : &f.from, NULL) != SWR_OK)
            return SWR_OK;
    if (f.to >= 0 && swr_find_any_column(header, "weight") >= 0 && !options->unweighted) return SWR_OK;
    int64_t before = best->start ? *score : -1;
    for (int node = 0; node < (header || f.from >= 0 || f.width == 2 ? f.width : 1); node++)
        if (f.from >= 0 ? node == f.from
                        : !header || f.width == 2 || !swr_is_index_column(header->fields.items[node]))
            TRY(try_node_column(&f, node, error));
    if (!best->start || *score == before) return SWR_OK;
    best->reversed = header && !given[1] && swr_direction_of(swr_row_field(header, best->cutting.column)) < 0;
    if (headed != SWR_NO) *(header ? &best->header : &best->doubtful_header) = top->line;
    return SWR_OK;
}

swr_status swr_find_list_reading(const swr_reader *reader, const swr_sample *sample,
                                 swr_list_reading *reading, swr_error *error) {
    SCOPED_SAMPLE *blanks = NULL;
    int64_t score = 0;
    *reading = (swr_list_reading){0};
    TRY(try_sample(reader->options, sample, reading, &score, error));
    // In `a b,c,d` the commas pass for the delimiter.
    if (reader->options->delimiter || !strchr(",;|", sample->dialect.delimiter)) return SWR_OK;
    TRY(swr_sample_take(reader->text, (swr_dialect){' '}, reader->options->comments, &blanks, error));
    EACH_ROW(blanks, 0, row) {
        if (row->count > 2 || swr_span_has(row->fields.items[0], sample->dialect.delimiter)) return SWR_OK;
    }
    return try_sample(reader->options, blanks, reading, &score, error);
}
