// Threads parse blocks of lines side by side. Those of a regular file they also read so; otherwise they take
// turns to read or decompress. Simple lines take a short cut; any other line goes the general way.
#include "formats/readers/arc_rows.h"

#include "formats/readers/marks.h"
#include "formats/readers/simple_rows.h"
#include "support/threads.h"

#include <pthread.h>

// Of a row whose other end is missing.
typedef struct {
    int64_t sequence, number;
    swr_key key;
} lone_end;

typedef struct {
    _Alignas(64) swr_builder *builder;
    bool comments;
    const swr_arc_plan *plan;
    swr_arc_buffer *arc_buffer;
    swr_row row;
    swr_arc_tally tally;
    swr_block block;
    LIST(lone_end) lone_ends;
    char first_lone[104];
} worker;

static swr_status node_key(worker *w, int column, swr_key *key, swr_error *error) {
    const swr_arc_plan *plan = w->plan;
    swr_span name = swr_row_field(&w->row, column);
    if (name.size == 0)
        return REFUSE("column %d is empty, and should name a node: \"%.*s\"", column + 1, SHOWN(w->row.line));
    if (plan->numbered_nodes) {
        TRY(swr_numbered_node(name, plan->first_node, plan->numbered_nodes, key, error));
        if (plan->keys) *key = plan->keys[*key - plan->first_node];
        return SWR_OK;
    }
    if (plan->bipartite) return swr_side_key(w->builder, column == plan->to, name, key, error);
    w->tally.marked_names |= swr_is_mark(name.data[0]);
    return swr_builder_key(w->builder, name, key, error);
}

static swr_span python_weight(swr_span line, const char *name) {
    char key[128];
    size_t size = (size_t)snprintf(key, sizeof key, "'%.100s':", name);
    const char *found = memmem(line.data, line.size, key, size);
    if (!found) return swr_span_of(swr_span_ends(swr_span_trim(line), "}") ? "1" : "");
    swr_span rest = swr_span_between(found + size, line.data + line.size), value = swr_span_cut(&rest, '}');
    // A line that was cut short has lost its closing brace.
    if (!swr_span_ends(swr_span_trim(line), "}")) return swr_span_of("");
    value = swr_span_trim(swr_span_cut(&value, ','));
    // NumPy 2 writes np.float64(2.5).
    if (swr_span_starts(value, "np.")) swr_span_cut(&value, '(');
    return swr_span_cut(&value, ')');
}

static swr_status check_width(const swr_arc_plan *plan, const swr_row *row, swr_error *error) {
    const char *delimiter = swr_delimiter_name(plan->dialect.delimiter);
    if (row->count > plan->most_fields)
        return REFUSE("\"%.*s\" has %d fields, separated by %s, where %d were expected; quote a name that "
                      "holds the separator, or give `format=adjacency` for lists of neighbours",
                      SHOWN(row->line), row->count, delimiter, plan->most_fields);
    if (row->count == 2 && plan->fewest_fields == 3 && plan->weight == 2)
        return REFUSE("\"%.*s\" has no weight, and other arcs have; give it one, or use `unweighted`",
                      SHOWN(row->line));
    if (row->count < plan->fewest_fields)
        return REFUSE("\"%.*s\" has %d of the %d fields that an arc needs here, separated by %s",
                      SHOWN(row->line), row->count, plan->fewest_fields, delimiter);
    return SWR_OK;
}

static bool is_comment(worker *w) {
    const swr_arc_plan *plan = w->plan;
    const swr_row *row = &w->row;
    if (!row->marked) return false;
    bool shaped = row->count >= plan->fewest_fields && row->count <= plan->most_fields;
    if (shaped && plan->marks_are_names) return false;
    w->tally.doubtful_comments += shaped && plan->marks_in_doubt;
    return true;
}

static bool is_missing(const worker *w, int column) {
    swr_span cell = swr_row_field(&w->row, column);
    if (w->plan->numbered_nodes) return false;
    if (!cell.size) return w->plan->dialect.delimiter != ' ' && column < w->row.fields.count;
    return w->plan->has_nulls ? cell.size <= 4 && swr_is_null_word(cell)
                              : w->plan->has_sure_nulls && swr_is_never_a_name(cell);
}

// It makes no arc, and the other end stays a node.
static swr_status keep_other_end(worker *w, swr_error *error) {
    int other = is_missing(w, w->plan->from) ? w->plan->to : w->plan->from;
    swr_key key = UINT32_MAX;
    if (!is_missing(w, other)) TRY(node_key(w, other, &key, error));
    if (!w->lone_ends.count) snprintf(w->first_lone, sizeof w->first_lone, "%.*s", SHOWN(w->row.line));
    TRY(swr_check_budget(w->builder->budget, w->lone_ends.count, error));
    PUSH(w->lone_ends, (lone_end){w->arc_buffer->sequence, w->lone_ends.count, key});
    return SWR_OK;
}

