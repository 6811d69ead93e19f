// Edge lists, CSV and TSV, with or without a line of counts above them.
//
// "5 7" may be an arc, or five nodes and seven arcs. Unless its shape tells, the line is held back
// until the rest has been read, and counts as a line of counts if the rest agrees with it.
#include "formats/readers/columns.h"

typedef struct {
    int64_t nodes, arcs; // -1 where not given
    bool certain, labelled;
    bool continued; // the next row starts with one of the two numbers, as in a chain or a star
    int64_t line, sequence;
    char text[80];
} counts_line;

static int integers_in(swr_span line, int64_t numbers[3]) {
    int count = 0;
    for (size_t at = 0, size; at < line.size; at += size + 1) {
        size = strcspn(line.data + at, " \t,;\n");
        if (size && (count == 3 || !swr_parse_count((swr_span){line.data + at, size}, &numbers[count++])))
            return 0;
    }
    return count;
}

static swr_span content_line(swr_span *rest) {
    while (rest->size) {
        swr_span line = swr_span_trim(swr_span_cut(rest, '\n'));
        if (line.size && !swr_is_mark(line.data[0])) return line;
    }
    return swr_span_of("");
}

static int words_in(swr_span line) {
    int count = 0;
    for (size_t at = 0, size; at < line.size; at += size + 1)
        count += (size = strcspn(line.data + at, " \t,;\n")) > 0;
    return count;
}

// Whether `nodes` lines of labels begin here: "1 name", "2 name"..., or bare names above numbered arcs.
static bool begins_labels(swr_span rest, int64_t nodes) {
    swr_span first = content_line(&rest), line = first;
    int64_t start = -1, id, numbers[3];
    bool numbered = swr_parse_count(swr_span_word(&first), &start) && start <= 1 && first.size;
    if (nodes < 1 || !line.size ||
        swr_is_number(swr_span_word(numbered ? &first : &(swr_span){line.data, line.size})))
        return false;
    for (int64_t i = 0; i < nodes && rest.size; i++, line = content_line(&rest))
        if (numbered && (!swr_parse_count(swr_span_word(&line), &id) || id != start + i)) return false;
    if (!rest.size && !line.size) return numbered;
    swr_span from = swr_span_word(&line), to = swr_span_word(&line);
    return (swr_parse_count(from, numbers) && swr_parse_count(to, numbers)) ||
           (!rest.size && nodes > SWR_SAMPLE_ROWS && (numbered || !to.size));
}

static void find_counts(swr_reader *reader, counts_line *counts, bool promised) {
    swr_text *text = reader->text;
    swr_span rest = text->rest, first = content_line(&rest), after = rest, second = content_line(&after);
    int64_t numbers[3], below[3];
    int count = integers_in(first, numbers), count_below = integers_in(second, below);
    if (count == 0 || (count == 3 && numbers[0] != numbers[1]) || first.size + 2 > sizeof counts->text ||
        (!second.size && !promised))
        return;
    counts->nodes = numbers[0];
    counts->arcs = count > 1 ? numbers[count - 1] : -1;
    if (count == 1 && count_below == 1) {
        counts->arcs = below[0];
        rest = after;
    }
    counts->labelled = begins_labels(rest, counts->nodes);
    counts->certain = promised || count == 1 || counts->labelled;
    counts->continued =
        count_below && words_in(second) == count && (below[0] == counts->nodes || below[0] == counts->arcs);
    // An arc's two ends are nodes, and so a graph of these counts could not be large enough for most.
    if (!counts->certain && (counts->nodes == 0 || counts->arcs < 2)) {
        counts->nodes = -1;
        return;
    }
    snprintf(counts->text, sizeof counts->text, "%.*s\n", (int)first.size, first.data);
    counts->line = text->next_line + swr_count_lines(swr_span_between(text->rest.data, first.data));
    counts->sequence = reader->builder->next_sequence++;
    swr_text_skip(text, text->rest.size - rest.size);
}

