#include "formats/readers/columns.h"

#include "formats/readers/marks.h"

// Mirrors every arc, and keeps one of each: the file may list a pair once or both ways.
static void take_as_pairs(swr_reader *reader, swr_arc_plan *plan, const char *reason) {
    plan->undirected = reader->builder->options.duplicates_once = true;
    swr_note(&reader->builder->notes, "%s, so each pair is one edge; `format=edges` reads the rows as arcs",
             reason);
}

static swr_status plan_header(swr_reader *reader, const swr_sample *sample, int start, swr_arc_plan *plan,
                              swr_error *error) {
    const swr_graph_options *options = reader->options;
    const swr_row *header = &sample->rows[start];
    int first = 0;
    while (first + 2 < header->count && swr_is_index_column(header->fields.items[first])) first++;
    if (swr_is_placeholder(header, first) && start + 1 < sample->count)
        return swr_plan_unnamed(reader, sample, start + 1, first, plan, error);
    bool clear = swr_find_ends(header, sample, &plan->from, &plan->to),
         given = options->from_column && options->to_column;
    plan->weight = swr_find_any_column(header, "weight");
    plan->type = swr_find_any_column(header, "type");
    // It says which arcs go both ways only if it says nothing else.
    for (int row = start + 1; plan->type >= 0 && row < sample->count; row++) {
        swr_span kind = swr_span_trim(swr_row_field(&sample->rows[row], plan->type));
        if (kind.size && !sample->rows[row].marked &&
            !swr_span_among(kind, "directed undirected mutual mixed"))
            plan->type = -1;
    }
    plan->most_fields =
        (int)header->fields.count - (plan->dialect.delimiter == ' ' && header->fields.count > header->count);
    if (swr_string_score(header) >= 0 && !options->format && !given) {
        plan->from = 0;
        plan->to = 1;
        plan->weight = swr_string_score(header);
        take_as_pairs(reader, plan, "it is an export of STRING");
        return SWR_OK;
    }
    if (given || (clear && plan->from >= 0 && plan->to >= 0)) return SWR_OK;
    swr_span one = header->fields.items[first], two = swr_row_field(header, first + 1);
    bool plain = clear && !swr_is_extra_column(one) && !swr_is_extra_column(two);
    for (int i = first + 2; i < header->count; i++)
        plain &=
            swr_is_extra_column(header->fields.items[i]) ||
            (options->weight_column && i == swr_find_column(header, swr_span_of(options->weight_column)));
    if (header->count > first + 2 && !plain && !swr_is_numbered_pair(one, two))
        return swr_refuse_unclear(sample, header, start + 1, error);
    bool backwards = plan->from == first + 1 || plan->to == first;
    plan->from = first + backwards;
    plan->to = first + !backwards;
    if (swr_span_starts(one, "winner") && swr_span_starts(two, "loser") && !options->reverse)
        swr_note(&reader->builder->notes,
                 "arcs go from winner to loser, so losers rank highest; `reverse` turns them");
    return SWR_OK;
}

// What a collection says in a comment, or by the name of its files.
static void follow_conventions(swr_reader *reader, bool header, swr_arc_plan *plan) {
    const swr_graph_options *options = reader->options;
    if (options->format || options->from_column || options->to_column) return;
    if (swr_span_is(reader->extension, "cites") && !header && !options->reverse && plan->from == 0 &&
        plan->to == 1) {
        plan->from = 1;
        plan->to = 0;
        swr_note(&reader->builder->notes, "a .cites file has the cited paper first; `from_column=1` "
                                          "`to_column=2` reads it as it is written");
    }
    swr_span rest = {reader->text->current.data, (size_t)reader->text->current.size}, line;
    while (!options->undirected && swr_span_starts(line = swr_span_cut(&rest, '\n'), "#"))
        if (swr_span_starts(swr_span_trim(swr_span_after(line, 1)), "Undirected graph"))
            take_as_pairs(reader, plan, "a comment calls the graph undirected");
}

static swr_status choose(const char *option, const char *given, const swr_row *header, const swr_row *first,
                         int width, int *column, swr_error *error) {
    return given ? swr_chosen_column(option, swr_span_of(given), header, first, width, column, error)
                 : SWR_OK;
}

