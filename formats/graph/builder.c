#include "formats/graph/builder.h"

#include "formats/graph/twins.h"
#include "support/machine.h"
#include "support/number.h"

// Slabs grow, so that a small graph costs little and a large one lies on huge pages.
enum { FIRST_SLAB_ARCS = 1 << 10, LARGEST_SLAB_ARCS = 1 << 22 };
// The graph and the least that any use of it needs.
enum { BYTES_A_NODE = 48 };

swr_status swr_builder_create(const swr_graph_options *options, swr_builder **created, swr_error *error) {
    swr_graph_options adopted = SWR_GRAPH_OPTIONS_INIT;
    TRY(swr_options_adopt(options, &adopted, error));
    TRY(swr_resolve_threads(&adopted.threads, error));
    if (adopted.unweighted && adopted.weight_column)
        return REFUSE("`weight_column` and `unweighted` contradict each other; give one");
    if (adopted.where_count < 0 || (adopted.where_count && !adopted.where))
        return REFUSE("the list of conditions on rows is NULL");
    NEW_ZEROED(*created, 1);
    swr_builder *builder = *created;
    builder->options = adopted;
    builder->budget = INT64_MAX;
    swr_name_set_start(&builder->texts);
    NEW_ZEROED(builder->arc_buffers, adopted.threads);
    for (int i = 0; i < adopted.threads; i++) {
        builder->arc_buffers[i].budget = &builder->budget;
        builder->arc_buffers[i].mirror_all = adopted.undirected;
        builder->arc_buffers[i].unweighted = adopted.unweighted;
    }
    return SWR_OK;
}

swr_status swr_check_budget(int64_t budget, int64_t made, swr_error *error) {
    if (made <= budget) return SWR_OK;
    return REFUSE("it makes more arcs or nodes than the limit of %s for a file of its size; if that is "
                  "meant, unpack it, or give it through a pipe",
                  swr_format_count(budget).text);
}

static void release_arcs(void *owner) {
    swr_builder *builder = owner;
    for (int i = 0; builder->arc_buffers && i < builder->options.threads; i++) {
        swr_arc_buffer *arc_buffer = &builder->arc_buffers[i];
        for (int64_t slab = 0; slab < arc_buffer->slabs.count; slab++) free(arc_buffer->slabs.items[slab]);
        free(arc_buffer->slabs.items);
        free(arc_buffer->runs.items);
    }
    free(TAKE(builder->arc_buffers));
}

static void release_names(swr_builder *builder) {
    swr_name_set_empty(&builder->texts);
    swr_name_arena_free(&builder->texts.arena);
    swr_strings_free(&builder->labels);
    free(TAKE(builder->declared.items));
}

void swr_builder_destroy(swr_builder **builder) {
    if (!*builder) return;
    release_arcs(*builder);
    release_names(*builder);
    free(TAKE(*builder));
}

swr_status swr_side_key(swr_builder *builder, bool right, swr_span id, swr_key *key, swr_error *error) {
    char small[256], digits[SWR_NUMBER_BYTES], *name = small;
    SCOPED char *large = NULL;
    if (builder->options.numeric_ids) id = swr_whole_number(id, digits);
    if (id.size + sizeof "right:" > sizeof small) {
        NEW(large, (int64_t)(id.size + sizeof "right:"));
        name = large;
    }
    char *end = mempcpy(stpcpy(name, right ? "right:" : "left:"), id.data, id.size);
    return swr_builder_text_key(builder, swr_span_between(name, end), key, error);
}