static int in_order_of_input(const void *a, const void *b) {
    const lone_end *left = a, *right = b;
    int64_t difference =
        left->sequence != right->sequence ? left->sequence - right->sequence : left->number - right->number;
    return (difference > 0) - (difference < 0);
}

static swr_status declare_lone_ends(worker *workers, int count, swr_error *error) {
    worker *first = workers;
    for (worker *w = workers; w < workers + count; w++)
        if (w->lone_ends.count &&
            (!first->lone_ends.count || in_order_of_input(w->lone_ends.items, first->lone_ends.items) < 0))
            first = w;
    if (!first->lone_ends.count) return SWR_OK;
    for (const worker *w = workers; w < workers + count; w++)
        for (int64_t i = 0; w != first && i < w->lone_ends.count; i++)
            PUSH(first->lone_ends, w->lone_ends.items[i]);
    qsort(first->lone_ends.items, (size_t)first->lone_ends.count, sizeof *first->lone_ends.items,
          in_order_of_input);
    for (int64_t i = 0; i < first->lone_ends.count; i++)
        if (first->lone_ends.items[i].key != UINT32_MAX)
            TRY(swr_builder_declare(first->builder, first->lone_ends.items[i].key, swr_span_of(""), error));
    swr_note(&first->builder->notes,
             "rows with a missing end make no arc, and the other end stays a node: %" PRId64
             ", from \"%s\" on",
             first->lone_ends.count, first->first_lone);
    return SWR_OK;
}

static swr_status parse_row(worker *w, swr_span *rest, swr_error *error) {
    const swr_arc_plan *plan = w->plan;
    swr_row *row = &w->row;
    bool comments = w->comments;
    swr_span start = *rest;
    TRY(swr_row_split(plan->dialect, comments, rest, row, error));
    if (row->count == 1 && plan->dialect.delimiter == '\t' &&
        strspn(row->line.data, "0123456789. ") == row->line.size)
        TRY(swr_row_split((swr_dialect){.delimiter = ' '}, comments, &start, row, error));
    if (row->count == 0 || is_comment(w) || swr_span_equal(row->line, plan->header)) return SWR_OK;
    if (strspn(row->line.data, " \t,;") == row->line.size) return SWR_OK;
    if (row->count <= plan->most_fields &&
        !swr_conditions_hold(&plan->where, row->fields.items, row->count)) {
        w->tally.rows++;
        w->tally.left_out++;
        return SWR_OK;
    }
    if (row->count <= plan->most_fields && (is_missing(w, plan->from) || is_missing(w, plan->to)))
        return keep_other_end(w, error);
    TRY(check_width(plan, row, error));
    swr_key from, to;
    double weight = 1;
    TRY(node_key(w, plan->from, &from, error));
    TRY(node_key(w, plan->to, &to, error));
    swr_span value =
        plan->python_key ? python_weight(row->line, plan->python_key) : swr_row_field(row, plan->weight);
    if (plan->weight >= 0 && !w->arc_buffer->unweighted && (value.size || !plan->weight_optional))
        TRY(swr_table_weight(plan->dialect, value, &weight, error));
    bool undirected = plan->undirected || (plan->type >= 0 && swr_span_among(swr_row_field(row, plan->type),
                                                                             "undirected mutual"));
    w->tally.undirected |= undirected;
    w->tally.saw_zero |= from == 0 || to == 0;
    w->tally.rows++;
    return swr_arc_buffer_add(w->arc_buffer, from, to, weight, undirected, error);
}

// On failure, `rest` is left at the row that failed.
static swr_status parse_lines(worker *w, swr_span *rest, swr_error *error) {
    const char *end = rest->data + rest->size;
    while (rest->size) {
        *rest = swr_span_between(
            swr_parse_simple_rows(w->builder, w->plan, w->arc_buffer, &w->tally, rest->data), end);
        swr_span after = *rest;
        if (rest->size) TRY(parse_row(w, &after, error));
        *rest = after;
    }
    return SWR_OK;
}

swr_status swr_parse_arc_lines(swr_reader *reader, const swr_arc_plan *plan, swr_span lines,
                               swr_error *error) {
    worker w = {.builder = reader->builder,
                .comments = reader->options->comments != SWR_NO,
                .plan = plan,
                .arc_buffer = reader->builder->arc_buffers};
    swr_status status = SWR_OK;
    while (lines.size && status == SWR_OK) status = parse_row(&w, &lines, error);
    swr_row_free(&w.row);
    free(w.lone_ends.items);
    return status;
}

typedef struct {
    swr_reader *reader;
    worker *workers;
    swr_stretch stretch;
    pthread_mutex_t lock;
    pthread_cond_t turn_ended;
    int64_t turn;    // the block of the stretch that is to be accepted next
    swr_error error; // of the earliest block that failed, so that the threads' timing has no say
    int64_t failed_sequence, failed_line;
} team;

static void record_failure(team *t, const swr_error *error, int64_t sequence, int64_t line) {
    if (t->error.status != SWR_OK && t->failed_sequence < sequence) return;
    t->error = *error;
    t->failed_sequence = sequence;
    t->failed_line = line;
}