// Bare labels have no ids until the arcs show whether those start from 0 or from 1.
static swr_status read_labels(swr_reader *reader, int64_t nodes, swr_strings *labels, int64_t *first_id,
                              swr_error *error) {
    for (int64_t i = 0; i < nodes; i++) {
        swr_span line, rest;
        int64_t id;
        TRY(swr_text_content_line(reader->text, "", &line, error));
        if (!line.data) return swr_reader_check_count(reader, "labels", nodes, i, error);
        rest = line;
        bool numbered = swr_parse_count(swr_span_word(&rest), &id);
        if (i == 0 && numbered && id <= 1) *first_id = id;
        if (*first_id >= 0 && (!numbered || id != *first_id + i))
            return REFUSE("the label of node %" PRId64 " should stand here", *first_id + i);
        if (*first_id >= 0) line = swr_span_trim(rest);
        if (line.size >= 2 && line.data[0] == '"' && line.data[line.size - 1] == '"')
            line = (swr_span){line.data + 1, line.size - 2};
        TRY(swr_strings_add(labels, line, error));
    }
    return swr_text_refill(reader->text, error);
}

static swr_status declare_counted(swr_reader *reader, const counts_line *counts, int64_t first_id,
                                  const swr_strings *labels, swr_error *error) {
    TRY(swr_builder_declare_range(reader->builder, first_id, counts->nodes, error));
    for (int64_t i = 0; i < swr_strings_count(labels); i++)
        TRY(swr_builder_declare(reader->builder, (swr_key)(first_id + i), swr_strings_at(labels, i), error));
    return SWR_OK;
}

static swr_status settle_counts(swr_reader *reader, const counts_line *counts, const swr_arc_plan *plan,
                                const swr_arc_tally *tally, int64_t first_id, const swr_strings *labels,
                                swr_error *error) {
    swr_builder *builder = reader->builder;
    swr_span line = {counts->text, strlen(counts->text) - 1};
    int64_t nodes = counts->nodes, arcs = counts->arcs, id_end = swr_builder_id_end(builder),
            named = swr_name_set_count(&builder->texts);
    // Ids that reach neither 0 nor the count fit both ways of numbering, and differ in one isolated node.
    bool open = first_id < 0 && !tally->saw_zero && !named && id_end <= nodes;
    if (first_id < 0)
        first_id = !tally->saw_zero &&
                   !(open && (swr_span_is(reader->extension, "smat") || reader->options->id_range));
    bool fits = named ? id_end == 0 && named <= nodes : id_end - first_id <= nodes;
    bool as_arc =
        !counts->certain && words_in(line) >= plan->fewest_fields && words_in(line) <= plan->most_fields;
    bool agrees = fits && arcs == tally->rows;
    bool cut_short =
        fits && arcs > tally->rows && tally->rows >= 4 && arcs > nodes + 1 && arcs / nodes <= nodes;
    reader->text->line = counts->line;
    if (as_arc && (cut_short || (agrees && counts->continued && arcs <= nodes)))
        return REFUSE("\"%.*s\" could be an arc, or counts of nodes and arcs (%" PRId64
                      " arcs follow%s); settle it with `format=edges` or `format=counted`",
                      SHOWN(line), tally->rows, cut_short ? ", so the file would be cut short" : "");
    if (!agrees && !counts->certain && (as_arc || !fits)) {
        if (as_arc && arcs == tally->rows && arcs > 8)
            swr_note(&builder->notes, "\"%.*s\" is read as an arc; if it holds counts, give `format=counted`",
                     SHOWN(line));
        TRY(swr_arc_buffer_begin(builder->arc_buffers, counts->sequence, error));
        return swr_parse_arc_lines(reader, plan, swr_span_of(counts->text), error);
    }
    // A lone number may count the arcs instead.
    bool counts_arcs =
        arcs < 0 && !counts->labelled && nodes == tally->rows && (named ? named : id_end - first_id) != nodes;
    if (arcs >= 0) TRY(swr_reader_check_count(reader, "arcs", arcs, tally->rows, error));
    builder->format = "counted";
    swr_note(&builder->notes, "\"%.*s\" is taken for a line of counts%s", SHOWN(line),
             as_arc ? "; `format=edges` reads it as an arc" : "");
    if (counts_arcs) return SWR_OK;
    if (open && first_id == 1 && counts->labelled)
        return REFUSE("the labels could be numbered from 0 or from 1; write each one's id before it");
    if (open && first_id == 1)
        swr_note(
            &builder->notes,
            "the ids could start from 0 or from 1, and are taken from 1, so the isolated node is %" PRId64
            "; `id_range` makes it 0",
            nodes);
    if (fits && !named) return declare_counted(reader, counts, first_id, labels, error);
    reader->text->line = counts->line;
    if (!fits && arcs < 0)
        return REFUSE("\"%.*s\" is not an arc, and counts neither the nodes nor the arcs below it",
                      SHOWN(line));
    swr_note(&builder->notes,
             "the nodes are not numbered up to that count, so only those that appear are kept");
    return SWR_OK;
}