swr_status swr_builder_text_key(swr_builder *builder, swr_span name, swr_key *key, swr_error *error) {
    char digits[SWR_NUMBER_BYTES];
    SCOPED char *folded = NULL;
    int join = builder->options.join_twins;
    // Blanks around a number are no part of it.
    if ((join || builder->names_in_doubt) && swr_plain_integer(swr_without_blanks(name), key)) return SWR_OK;
    if (join) TRY(swr_fold_name(&name, join, &folded, error));
    if (builder->options.numeric_ids && swr_plain_integer(name = swr_whole_number(name, digits), key))
        return SWR_OK;
    if (name.size == 0) return REFUSE("a node's name is empty");
    if (name.size > SWR_LONGEST_NAME)
        return REFUSE("the name \"%.*s...\" is longer than the limit of %d bytes", SHOWN(name),
                      SWR_LONGEST_NAME);
    if (builder->options.id_range)
        return REFUSE("`id_range` needs plain integers from 0 to %d, and \"%.*s\" is not one", INT32_MAX - 1,
                      SHOWN(name));
    TRY(swr_name_set_add(&builder->texts, name, key, error));
    *key |= SWR_TEXT_KEY;
    return SWR_OK;
}

int swr_builder_keys(swr_builder *builder, swr_name_batch *b, swr_key *keys) {
    int fresh[SWR_NAME_BATCH], fresh_count = 0, known = 0;
    bool as_they_stand =
        !builder->options.numeric_ids && !builder->options.join_twins && !builder->options.id_range;
    swr_name_set_find(&builder->texts, b);
    for (; known < b->count; known++) {
        swr_span name = b->names[known];
        keys[known] = b->numbers[known] | SWR_TEXT_KEY;
        if (b->numbers[known] != UINT32_MAX || swr_plain_integer(name, &keys[known])) continue;
        if (as_they_stand && name.size && name.size <= SWR_LONGEST_NAME && !swr_may_be_padded(name))
            fresh[fresh_count++] = known;
        else if (swr_builder_text_key(builder, name, &keys[known], NULL) != SWR_OK)
            break;
    }
    if (swr_name_set_add_some(&builder->texts, b, fresh_count, fresh, NULL) != SWR_OK) return 0;
    for (int i = 0; i < fresh_count; i++) keys[fresh[i]] = b->numbers[fresh[i]] | SWR_TEXT_KEY;
    return known;
}

swr_status swr_builder_integer_key(swr_builder *builder, uint64_t size, bool negative, swr_key *key,
                                   swr_error *error) {
    char digits[SWR_NUMBER_BYTES] = "-";
    *key = (swr_key)size;
    if (!negative && size < INT32_MAX) return SWR_OK;
    return swr_builder_text_key(builder, swr_span_between(digits, swr_put_count(digits + negative, size)),
                                key, error);
}

swr_status swr_builder_progress(const swr_builder *builder, double fraction, swr_error *error) {
    return swr_report_progress(builder->options.progress, builder->options.user_data,
                               (swr_progress){"reading", fraction}, error);
}

swr_span swr_builder_key_name(const swr_builder *builder, swr_key key, char buffer[SWR_NAME_BUFFER]) {
    if (key < SWR_TEXT_KEY) return swr_span_between(buffer, swr_put_count(buffer, key));
    const swr_name_record *record =
        swr_name_record_at(&builder->texts.arena, swr_name_set_place(&builder->texts, key - SWR_TEXT_KEY));
    return (swr_span){record->text, record->size};
}

swr_status swr_builder_declare_range(swr_builder *builder, int64_t first, int64_t count, swr_error *error) {
    if (count > INT32_MAX - first)
        return REFUSE("%" PRId64 " nodes are declared, and the limit is %" PRId64, count, INT32_MAX - first);
    char purpose[80];
    snprintf(purpose, sizeof purpose, "a graph of %s nodes", swr_format_count(count).text);
    TRY(swr_require_memory((double)count * BYTES_A_NODE, purpose, error));
    builder->range_first = builder->range_end ? MIN(builder->range_first, first) : first;
    builder->range_end = MAX(builder->range_end, first + count);
    return SWR_OK;
}

swr_status swr_builder_declare(swr_builder *builder, swr_key key, swr_span label, swr_error *error) {
    if (label.size > SWR_LONGEST_NAME)
        return REFUSE("the label \"%.*s...\" is longer than the limit of %d bytes", SHOWN(label),
                      SWR_LONGEST_NAME);
    TRY(swr_check_budget(builder->budget, builder->declared.count, error));
    PUSH(builder->declared,
         (swr_declaration){key, label.size ? (int32_t)swr_strings_count(&builder->labels) : -1});
    swr_arc_buffer_see(builder->arc_buffers, key);
    return label.size ? swr_strings_add(&builder->labels, label, error) : SWR_OK;
}

