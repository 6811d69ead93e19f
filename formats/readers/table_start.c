// Titles and the header.
#include "formats/readers/columns.h"
#include "formats/readers/marks.h"

enum { MOST_TITLE_ROWS = 8 };

static bool names_a_column(const swr_graph_options *options, const swr_row *row) {
    const char *const given[] = {options->from_column, options->to_column, options->weight_column};
    for (int64_t i = 0; i < COUNT_OF(given) + options->where_count; i++) {
        const char *text = i < COUNT_OF(given) ? given[i] : options->where[i - COUNT_OF(given)];
        swr_span name =
            text ? (swr_span){text, i < COUNT_OF(given) ? strlen(text) : strcspn(text, "!=")} : (swr_span){0};
        if (name.size && !swr_is_number(name) && swr_find_column(row, name) >= 0) return true;
    }
    return false;
}

static bool is_placeholder(const swr_sample *sample, int at) {
    const swr_row *row = &sample->rows[at];
    bool indexed = swr_is_index_column(row->fields.items[0]);
    if (!swr_is_placeholder(row, indexed) || at + 1 == sample->count) return false;
    if (indexed) return swr_row_field(row + 1, 0).size > 0;
    // Otherwise "0,1" and "V1,V2" are arcs, unless nothing below is like them.
    EACH_ROW(sample, at + 1, below) {
        for (int i = 0; i < 2; i++) {
            swr_span name = swr_row_field(below, i), own = row->fields.items[i];
            if (swr_is_number(own)
                    ? swr_is_number(name)
                    : name.size > 1 && name.data[0] == own.data[0] && swr_is_digit(name.data[1]))
                return false;
        }
    }
    return sample->count > at + 3;
}

static bool is_header(const swr_graph_options *options, const swr_sample *sample, int at) {
    const swr_row *row = &sample->rows[at];
    int from, to;
    if (row->count < 2 || options->header == SWR_NO) return false;
    if (names_a_column(options, row) || swr_string_score(row) >= 0 || is_placeholder(sample, at)) return true;
    swr_find_ends(row, NULL, &from, &to);
    if (from < 0 && to < 0 && !row->marked) swr_find_directed(row, &from, &to);
    // "start end" is an arc in a graph of words, where those names stand again.
    if (from >= 0 && to >= 0 && !swr_recurs(sample, at + 1, row->fields.items[from], row->line) &&
        !swr_recurs(sample, at + 1, row->fields.items[to], row->line))
        return true;
    if (row->marked) return false;
    for (int i = 0; i < row->count; i++)
        if (swr_is_number(row->fields.items[i])) return false;
    if (row->count > 2 && swr_find_any_column(row, "weight") >= 2) return true;
    if (row->count > 2 && swr_is_index_column(row->fields.items[0]) && at + 1 < sample->count &&
        swr_row_field(row + 1, 0).size)
        return true;
    if (row->count < row->fields.count && swr_counts_rows(sample, at + 1, row->count)) return true;
    if (swr_recurs(sample, at + 1, row->fields.items[0], row->line) ||
        swr_recurs(sample, at + 1, row->fields.items[1], row->line))
        return false;
    // "node1 node2" above "node3 node4" is an arc too.
    swr_span stem = {row->fields.items[0].data, MIN(row->fields.items[0].size, 2)};
    bool alike =
        at + 1 < sample->count && swr_span_equal(stem, (swr_span){sample->rows[at + 1].line.data, stem.size});
    if (!alike && at + 1 < sample->count && swr_is_numbered_pair(row->fields.items[0], row->fields.items[1]))
        return true;
    if (swr_is_numeric(sample, at + 1, 0) && swr_is_numeric(sample, at + 1, 1)) return true;
    if (!alike && swr_stands_apart(sample, at)) return true;
    // Words above a column of numbers, unless they may be merely a bad weight.
    bool named = sample->count > at + 3 && swr_find_any_column(row, "na n/a nan null none") < 0;
    for (int i = 2; i < row->count; i++)
        if (swr_is_numeric(sample, at + 1, i) &&
            (named || row->count > 3 || swr_is_extra_column(row->fields.items[i])))
            return true;
    return false;
}