static void plan_free(swr_arc_plan *plan) { free(plan->where.items); }

static swr_status read_table(swr_reader *reader, counts_line *counts, swr_error *error) {
    swr_text *text = reader->text;
    CLEANUP(swr_strings_free) swr_strings header = {0}, labels = {0};
    CLEANUP(plan_free) swr_arc_plan plan = {0};
    swr_arc_tally tally;
    int64_t first_id = -1;
    if (counts->labelled) TRY(read_labels(reader, counts->nodes, &labels, &first_id, error));
    TRY(swr_text_refill(text, error));
    TRY(swr_sniff_dialect(text->rest, reader->options->delimiter, 2, &plan.dialect, error));
    if (plan.dialect.delimiter != ' ') TRY(swr_text_respect_quotes(text, plan.dialect.delimiter, error));
    TRY(swr_plan_columns(reader, &plan, &header, error));
    if (first_id >= 0) {
        plan.first_node = first_id;
        plan.numbered_nodes = counts->nodes;
    }
    if (plan.dialect.delimiter == ',' || plan.dialect.delimiter == ';') reader->builder->format = "csv";
    TRY(swr_parse_arc_rows(reader, &plan, &tally, error));
    reader->builder->rows += tally.rows;
    reader->builder->rows_left_out += tally.left_out;
    if (tally.doubtful_comments && tally.marked_names)
        return REFUSE("some names start with # or %%, and so do %" PRId64
                      " rows that may be comments; settle it with `comments=yes` or `comments=no`",
                      tally.doubtful_comments);
    if (tally.doubtful_comments)
        swr_note(&reader->builder->notes,
                 "rows that start with # or %% are taken for comments (%" PRId64
                 " have the shape of an arc); `comments=no` reads them",
                 tally.doubtful_comments);
    return counts->nodes < 0 ? SWR_OK
                             : settle_counts(reader, counts, &plan, &tally, first_id, &labels, error);
}

// Our own edge lists leave nothing to guess.
static swr_status read_own_preamble(swr_reader *reader, swr_error *error) {
    CLEANUP(swr_strings_free) swr_strings fields = {0};
    swr_text_skip(reader->text, strlen(SWR_EDGES_MARK));
    reader->options->delimiter = '\t';
    reader->options->header = SWR_NO;
    reader->options->comments = SWR_YES;
    reader->options->format = "edges";
    TRY(swr_read_node_remarks(reader, &fields, error));
    return swr_declare_remarked(reader->builder, &fields, NULL, error);
}

swr_status swr_read_plain_edges(swr_reader *reader, swr_error *error) {
    if (swr_span_starts(reader->text->rest, SWR_EDGES_MARK)) TRY(read_own_preamble(reader, error));
    return read_table(reader, &(counts_line){.nodes = -1}, error);
}

swr_status swr_read_edges(swr_reader *reader, swr_error *error) {
    const swr_graph_options *options = reader->options;
    counts_line counts = {.nodes = -1};
    if (swr_span_starts(reader->text->rest, SWR_EDGES_MARK)) return swr_read_plain_edges(reader, error);
    reader->builder->names_in_doubt = true;
    // A later part of a graph has no counts of its own.
    bool first_part =
        swr_builder_id_end(reader->builder) == 0 && swr_name_set_count(&reader->builder->texts) == 0;
    if (first_part && !options->from_column && !options->to_column && !options->bipartite &&
        options->header != SWR_YES)
        find_counts(reader, &counts, false);
    return read_table(reader, &counts, error);
}

swr_status swr_read_counted_edges(swr_reader *reader, swr_error *error) {
    counts_line counts = {.nodes = -1};
    find_counts(reader, &counts, true);
    if (counts.nodes < 0) return REFUSE("the first line should hold the counts of nodes and of arcs");
    return read_table(reader, &counts, error);
}
