// A table whose columns have no names. The first two are the ends and the third is a weight, unless the
// values speak against that.
#include "formats/readers/columns.h"

// Where a weight could stand, only seconds or thousandths before the year 2103 count.
static bool holds_times(const swr_sample *sample, int start, int column, double earliest) {
    EACH_ROW(sample, start, row) {
        double time;
        if (!swr_parse_real(swr_row_field(row, column), false, &time) || !(time >= earliest)) return false;
        if (column == 2 && !(time < 4.2e9 || (time >= 1e3 * earliest && time < 4.2e12))) return false;
    }
    return true;
}

swr_status swr_refuse_unclear(const swr_sample *sample, const swr_row *shown, int start, swr_error *error) {
    enum { WIDEST = 12 };
    char guess[96] = "";
    int width = MIN(shown->count, WIDEST), best = 0, pairs = 0;
    // Ends share their values, which text seldom does by chance.
    for (int i = 0; i < width * width; i++) {
        int from = i / width, to = i % width,
            shared = from < to ? swr_count_shared(sample, start, from, to) : 0;
        if (shared < 2 || swr_is_numeric(sample, start, from)) continue;
        pairs++;
        if (shared > best)
            snprintf(guess, sizeof guess, " (columns %d and %d have the same names in them)", from + 1,
                     to + 1);
        best = MAX(best, shared);
    }
    return REFUSE("the table has %d columns, \"%.*s\", and it is not clear which hold the arcs%s; name them "
                  "with `from_column` and `to_column`, and any weight with `weight_column`",
                  shown->count, SHOWN(shown->line), pairs == 1 ? guess : "");
}

// Three columns: two ends and a weight or a label, or a relation between its ends.
static swr_status plan_three(swr_reader *reader, const swr_sample *sample, int start, swr_arc_plan *plan,
                             swr_error *error) {
    int a = plan->from, b = a + 1, c = a + 2, words = 0, rows = 0;
    EACH_ROW(sample, start, row) {
        double value;
        words += row->count > c && !swr_parse_amount(row->fields.items[c], &value);
        rows++;
    }
    int kinds = swr_count_distinct(sample, start, b), outer = swr_count_shared(sample, start, a, c);
    bool apart = !swr_count_shared(sample, start, b, a) && !swr_count_shared(sample, start, b, c) &&
                 !swr_is_numeric(sample, start, b);
    bool fewer = kinds < swr_count_distinct(sample, start, c),
         far_fewer = 3 * kinds <= swr_count_distinct(sample, start, c);
    if (2 * words > rows && apart && outer) {
        plan->to = c;
        plan->weight = -1;
        return SWR_OK;
    }
    bool same_numbers = swr_is_numeric(sample, start, a) && apart &&
                        (far_fewer || (fewer && 2 * outer > swr_count_distinct(sample, start, a)));
    bool labelled = swr_count_shared(sample, start, a, b) > 0 && !outer;
    if (2 * words > rows ? !(reader->options->unweighted && (labelled || (!outer && !fewer)))
                         : same_numbers && !reader->options->format) {
        if (labelled)
            return REFUSE("column %d holds words, not weights; give `from_column=%d` `to_column=%d`, or "
                          "`unweighted`, to pass over it",
                          c + 1, a + 1, b + 1);
        return REFUSE("the arcs could go from column %d to column %d, or be triples with a relation in the "
                      "middle; give `from_column=%d` `to_column=%d`, or `from_column=%d` `to_column=%d`",
                      a + 1, b + 1, a + 1, b + 1, a + 1, c + 1);
    }
    if (!reader->options->unweighted && !reader->options->format && rows > 3 &&
        holds_times(sample, start, c, 3e8))
        return REFUSE("column %d could hold times or weights; give `unweighted` for times, or "
                      "`weight_column=%d` for weights",
                      c + 1, c + 1);
    return SWR_OK;
}

swr_status swr_plan_unnamed(swr_reader *reader, const swr_sample *sample, int start, int first,
                            swr_arc_plan *plan, swr_error *error) {
    const swr_graph_options *options = reader->options;
    const swr_row *row = &sample->rows[start];
    int width = swr_usual_width(sample, start);
    while (swr_row_field(row, first).size == 0 && width - first > 2 &&
           (start + 1 == sample->count || swr_row_field(row + 1, first).size == 0))
        first++;
    if (first == 0 && swr_span_among(swr_row_field(row, 1), "-> --") && width == 3) {
        plan->undirected = swr_span_is(swr_row_field(row, 1), "--");
        plan->to = 2;
        plan->most_fields = 3;
        return SWR_OK;
    }
    plan->from = first;
    plan->to = first + 1;
    // A sheet may have empty columns between the ends, or remarks after a few.
    int filled = 0, remarks = 0, rows = 0;
    EACH_ROW(sample, start, other) {
        filled += swr_row_field(other, first + 1).size > 0;
        remarks += other->count == 3 && other->fields.count == 3 && !swr_is_number(other->fields.items[2]);
        rows += other->fields.count == 3;
    }
    if (!filled && width == first + 3 && !options->from_column) {
        plan->to = first + 2;
        plan->most_fields = width;
        return SWR_OK;
    }
    if (width == 2 && remarks && rows == sample->count - start && sample->dialect.delimiter != ' ') {
        plan->most_fields = 3;
        return SWR_OK;
    }
    if (swr_span_starts(swr_row_field(row, 2), "{")) {
        plan->python_key = options->weight_column ? options->weight_column : "weight";
        plan->most_fields = SWR_MOST_FIELDS;
        plan->weight = 2;
        return SWR_OK;
    }
    // A list in which only some arcs have weights is refused at the first that has none.
    EACH_ROW(sample, start, other) {
        if (width == 2 && other->count == 3 && swr_is_number(other->fields.items[2])) width = 3;
    }
    plan->most_fields = MAX(width, options->unweighted ? 3 : 2);
    if (options->from_column && options->to_column) {
        int64_t from, to;
        bool usual = swr_parse_count(swr_span_of(options->from_column), &from) &&
                     swr_parse_count(swr_span_of(options->to_column), &to) && from + to == 3;
        if (usual && width == 3 && swr_is_numeric(sample, start, 2)) plan->weight = 2;
        return SWR_OK;
    }
    if (width > first + 2) plan->weight = first + 2;
    if (width < first + 3 || options->weight_column) return SWR_OK;
    if (width == first + 3) return plan_three(reader, sample, start, plan, error);
    bool timed = width == first + 4 && swr_is_numeric(sample, start, first + 2) &&
                 holds_times(sample, start, first + 3, 1e8);
    return timed ? SWR_OK : swr_refuse_unclear(sample, row, start, error);
}