static void parse_block(team *t, worker *w, swr_span lines, int64_t sequence) {
    swr_span rest = lines;
    swr_error own;
    if (swr_arc_buffer_begin(w->arc_buffer, sequence, &own) == SWR_OK &&
        parse_lines(w, &rest, &own) == SWR_OK)
        return;
    pthread_mutex_lock(&t->lock);
    record_failure(t, &own, sequence,
                   w->block.first_line + swr_count_lines(swr_span_between(lines.data, rest.data)));
    pthread_mutex_unlock(&t->lock);
}

// Under the lock. Gives the next block its place in the input, unless reading has failed or been cancelled.
static bool may_go_on(team *t, double fraction, int64_t *sequence) {
    swr_error own;
    *sequence = t->reader->builder->next_sequence++;
    if (t->error.status == SWR_OK && swr_builder_progress(t->reader->builder, fraction, &own) != SWR_OK)
        record_failure(t, &own, *sequence, 0);
    return t->error.status == SWR_OK;
}

static swr_status fetch_and_parse(void *context, int64_t index, int thread, UNUSED swr_error *error) {
    team *t = context;
    worker *w = &t->workers[thread];
    int64_t sequence;
    pthread_mutex_lock(&t->lock);
    bool wanted = !t->stretch.has_ended && t->error.status == SWR_OK;
    pthread_mutex_unlock(&t->lock);
    swr_fetched fetched =
        wanted ? swr_text_fetch(t->reader->text, &t->stretch, index, &w->block) : (swr_fetched){0};
    pthread_mutex_lock(&t->lock);
    while (t->turn != index) pthread_cond_wait(&t->turn_ended, &t->lock);
    bool accepted = swr_text_accept(t->reader->text, &t->stretch, fetched, &w->block) &&
                    may_go_on(t, (double)index / (double)t->stretch.count, &sequence);
    t->turn++;
    pthread_mutex_unlock(&t->lock);
    pthread_cond_broadcast(&t->turn_ended);
    if (accepted) parse_block(t, w, fetched.lines, sequence);
    return SWR_OK;
}

static bool take_block(team *t, swr_block *block, int64_t *sequence) {
    swr_text *text = t->reader->text;
    swr_error own;
    pthread_mutex_lock(&t->lock);
    if (may_go_on(t, swr_bytes_fraction(text->bytes), sequence) &&
        swr_text_take_block(text, block, &own) != SWR_OK)
        record_failure(t, &own, *sequence, text->line);
    bool taken = t->error.status == SWR_OK && block->size > 0;
    pthread_mutex_unlock(&t->lock);
    return taken;
}

static bool take_and_parse(team *t, worker *w) {
    int64_t sequence;
    if (!take_block(t, &w->block, &sequence)) return false;
    parse_block(t, w, (swr_span){w->block.data, (size_t)w->block.size}, sequence);
    return true;
}

static swr_status parse_the_rest(void *context, UNUSED int64_t index, int thread, UNUSED swr_error *error) {
    team *t = context;
    while (take_and_parse(t, &t->workers[thread])) {
    }
    return SWR_OK;
}

static swr_status parse_all(team *t, int threads, swr_error *error) {
    swr_text *text = t->reader->text;
    if (text->rest.size) take_and_parse(t, t->workers);
    t->stretch = swr_text_stretch(text);
    TRY(swr_run_tasks(threads, t->stretch.count, fetch_and_parse, t, error));
    TRY(swr_text_end_stretch(text, &t->stretch, error));
    TRY(swr_run_tasks(threads, threads, parse_the_rest, t, error));
    text->line = t->failed_line;
    return swr_error_forward(&t->error, error);
}

swr_status swr_parse_arc_rows(swr_reader *reader, const swr_arc_plan *plan, swr_arc_tally *tally,
                              swr_error *error) {
    swr_builder *builder = reader->builder;
    int threads = reader->text->ended ? 1 : builder->options.threads;
    SCOPED worker *workers = NULL;
    NEW(workers, threads);
    for (int i = 0; i < threads; i++)
        workers[i] = (worker){builder, reader->options->comments != SWR_NO, plan, &builder->arc_buffers[i]};
    team t = {reader, workers, .lock = PTHREAD_MUTEX_INITIALIZER, .turn_ended = PTHREAD_COND_INITIALIZER};
    swr_status status = parse_all(&t, threads, error);
    if (status == SWR_OK) status = declare_lone_ends(workers, threads, error);
    *tally = (swr_arc_tally){0};
    for (worker *w = workers; w < workers + threads; w++) {
        free(w->block.data);
        free(w->lone_ends.items);
        swr_row_free(&w->row);
        tally->rows += w->tally.rows;
        tally->left_out += w->tally.left_out;
        tally->doubtful_comments += w->tally.doubtful_comments;
        tally->marked_names |= w->tally.marked_names;
        tally->undirected |= w->tally.undirected;
        tally->saw_zero |= w->tally.saw_zero;
    }
    builder->undirected |= plan->undirected || tally->undirected;
    return status;
}
