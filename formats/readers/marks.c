#include "formats/readers/marks.h"

#include "formats/readers/evidence.h"
#include "formats/readers/header.h"

bool swr_is_null_word(swr_span cell) {
    return swr_span_among(cell, "null \\N na nan none n/a <na> #n/a nil");
}

static bool is_quoted(const swr_row *row, swr_span cell) {
    return cell.data > row->line.data && cell.data[-1] == '"';
}

bool swr_has_null_ends(const swr_sample *sample, int first, const swr_arc_plan *plan) {
    int nulls[2] = {0}, words = 0, bare = 0, names = 0, odd = 0, quoted = 0;
    bool sure = false, common = false;
    EACH_ROW(sample, first, row) for (int end = 0; end < 2; end++) {
        swr_span cell = swr_row_field(row, end ? plan->to : plan->from);
        bool null = swr_is_null_word(cell) && !is_quoted(row, cell), named = !null && cell.size;
        nulls[end] += null;
        names += named;
        words += named && !swr_is_count(cell) && !swr_is_null_word(cell);
        odd += cell.size && !swr_plain_integer(cell, &(uint32_t){0});
        quoted += named && swr_is_null_word(cell);
        bare += named && !is_quoted(row, cell);
        sure |= null && (swr_is_never_a_name(cell) || swr_span_has(cell, '/'));
        // NA is Namibia, and the others are words in lower case.
        common |= null && !swr_span_is(cell, "null") && !swr_span_equal(cell, swr_span_of("None")) &&
                  !swr_span_is(cell, "nan");
    }
    // Among numbers, one may come at any row; but looking out for it would slow ids that are read as text.
    if (names > quoted && !words) return !odd || nulls[0] + nulls[1] + quoted;
    // An outer join leaves them at one end alone.
    return nulls[0] + nulls[1] && (sure || !bare || (!common && !(nulls[0] && nulls[1])));
}

unsigned swr_shape_of(swr_span name) {
    unsigned shape = name.size && swr_lower(name.data[0]) != name.data[0] ? SWR_HAS_CAPITAL : 0;
    for (const char *c = name.data; c < name.data + name.size; c++)
        shape |= swr_is_digit(*c)                                   ? SWR_HAS_DIGIT
                 : *c == '/' || *c == ':' || *c == '@' || *c == '.' ? SWR_HAS_PUNCTUATION
                 : *c == ' '                                        ? SWR_HAS_BLANK
                                                                    : SWR_HAS_LETTER;
    return shape;
}

bool swr_has_unpaired_bracket(swr_span name) {
    int open = 0;
    for (const char *c = name.data; c < name.data + name.size; c++)
        open += (*c == '(' || *c == '[' || *c == '{') - (*c == ')' || *c == ']' || *c == '}');
    return open != 0;
}

bool swr_cuts_brackets(const swr_sample *sample, int first, const swr_arc_plan *plan) {
    int votes = 0;
    EACH_ROW(sample, first, row)
    votes += swr_has_unpaired_bracket(swr_row_field(row, plan->from)) ||
                     swr_has_unpaired_bracket(swr_row_field(row, plan->to))
                 ? 1
                 : -1;
    return votes > 1;
}

bool swr_stands_apart(const swr_sample *sample, int at) {
    enum { FEWEST_BELOW = 5 };
    const swr_span *top = sample->rows[at].fields.items;
    unsigned shared = SWR_HAS_DIGIT | SWR_HAS_PUNCTUATION;
    int below = 0;
    EACH_ROW(sample, at + 1, row) {
        shared &= swr_shape_of(swr_row_field(row, 0)) & swr_shape_of(swr_row_field(row, 1));
        below++;
    }
    // In a graph of words, any may stand first; there they would recur, if the sample were all of it.
    bool worded = swr_is_heading(top[0]) && swr_is_heading(top[1]) && !swr_span_alike(top[0], top[1]);
    for (int i = 1; worded && i <= MIN(below, FEWEST_BELOW); i++)
        worded = !swr_is_heading(swr_row_field(&sample->rows[at + i], 0)) ||
                 !swr_is_heading(swr_row_field(&sample->rows[at + i], 1));
    return (below && worded) ||
           (below >= FEWEST_BELOW && (shared & ~(swr_shape_of(top[0]) | swr_shape_of(top[1]))));
}

bool swr_counts_rows(const swr_sample *sample, int first, int column) {
    int64_t start = -1, rows = 0, number;
    EACH_ROW(sample, first, row) {
        if (!swr_parse_count(swr_row_field(row, column), &number)) return false;
        if (rows == 0) start = number;
        if (start > 1 || number != start + rows++) return false;
    }
    return rows > 3;
}
