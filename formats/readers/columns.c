#include "formats/readers/columns.h"

enum { MOST_TITLE_ROWS = 8, EARLIEST_TIMESTAMP = 100000000 };

static const char from_words[] = "source src from start tail origin sender citing follower parent caller";
static const char to_words[] =
    "target dst dest destination tgt trg to end head recipient receiver cited followee followed child callee";
static const char node_words[] = "node vertex id user page name actor person protein gene item author";
// These can follow two columns of any name without making it unclear where the nodes are.
static const char extra_words[] = "weight weights value count rating score cost distance length capacity "
                                  "time timestamp date year type label";

void swr_sample_destroy(swr_sample **sample) {
    for (int i = 0; *sample && i < SWR_SAMPLE_ROWS; i++) swr_row_free(&(*sample)->rows[i]);
    free(TAKE(*sample));
}

swr_status swr_sample_take(const swr_reader *reader, swr_dialect dialect, swr_sample **taken,
                           swr_error *error) {
    NEW_ZEROED(*taken, 1);
    swr_sample *sample = *taken;
    for (swr_span rest = reader->text->rest; rest.size && sample->count < SWR_SAMPLE_ROWS;) {
        swr_row *row = &sample->rows[sample->count];
        swr_status status = swr_row_split(dialect, reader->options->comments != SWR_NO, &rest, row, error);
        // The parser will report a bad row, with its line.
        if (status != SWR_OK) return status == SWR_ERROR_INPUT ? SWR_OK : status;
        sample->count += row->count && strspn(row->line.data, " \t,;") < row->line.size &&
                         !(row->marked && reader->options->comments == SWR_YES);
    }
    return SWR_OK;
}

// A column's name in lower case, letters and digits only, and without the likes of "node" and "id" around it.
static swr_span essence(swr_span name, char buffer[64]) {
    size_t size = 0;
    for (size_t i = 0; i < name.size && size < 64; i++) {
        char c = (char)(name.data[i] | ' ');
        if (swr_is_digit(name.data[i]) || (c >= 'a' && c <= 'z') || (uint8_t)c >= 0x80) buffer[size++] = c;
    }
    swr_span word = {buffer, size};
    static const char *const wrappers[] = {"id", "name", "node", "vertex", "url", "page", "user"};
    for (int i = 0; i < COUNT_OF(wrappers); i++) {
        size_t length = strlen(wrappers[i]);
        if (word.size > length + 1 && swr_span_ends(word, wrappers[i])) word.size -= length;
        if (word.size > length + 1 && swr_span_starts(word, wrappers[i]) && !swr_is_digit(word.data[length]))
            word = swr_span_after(word, length);
    }
    return word;
}

static int find_word(const swr_row *header, const char *words) {
    char buffer[64];
    // Earlier words are the surer ones.
    for (swr_span rest = swr_span_of(words), word; (word = swr_span_word(&rest)).size;)
        for (int i = 0; i < header->count; i++)
            if (swr_span_equal(essence(header->fields.items[i], buffer), word)) return i;
    return -1;
}

static int find_name(const swr_row *header, const char *name) {
    int loose = -1;
    for (int i = 0; header && i < header->count; i++) {
        swr_span field = header->fields.items[i];
        if (swr_span_equal(field, swr_span_of(name))) return i;
        if (i == 0 && header->marked) field = swr_span_after(field, 1);
        if (loose < 0 && swr_span_is(field, name)) loose = i;
    }
    return loose;
}

// As in node1 and node2, or user_a and user_b.
static bool is_numbered_pair(swr_span first, swr_span second) {
    char a[64], b[64];
    first = essence(first, a);
    second = essence(second, b);
    if (first.size < 3 || first.size != second.size || memcmp(first.data, second.data, first.size - 1) != 0)
        return false;
    char one = first.data[first.size - 1], two = second.data[first.size - 1];
    return ((one == '1' && two == '2') || (one == 'a' && two == 'b')) &&
           swr_span_among((swr_span){first.data, first.size - 1}, node_words);
}

// Whether any row from `first` on has this among its fields.
static bool recurs(const swr_sample *sample, int first, swr_span name, swr_span own_line) {
    for (const swr_row *row = sample->rows + first; row < sample->rows + sample->count; row++)
        for (int i = 0; i < row->count && !swr_span_equal(row->line, own_line); i++)
            if (swr_span_equal(row->fields.items[i], name)) return true;
    return false;
}