// A title is words that cannot be an arc of this table.
static bool is_title(const swr_sample *sample, int at, char delimiter, int width) {
    const swr_row *row = &sample->rows[at];
    if (row->marked) return true;
    if (at + 1 == sample->count || swr_is_number(row->fields.items[0])) return false;
    if (row->count == 1)
        return delimiter != ' ' || !swr_recurs(sample, at + 1, row->fields.items[0], row->line);
    int below = at + 1;
    while (below < MIN(sample->count, MOST_TITLE_ROWS) && !swr_is_number(sample->rows[below].fields.items[0]))
        below++;
    return row->count != width && swr_is_numeric(sample, below, 0) && swr_is_numeric(sample, below, 1);
}

// R leaves the name of its column of row names out. SWR_AUTO: the rows could also have an unnamed third
// column.
static swr_choice is_short_header(const swr_sample *sample, int at, int width) {
    const swr_row *row = &sample->rows[at];
    bool quoted = swr_span_starts(row->line, "\""), counted = true;
    int from, to, number = 0;
    if (row->marked || row->count != width - 1 || row->count < 2 || at + 1 == sample->count) return SWR_NO;
    EACH_ROW(sample, at + 1, below) {
        int64_t name;
        quoted &= swr_span_starts(below->line, "\"");
        counted &= swr_parse_count(below->fields.items[0], &name) && name == ++number;
    }
    swr_find_ends(row, NULL, &from, &to);
    if (!(from >= 0 && to >= 0) && !swr_is_placeholder(row, 0) && !(quoted && counted)) return SWR_NO;
    if (quoted && swr_count_distinct(sample, at + 1, 0) == sample->count - at - 1 &&
        (counted || width > 3 || !swr_is_numeric(sample, at + 1, 2)))
        return SWR_YES;
    return !counted ? SWR_NO : width > 3 || !swr_is_numeric(sample, at + 1, 2) ? SWR_YES : SWR_AUTO;
}

swr_status swr_find_start(const swr_graph_options *options, swr_sample *sample, swr_table_start *start,
                          swr_error *error) {
    char delimiter = sample->dialect.delimiter;
    int width = swr_usual_width(sample, 0), plain = -1;
    for (int at = 0, seen = 0; at < sample->count && seen <= MOST_TITLE_ROWS;
         seen += !sample->rows[at++].marked) {
        swr_row *row = &sample->rows[at];
        swr_choice is_short =
            options->header == SWR_NO ? SWR_NO : is_short_header(sample, at, swr_usual_width(sample, at + 1));
        if (is_short == SWR_AUTO && options->header != SWR_YES && !options->from_column)
            return REFUSE("\"%.*s\" names two columns of three; give `header=yes` if the first numbers the "
                          "rows, or `header=no` if the third is a weight",
                          SHOWN(row->line));
        *start = (swr_table_start){at, true};
        if (is_short != SWR_NO) return swr_widen_header(row, error);
        bool title = is_title(sample, at, delimiter, width);
        // An index that stands last has no name.
        bool spans = row->count >= width ||
                     (row->count >= 2 && row->count + 1 == width && row->fields.count == width &&
                      delimiter != ' ' && swr_counts_rows(sample, at + 1, width - 1));
        if (spans && (row->count == width || delimiter != ' ' || at + 1 == sample->count) &&
            ((options->header == SWR_YES && !title) || is_header(options, sample, at)))
            return SWR_OK;
        if (!title && plain < 0) plain = at;
        // Above a header, a title may have any shape; a row with the shape of an arc ends the search.
        bool above_names = at + 1 < sample->count && seen == 0 &&
                           swr_find_any_column(row + 1, "source from src source_id from_id") >= 0 &&
                           swr_find_any_column(row + 1, "target to dst target_id to_id") >= 0;
        if (!title && (swr_is_number(row->fields.items[0]) || (row->count == width && !above_names))) break;
    }
    *start = (swr_table_start){plain < 0 ? sample->count : plain};
    return SWR_OK;
}