static swr_status apply_options(swr_reader *reader, const swr_row *header, const swr_row *first,
                                swr_arc_plan *plan, swr_error *error) {
    const swr_graph_options *options = reader->options;
    TRY(choose("`from_column`", options->from_column, header, first, plan->most_fields, &plan->from, error));
    TRY(choose("`to_column`", options->to_column, header, first, plan->most_fields, &plan->to, error));
    if (plan->weight == plan->from || plan->weight == plan->to) plan->weight = -1;
    if (!plan->python_key)
        TRY(choose("`weight_column`", options->weight_column, header, first, plan->most_fields, &plan->weight,
                   error));
    if (plan->python_key && options->weight_column &&
        !memmem(reader->text->rest.data, reader->text->rest.size, plan->python_key, strlen(plan->python_key)))
        return REFUSE("`weight_column=%.100s`: no edge has such an attribute", options->weight_column);
    if (plan->from == plan->to)
        return REFUSE(
            "both ends of the arcs would come from column %d; give both `from_column` and `to_column`",
            plan->from + 1);
    TRY(swr_conditions_make(options, header, first, plan->most_fields, &plan->where, error));
    if (options->unweighted) plan->weight = -1;
    plan->undirected |= plan->bipartite = options->bipartite;
    plan->fewest_fields = MAX(MAX(plan->from, plan->to), plan->weight) + 1;
    reader->builder->weighted |= plan->weight >= 0;
    return SWR_OK;
}

typedef struct {
    char text[72];
} column_name;

static column_name name_of(const swr_row *header, int column) {
    column_name name;
    swr_span own = header ? swr_row_field(header, column) : (swr_span){0};
    snprintf(name.text, sizeof name.text, own.size ? "%d \"%.*s\"" : "%d", column + 1, (int)MIN(own.size, 48),
             own.data);
    return name;
}

static void describe_columns(swr_reader *reader, const swr_sample *sample, swr_table_start start,
                             const swr_arc_plan *plan) {
    swr_builder *builder = reader->builder;
    const swr_row *header = start.header ? &sample->rows[start.first] : NULL;
    if (!*builder->columns)
        memcpy(builder->column_numbers, (int[]){plan->from + 1, plan->to + 1, plan->weight + 1},
               sizeof builder->column_numbers);
    if (!*builder->columns)
        snprintf(builder->columns, sizeof builder->columns, "; from column %s to column %s%s%s",
                 name_of(header, plan->from).text, name_of(header, plan->to).text,
                 plan->weight < 0 ? "" : ", weighted by column ",
                 plan->weight < 0 ? "" : name_of(header, plan->weight).text);
    char list[1600];
    int used = 0, count = 0, numeric = 0,
        width = plan->python_key ? 0
                : header         ? header->count
                                 : swr_usual_width(sample, start.first);
    for (int i = 0; i < width; i++) {
        if (i == plan->from || i == plan->to || i == plan->weight) continue;
        if (used < (int)(sizeof list - 2 * sizeof(column_name)))
            used += sprintf(list + used, "%s%s", count ? ", " : "", name_of(header, i).text);
        else if (list[used - 1] != '.')
            used += sprintf(list + used, ", ...");
        count++;
        numeric += swr_is_numeric(sample, start.first + start.header, i) &&
                   !(header && swr_is_index_column(header->fields.items[i]));
    }
    bool could_weigh = numeric && plan->weight < 0 && !reader->options->unweighted;
    if (count)
        swr_note(&builder->notes, "%s %s %s not used%s", count > 1 ? "columns" : "column", list,
                 count > 1 ? "are" : "is",
                 !could_weigh ? ""
                 : count > 1  ? "; `weight_column` makes one the weight"
                              : "; `weight_column` makes it the weight");
}