int64_t swr_builder_id_end(const swr_builder *builder) {
    int64_t end = builder->range_end;
    for (int i = 0; i < builder->options.threads; i++) end = MAX(end, builder->arc_buffers[i].id_end);
    return end;
}

swr_status swr_arc_buffer_begin(swr_arc_buffer *arc_buffer, int64_t sequence, swr_error *error) {
    int64_t start = arc_buffer->run_start;
    // The low bits keep the runs of one sequence in order.
    if (arc_buffer->used > start)
        PUSH(arc_buffer->runs,
             (swr_arc_run){arc_buffer->arcs + start, arc_buffer->weights ? arc_buffer->weights + start : NULL,
                           arc_buffer->used - start, arc_buffer->sequence << 28 | arc_buffer->runs.count});
    arc_buffer->run_start = arc_buffer->used;
    arc_buffer->sequence = sequence;
    return SWR_OK;
}

swr_status swr_arc_buffer_new_slab(swr_arc_buffer *arc_buffer, swr_error *error) {
    TRY(swr_arc_buffer_begin(arc_buffer, arc_buffer->sequence, error));
    TRY(swr_check_budget(*arc_buffer->budget, arc_buffer->filled += arc_buffer->used, error));
    int64_t capacity = MIN(MAX(8 * arc_buffer->capacity, FIRST_SLAB_ARCS), LARGEST_SLAB_ARCS);
    SCOPED swr_arc *arcs = NULL;
    NEW(arcs, capacity);
    PUSH(arc_buffer->slabs, arcs);
    arc_buffer->arcs = TAKE(arcs);
    arc_buffer->weights = NULL;
    arc_buffer->capacity = capacity;
    arc_buffer->used = arc_buffer->run_start = 0;
    return SWR_OK;
}

swr_status swr_arc_buffer_add_weights(swr_arc_buffer *arc_buffer, swr_error *error) {
    SCOPED double *weights = NULL;
    NEW(weights, arc_buffer->capacity);
    for (int64_t at = arc_buffer->run_start; at < arc_buffer->used; at++) weights[at] = 1;
    PUSH(arc_buffer->slabs, weights);
    arc_buffer->weights = TAKE(weights);
    return SWR_OK;
}

static int by_sequence(const void *a, const void *b) {
    int64_t left = ((const swr_arc_run *)a)->sequence, right = ((const swr_arc_run *)b)->sequence;
    return (left > right) - (left < right);
}

swr_status swr_builder_runs(swr_builder *builder, swr_arc_runs *runs, swr_error *error) {
    for (int i = 0; i < builder->options.threads; i++) {
        swr_arc_buffer *arc_buffer = &builder->arc_buffers[i];
        TRY(swr_arc_buffer_begin(arc_buffer, 0, error));
        for (int64_t run = 0; run < arc_buffer->runs.count; run++) PUSH(*runs, arc_buffer->runs.items[run]);
    }
    if (runs->count) qsort(runs->items, (size_t)runs->count, sizeof *runs->items, by_sequence);
    return SWR_OK;
}

// Beyond the rows that were sampled, or among words, it could be a name.
static void note_null_names(swr_builder *builder) {
    swr_name_batch batch = {0};
    for (swr_span rest = swr_span_of("NULL null None NaN nan N/A n/a"); rest.size;)
        batch.names[batch.count++] = swr_span_word(&rest);
    swr_name_set_find(&builder->texts, &batch);
    for (int i = 0; i < batch.count; i++)
        if (batch.numbers[i] != UINT32_MAX) {
            swr_note(&builder->notes, "\"%.*s\" is a node; if it stands for a missing end, give `nulls=yes`",
                     SHOWN(batch.names[i]));
            return;
        }
}