// The rows from `first` on, those that may be comments apart, have numbers in this column.
static bool is_numeric(const swr_sample *sample, int first, int column) {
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

static bool names_a_column(const swr_graph_options *options, const swr_row *row) {
    const char *const given[] = {options->from_column, options->to_column, options->weight_column};
    for (int i = 0; i < COUNT_OF(given); i++)
        if (given[i] && !swr_is_number(swr_span_of(given[i])) && find_name(row, given[i]) >= 0) return true;
    return false;
}

static bool is_header(const swr_graph_options *options, const swr_sample *sample, int at) {
    const swr_row *row = &sample->rows[at];
    if (row->count < 2 || options->header == SWR_NO) return false;
    if (names_a_column(options, row)) return true;
    int from = find_word(row, from_words), to = find_word(row, to_words);
    // "start end" is an arc in a graph of words, where those names stand again.
    if (from >= 0 && to >= 0 && !recurs(sample, at + 1, row->fields.items[from], row->line) &&
        !recurs(sample, at + 1, row->fields.items[to], row->line))
        return true;
    if (row->marked) return false;
    for (int i = 0; i < row->count; i++)
        if (swr_is_number(row->fields.items[i])) return false;
    if (row->count > 2 && find_name(row, "weight") >= 2) return true;
    if (recurs(sample, at + 1, row->fields.items[0], row->line) ||
        recurs(sample, at + 1, row->fields.items[1], row->line))
        return false;
    // "node1 node2" above "node3 node4" is an arc too.
    swr_span stem = {row->fields.items[0].data, MIN(row->fields.items[0].size, 2)};
    bool alike =
        at + 1 < sample->count && swr_span_equal(stem, (swr_span){sample->rows[at + 1].line.data, stem.size});
    if (!alike && at + 1 < sample->count && is_numbered_pair(row->fields.items[0], row->fields.items[1]))
        return true;
    if (is_numeric(sample, at + 1, 0) && is_numeric(sample, at + 1, 1)) return true;
    // Words above a column of numbers, unless they are merely a bad weight.
    for (int i = 2; i < row->count; i++)
        if (is_numeric(sample, at + 1, i) && (row->count > 3 || find_word(row, extra_words) == i))
            return true;
    return false;
}

static int usual_width(const swr_sample *sample, int first) {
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

// A title is words that cannot be an arc of this table.
static bool is_title(const swr_sample *sample, int at, char delimiter, int width) {
    const swr_row *row = &sample->rows[at];
    if (row->marked) return true;
    if (at + 1 == sample->count || swr_is_number(row->fields.items[0])) return false;
    if (row->count == 1) return delimiter != ' ' || !recurs(sample, at + 1, row->fields.items[0], row->line);
    int below = at + 1;
    while (below < MIN(sample->count, MOST_TITLE_ROWS) && !swr_is_number(sample->rows[below].fields.items[0]))
        below++;
    return row->count != width && is_numeric(sample, below, 0) && is_numeric(sample, below, 1);
}

// Finds the header, or else the first row that is no title.
static int find_start(const swr_graph_options *options, const swr_sample *sample, char delimiter,
                      bool *header) {
    int width = usual_width(sample, 0), start = -1;
    for (int at = 0, seen = 0; at < sample->count && seen <= MOST_TITLE_ROWS;
         seen += !sample->rows[at++].marked) {
        const swr_row *row = &sample->rows[at];
        bool title = is_title(sample, at, delimiter, width);
        *header = row->count >= width &&
                  (row->count == width || delimiter != ' ' || at + 1 == sample->count) &&
                  ((options->header == SWR_YES && !title) || is_header(options, sample, at));
        if (*header) return at;
        if (!title && start < 0) start = at;
        // Above a header, a title may have any shape; a row with the shape of an arc ends the search.
        bool next_names_columns = at + 1 < sample->count && seen == 0 &&
                                  find_word(row + 1, "source from src") >= 0 &&
                                  find_word(row + 1, "target to dst") >= 0;
        if (!title && (swr_is_number(row->fields.items[0]) || (row->count == width && !next_names_columns)))
            break;
    }
    *header = false;
    return start < 0 ? sample->count : start;
}

static swr_status chosen_column(const char *option, const char *given, const swr_row *header,
                                const swr_row *first, int width, int *column, swr_error *error) {
    if (!given) return SWR_OK;
    int64_t number;
    *column = find_name(header, given);
    if (*column < 0 && swr_parse_count(swr_span_of(given), &number) && number >= 1 && number <= width)
        *column = (int)number - 1;
    if (*column >= 0) return SWR_OK;
    return REFUSE("%s %.100s: there is no such column in \"%.*s\"; give a name from the header, or a number "
                  "from 1 to %d",
                  option, given, SHOWN(first->line), width);
}

static swr_status refuse_ambiguous(const swr_row *row, swr_error *error) {
    return REFUSE("the table has %d columns, \"%.*s\", and it is not clear which hold the arcs; name them "
                  "with --from and --to, "
                  "or give --input-format adjacency for lists of neighbours",
                  row->count, SHOWN(row->line));
}

static swr_status plan_header(swr_reader *reader, const swr_row *header, swr_arc_plan *plan,
                              swr_error *error) {
    int first = 0;
    while (header->fields.items[first].size == 0) first++;
    plan->from = find_word(header, from_words);
    plan->to = find_word(header, to_words);
    plan->weight = find_name(header, "weight");
    plan->type = find_name(header, "type");
    plan->most_fields =
        (int)header->fields.count - (plan->dialect.delimiter == ' ' && header->fields.count > header->count);
    if ((plan->from >= 0 && plan->to >= 0) || (reader->options->from_column && reader->options->to_column))
        return SWR_OK;
    bool plain = true;
    for (int i = first + 2; i < header->count; i++)
        plain &= swr_span_among(header->fields.items[i], extra_words) ||
                 (reader->options->weight_column && i == find_name(header, reader->options->weight_column));
    plain &= !swr_span_among(header->fields.items[first], extra_words) &&
             !swr_span_among(swr_row_field(header, first + 1), extra_words);
    if (header->count > first + 2 && !plain &&
        !is_numbered_pair(header->fields.items[first], header->fields.items[first + 1]))
        return refuse_ambiguous(header, error);
    bool backwards = plan->from == first + 1 || plan->to == first;
    plan->from = first + backwards;
    plan->to = first + !backwards;
    return SWR_OK;
}

static swr_status plan_headerless(swr_reader *reader, const swr_sample *sample, int start, swr_arc_plan *plan,
                                  swr_error *error) {
    const swr_graph_options *options = reader->options;
    const swr_row *row = &sample->rows[start];
    int width = usual_width(sample, start), first = 0;
    while (row->fields.items[first].size == 0 && width - first > 2 &&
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
    plan->python_attributes = plan->dialect.delimiter == ' ' && swr_span_starts(swr_row_field(row, 2), "{");
    // A list in which only some arcs have weights is refused at the first that has none.
    for (int i = start; width == 2 && i < sample->count; i++)
        if (!sample->rows[i].marked && sample->rows[i].count == 3 &&
            swr_is_number(sample->rows[i].fields.items[2]))
            width = 3;
    plan->most_fields = plan->python_attributes ? SWR_MOST_FIELDS : MAX(width, options->unweighted ? 3 : 2);
    if (options->from_column && options->to_column) {
        int64_t from, to;
        bool usual = swr_parse_count(swr_span_of(options->from_column), &from) &&
                     swr_parse_count(swr_span_of(options->to_column), &to) && from + to == 3;
        if (usual && width == 3 && is_numeric(sample, start, 2)) plan->weight = 2;
        return SWR_OK;
    }
    if (width > first + 2 || plan->python_attributes) plan->weight = first + 2;
    if (width <= first + 3 || plan->python_attributes || options->weight_column) return SWR_OK;
    double time;
    if (width > first + 4 || !swr_parse_real(swr_row_field(row, first + 3), false, &time) ||
        !(time >= EARLIEST_TIMESTAMP))
        return refuse_ambiguous(row, error);
    swr_note(&reader->builder->notes, "column %d looks like a time, and is not used", first + 4);
    return SWR_OK;
}

static swr_status apply_options(swr_reader *reader, const swr_row *header, const swr_row *first,
                                swr_arc_plan *plan, swr_error *error) {
    const swr_graph_options *options = reader->options;
    TRY(chosen_column("--from", options->from_column, header, first, plan->most_fields, &plan->from, error));
    TRY(chosen_column("--to", options->to_column, header, first, plan->most_fields, &plan->to, error));
    if (plan->weight == plan->from || plan->weight == plan->to) plan->weight = -1;
    TRY(chosen_column("--weight", options->weight_column, header, first, plan->most_fields, &plan->weight,
                      error));
    if (plan->from == plan->to)
        return REFUSE("both ends of the arcs would come from column %d; give both --from and --to",
                      plan->from + 1);
    if (options->unweighted) plan->weight = -1;
    plan->fewest_fields = MAX(MAX(plan->from, plan->to), plan->weight) + 1;
    reader->builder->weighted |= plan->weight >= 0;
    return SWR_OK;
}

static void note_columns(swr_reader *reader, const swr_sample *sample, int start, const swr_arc_plan *plan) {
    const swr_row *header = &sample->rows[start];
    swr_notes *notes = &reader->builder->notes;
    swr_note(notes, "the header names the columns: arcs go from \"%.*s\" to \"%.*s\"",
             SHOWN(swr_row_field(header, plan->from)), SHOWN(swr_row_field(header, plan->to)));
    if (plan->weight < 0 && !reader->options->unweighted && header->count == 3 &&
        plan->from + plan->to == 1 && is_numeric(sample, start + 1, 2))
        swr_note(notes, "column \"%.*s\" is not used; --weight makes it the weight",
                 SHOWN(swr_row_field(header, 2)));
}

// Decides whether "#a b" is an arc between hashtags or a comment.
static void plan_marks(const swr_graph_options *options, const swr_sample *sample, int start, bool header,
                       swr_arc_plan *plan) {
    if (options->comments != SWR_AUTO ||
        (is_numeric(sample, start + header, plan->from) && is_numeric(sample, start + header, plan->to)))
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
    TRY(swr_sample_take(reader, plan->dialect, &sample, error));
    *plan = (swr_arc_plan){
        .dialect = plan->dialect, .to = 1, .weight = -1, .type = -1, .fewest_fields = 2, .most_fields = 2};
    bool has_header;
    int start = find_start(reader->options, sample, plan->dialect.delimiter, &has_header);
    // If all rows start with a mark, they are arcs only between hashtags.
    if (start == sample->count && start && sample->rows[0].count >= 2 &&
        swr_span_starts(sample->rows[0].fields.items[1], "#"))
        start = 0;
    if (start == sample->count) {
        plan_marks(reader->options, sample, 0, false, plan);
        return SWR_OK;
    }
    const swr_row *first = &sample->rows[start], *header = has_header ? first : NULL;
    text->line = text->next_line + swr_count_lines(swr_span_between(text->rest.data, first->line.data));
    TRY(header ? plan_header(reader, header, plan, error)
               : plan_headerless(reader, sample, start, plan, error));
    TRY(apply_options(reader, header, first, plan, error));
    plan_marks(reader->options, sample, start, has_header, plan);
    const char *resume = text->rest.data;
    for (const swr_row *row = sample->rows; row < first; row++) {
        if (row->marked) continue;
        swr_note(&reader->builder->notes, "\"%.*s\" is taken for a title", SHOWN(row->line));
        resume = row->line.data + row->line.size + 1;
    }
    if (header) {
        note_columns(reader, sample, start, plan);
        TRY(swr_strings_add(header_text, header->line, error));
        plan->header = swr_strings_at(header_text, 0);
        resume = header->line.data + header->line.size + 1;
    } else if (!is_numeric(sample, start, plan->from) && plan->dialect.delimiter != ' ' &&
               reader->options->header == SWR_AUTO &&
               !recurs(sample, start + 1, swr_row_field(first, plan->from), first->line) &&
               !recurs(sample, start + 1, swr_row_field(first, plan->to), first->line)) {
        swr_note(&reader->builder->notes,
                 "the first row, \"%.*s\", is read as an arc; --header yes makes it a header",
                 SHOWN(first->line));
    }
    swr_text_skip(text, (size_t)(resume - text->rest.data));
    return SWR_OK;
}