swr_status swr_plan_sample(swr_reader *reader, const swr_sample *sample, swr_table_start start,
                           swr_arc_plan *plan, swr_error *error) {
    const swr_row *first = &sample->rows[start.first];
    TRY(start.header ? plan_header(reader, sample, start.first, plan, error)
                     : swr_plan_unnamed(reader, sample, start.first, 0, plan, error));
    follow_conventions(reader, start.header, plan);
    TRY(apply_options(reader, start.header ? first : NULL, first, plan, error));
    describe_columns(reader, sample, start, plan);
    const swr_graph_options *options = reader->options;
    int rows = start.first + start.header;
    if (!options->format && swr_cuts_brackets(sample, rows, plan))
        return REFUSE("most of its ends would have half a pair of brackets, as in \"%.*s\"; tuples and lists "
                      "need a file with nothing else in it",
                      SHOWN(sample->rows[rows].line));
    plan->has_sure_nulls = !options->format && options->nulls == SWR_AUTO;
    plan->has_nulls =
        options->nulls == SWR_YES || (plan->has_sure_nulls && swr_has_null_ends(sample, rows, plan));
    reader->builder->nulls_in_doubt |= plan->has_sure_nulls;
    if (start.header || plan->from != 0 || plan->weight != 2 || options->from_column ||
        options->weight_column)
        return SWR_OK;
    if (swr_counts_rows(sample, rows, 0))
        swr_note(&reader->builder->notes,
                 "column 1 counts the rows; if it is no node, give `from_column=2` `to_column=3`");
    else if (swr_counts_rows(sample, rows, 2))
        swr_note(&reader->builder->notes, "column 3 counts the rows; if it is no weight, give `unweighted`");
    return SWR_OK;
}

// Decides whether "#a b" is an arc between hashtags or a comment.
static void plan_marks(const swr_graph_options *options, const swr_sample *sample, int start, bool header,
                       swr_arc_plan *plan) {
    if (options->comments != SWR_AUTO || (swr_is_numeric(sample, start + header, plan->from) &&
                                          swr_is_numeric(sample, start + header, plan->to)))
        return;
    plan->marks_are_names = header && plan->dialect.delimiter != ' ';
    for (const swr_row *row = sample->rows; row < sample->rows + sample->count; row++) {
        swr_span to = swr_row_field(row, plan->to);
        bool shaped = row->count >= plan->fewest_fields && row->count <= plan->most_fields;
        plan->marks_are_names |= shaped && to.size > 1 && swr_is_mark(to.data[0]);
        plan->marks_are_names |= shaped && row->marked && plan->dialect.delimiter != ' ' &&
                                 !swr_span_has(row->fields.items[0], ' ');
    }
    plan->marks_in_doubt = !plan->marks_are_names;
}

swr_status swr_plan_columns(swr_reader *reader, swr_arc_plan *plan, swr_strings *header_text,
                            swr_error *error) {
    swr_text *text = reader->text;
    SCOPED_SAMPLE *sample = NULL;
    swr_table_start start;
    TRY(swr_sample_take(text, plan->dialect, reader->options->comments, &sample, error));
    *plan = swr_usual_plan(plan->dialect);
    TRY(swr_find_start(reader->options, sample, &start, error));
    // If all rows start with a mark, they are arcs only between hashtags.
    if (start.first == sample->count && start.first && swr_span_starts(swr_row_field(sample->rows, 1), "#"))
        start.first = 0;
    if (start.first == sample->count) {
        plan_marks(reader->options, sample, 0, false, plan);
        return SWR_OK;
    }
    const swr_row *first = &sample->rows[start.first], *header = start.header ? first : NULL;
    text->line = text->next_line + swr_count_lines(swr_span_between(text->rest.data, first->line.data));
    TRY(swr_plan_sample(reader, sample, start, plan, error));
    plan_marks(reader->options, sample, start.first, start.header, plan);
    const char *resume = text->rest.data;
    for (const swr_row *row = sample->rows; row < first; row++) {
        if (row->marked) continue;
        swr_note(&reader->builder->notes, "\"%.*s\" is taken for a title", SHOWN(row->line));
        resume = row->line.data + row->line.size + 1;
    }
    if (header) {
        TRY(swr_strings_add(header_text, header->line, error));
        plan->header = swr_strings_at(header_text, 0);
        resume = header->line.data + header->line.size + 1;
    } else if (!swr_is_numeric(sample, start.first, plan->from) && plan->dialect.delimiter != ' ' &&
               reader->options->header == SWR_AUTO &&
               !swr_recurs(sample, start.first + 1, swr_row_field(first, plan->from), first->line) &&
               !swr_recurs(sample, start.first + 1, swr_row_field(first, plan->to), first->line)) {
        swr_note(&reader->builder->notes,
                 "the first row, \"%.*s\", is read as an arc; `header=yes` makes it a header",
                 SHOWN(first->line));
    }
    swr_text_skip(text, (size_t)(resume - text->rest.data));
    return SWR_OK;
}