static void describe_first_arc(const swr_builder *builder, swr_arc_run run, swr_graph *graph) {
    char buffers[2][SWR_NAME_BUFFER], weight[64] = "";
    bool reverse = builder->options.reverse;
    int32_t from = (int32_t)(reverse ? run.arcs->to : run.arcs->from),
            to = (int32_t)(reverse ? run.arcs->from : run.arcs->to);
    if (builder->weighted && !builder->options.unweighted)
        snprintf(weight, sizeof weight, ", of weight %s",
                 swr_format_real(run.weights ? *run.weights : 1).text);
    snprintf(graph->first_arc, sizeof graph->first_arc, "\"%.100s\" -> \"%.100s\"%s%s",
             swr_names_at(&graph->names, from, buffers[0]).data,
             swr_names_at(&graph->names, to, buffers[1]).data, weight, builder->columns);
}

static swr_status build_rows(swr_builder *builder, swr_graph *graph, swr_error *error) {
    const swr_graph_options *options = &builder->options;
    SCOPED swr_arc_runs runs = {0};
    TRY(swr_builder_runs(builder, &runs, error));
    int64_t made = 0;
    for (int64_t i = 0; i < runs.count; i++) made += runs.items[i].count;
    TRY(swr_check_budget(builder->budget, made, error));
    if (builder->nulls_in_doubt) note_null_names(builder);
    TRY(swr_number_nodes(builder, runs.items, runs.count, &graph->names, error));
    release_names(builder);
    TRY(swr_builder_progress(builder, 1, error));
    if (graph->names.count == 0) return REFUSE("the graph has no nodes");
    if (builder->names_in_doubt && swr_names_are_text(&graph->names))
        TRY(swr_check_twins(&graph->names, options->threads, &builder->notes, error));
    if (runs.count) describe_first_arc(builder, runs.items[0], graph);
    swr_csr_source source = {.runs = runs.items,
                             .run_count = runs.count,
                             .rows = graph->names.count,
                             .reverse = options->reverse,
                             .drop_loops = options->drop_loops,
                             .threads = options->threads,
                             .release = release_arcs,
                             .owner = builder};
    TRY(swr_csr_build(&source, &graph->in, error));
    return options->duplicates_once ? swr_csr_drop_repeats(&graph->in, graph->in.rows, error) : SWR_OK;
}

swr_status swr_builder_finish(swr_builder *builder, swr_graph **finished, swr_error *error) {
    const swr_graph_options *options = &builder->options;
    if (builder->rows_left_out && builder->rows_left_out == builder->rows)
        return REFUSE("`where` leaves none of the %" PRId64
                      " rows; a value must match exactly, in its letter case too",
                      builder->rows);
    if (options->where_count)
        swr_note(&builder->notes, "`where` keeps %" PRId64 " of %" PRId64 " rows",
                 builder->rows - builder->rows_left_out, builder->rows);
    if (options->id_range) TRY(swr_builder_declare_range(builder, 0, swr_builder_id_end(builder), error));
    SCOPED_GRAPH *graph = NULL;
    NEW_ZEROED(graph, 1);
    TRY(build_rows(builder, graph, error));
    graph->notes = builder->notes;
    graph->reversed = options->reverse;
    graph->unweighted = options->unweighted;
    graph->duplicates_once = options->duplicates_once;
    graph->drop_loops = options->drop_loops;
    graph->summary.format = builder->format;
    graph->summary.integer_ids = builder->integer_ids;
    graph->summary.from_column = builder->column_numbers[0];
    graph->summary.to_column = builder->column_numbers[1];
    graph->summary.weight_column = builder->column_numbers[2];
    graph->summary.weighted = builder->weighted && !options->unweighted;
    graph->summary.undirected = builder->undirected || options->undirected;
    TRY(swr_graph_complete(graph, options->threads, error));
    if (options->drop_isolated) TRY(swr_graph_drop_isolated(graph, error));
    *finished = TAKE(graph);
    return SWR_OK;
}
