// A table in Arrow's memory. Its names and first rows go through the same planning as a file's, so both mean
// the same graph.
#include "formats/graph/arrays.h"
#include "formats/readers/columns.h"
#include "formats/source/arrow.h"

enum { PIECE_ROWS = 1 << 14, AT_ONCE = SWR_NAME_BATCH / 2, SAMPLED_BYTES = 200 };

typedef struct {
    struct ArrowArrayStream *stream;
    struct ArrowSchema schema;
    struct ArrowArray batch;
    swr_builder *builder;
    swr_arrow_column *columns;
    swr_sample *sample;
    swr_arc_plan plan;
    _Atomic int64_t left_out;
} table;

static void table_free(table *t) {
    if (t->batch.release) t->batch.release(&t->batch);
    if (t->schema.release) t->schema.release(&t->schema);
    t->stream->release(t->stream);
    swr_builder_destroy(&t->builder);
    swr_sample_destroy(&t->sample);
    free(t->columns);
    free(t->plan.where.items);
}

static swr_status stream_failure(const table *t, swr_error *error) {
    const char *cause = t->stream->get_last_error(t->stream);
    return FAIL(SWR_ERROR_IO, "the table could not be read: %.800s",
                cause ? cause : "its producer gives no cause");
}

// At the end, the batch has no `release`.
static swr_status next_batch(table *t, swr_error *error) {
    do {
        if (t->batch.release) t->batch.release(&t->batch);
        t->batch = (struct ArrowArray){0};
        if (t->stream->get_next(t->stream, &t->batch) != 0) return stream_failure(t, error);
    } while (t->batch.release && t->batch.length == 0);
    if (!t->batch.release) return SWR_OK;
    if (t->batch.n_children != t->schema.n_children)
        return REFUSE("a batch has other columns than its table");
    if (swr_arrow_has_nulls(&t->batch)) return REFUSE("some of the table's rows are null as a whole");
    for (int64_t i = 0; i < t->batch.n_children; i++) {
        t->columns[i].array = t->batch.children[i];
        t->columns[i].first = t->batch.offset;
    }
    return SWR_OK;
}

static swr_span name_of(const table *t, int64_t column) {
    const char *name = t->schema.children[column]->name;
    // As pandas stores an index that has no name.
    return swr_span_of(name && strncmp(name, "__index_level_", 14) != 0 ? name : "");
}

// Row -1 is the header.
static swr_status sample_row(const table *t, int64_t number, swr_row *row, swr_error *error) {
    RESERVE(row->unquoted.items, row->unquoted.capacity, t->schema.n_children * (SAMPLED_BYTES + 1));
    char *end = row->unquoted.items, buffer[SWR_NUMBER_BYTES];
    for (int64_t i = 0; i < t->schema.n_children; i++) {
        swr_span text =
            number < 0 ? name_of(t, i) : swr_arrow_text(swr_arrow_cell_at(&t->columns[i], number), buffer);
        text.size = MIN(text.size, SAMPLED_BYTES);
        PUSH(row->fields, (swr_span){end, text.size});
        end = mempcpy(end, text.data, text.size);
        *end++ = ',';
        if (text.size) row->count = (int)i + 1;
    }
    *--end = 0;
    row->line = swr_span_between(row->unquoted.items, end);
    return SWR_OK;
}

static swr_status check_column(const table *t, int column, bool is_weight, swr_error *error) {
    swr_cell_kind kind = column < 0 ? SWR_CELL_TEXT : t->columns[column].kind;
    if (kind != SWR_CELL_OTHER && (kind != SWR_CELL_FLAG || is_weight)) return SWR_OK;
    return REFUSE(
        "column %d \"%.*s\" has Arrow's type \"%.40s\", which cannot %s; cast it to numbers or to text",
        column + 1, SHOWN(name_of(t, column)), t->schema.children[column]->format,
        is_weight ? "weigh arcs" : "name nodes");
}

static swr_status plan_table(table *t, swr_error *error) {
    swr_graph_options options = t->builder->options;
    swr_arc_plan *plan = &t->plan;
    NEW_ZEROED(t->sample, 1);
    t->sample->dialect.delimiter = ',';
    t->sample->count = (int)MIN(t->batch.length + 1, SWR_SAMPLE_ROWS);
    for (int i = 0; i < t->sample->count; i++) TRY(sample_row(t, i - 1, &t->sample->rows[i], error));
    *plan = swr_usual_plan(t->sample->dialect);
    TRY(swr_plan_sample(
        &(swr_reader){t->builder, &options, &(swr_text){.current = {""}, .rest = {""}}, swr_span_of("")},
        t->sample, (swr_table_start){0, true}, plan, error));
    if (plan->fewest_fields > t->schema.n_children || plan->python_key)
        return REFUSE("the table's columns do not hold arcs; give `from_column` and `to_column`");
    TRY(check_column(t, plan->from, false, error));
    TRY(check_column(t, plan->to, false, error));
    TRY(check_column(t, plan->weight, true, error));
    for (int64_t i = 0; i < plan->where.count; i++)
        if (t->columns[plan->where.items[i].column].kind == SWR_CELL_OTHER)
            return REFUSE(
                "`where` compares only text, numbers and truth values, and column %d has none of those",
                plan->where.items[i].column + 1);
    bool from_text = t->columns[plan->from].kind == SWR_CELL_TEXT,
         to_text = t->columns[plan->to].kind == SWR_CELL_TEXT;
    if (from_text != to_text && !plan->bipartite)
        return REFUSE("one end of the arcs is text and the other a number, so 7 and \"7\" could be one node "
                      "or two; cast both to one type, or give `bipartite`");
    t->builder->integer_ids = !from_text && !plan->bipartite;
    t->builder->undirected |= plan->undirected;
    return SWR_OK;
}

static bool is_wanted(const table *t, int64_t row) {
    char buffer[SWR_NUMBER_BYTES];
    for (int64_t i = 0; i < t->plan.where.count; i++) {
        swr_condition c = t->plan.where.items[i];
        swr_arrow_cell cell = swr_arrow_cell_at(&t->columns[c.column], row);
        swr_span text = swr_arrow_text(cell, buffer);
        double value;
        bool equal = cell.kind == SWR_CELL_FLAG ? swr_span_alike(text, c.value)
                     : cell.kind == SWR_CELL_REAL
                         ? swr_parse_real(c.value, false, &value) && value == cell.real
                         : swr_span_equal(text, c.value);
        if (equal != c.equal) return false;
    }
    return true;
}

static swr_status key_of(const table *t, int column, swr_arrow_cell cell, swr_key *key, swr_error *error) {
    char buffer[SWR_NUMBER_BYTES];
    // pandas turns integers into reals once a column has had a gap.
    if (cell.kind == SWR_CELL_REAL && cell.real == floor(cell.real) && fabs(cell.real) < 0x1p53)
        cell =
            (swr_arrow_cell){SWR_CELL_INTEGER, .size = (uint64_t)fabs(cell.real), .negative = cell.real < 0};
    if (cell.kind == SWR_CELL_NULL) return REFUSE("column %d is null, and should name a node", column + 1);
    if (cell.kind == SWR_CELL_REAL)
        return REFUSE("%g cannot name nodes: it is not a whole number below 2^53", cell.real);
    if (cell.kind == SWR_CELL_TEXT && swr_span_has(cell.text, 0))
        return REFUSE("a node's name holds a zero byte");
    if (t->plan.bipartite)
        return swr_side_key(t->builder, column == t->plan.to, swr_arrow_text(cell, buffer), key, error);
    return cell.kind == SWR_CELL_TEXT
               ? swr_builder_key(t->builder, cell.text, key, error)
               : swr_builder_integer_key(t->builder, cell.size, cell.negative, key, error);
}

static swr_status weight_of(const table *t, int64_t row, double *weight, swr_error *error) {
    char buffer[SWR_NUMBER_BYTES];
    swr_arrow_cell cell = swr_arrow_cell_at(&t->columns[t->plan.weight], row);
    *weight = cell.real;
    if (cell.kind > SWR_CELL_TEXT && cell.real >= 0 && cell.real < INFINITY) return SWR_OK;
    return swr_table_weight(t->plan.dialect, swr_arrow_text(cell, buffer), weight, error);
}

// `found` has what a look at the known names found for each end.
static swr_status add_row(const table *t, int64_t row, const swr_key *found, swr_arc_buffer *arc_buffer,
                          swr_error *error) {
    const swr_arc_plan *plan = &t->plan;
    swr_key keys[2];
    double weight = 1;
    char buffer[SWR_NUMBER_BYTES];
    for (int end = 0; end < 2; end++) {
        int column = end ? plan->to : plan->from;
        keys[end] = found[end] | SWR_TEXT_KEY;
        if (found[end] == UINT32_MAX)
            TRY(key_of(t, column, swr_arrow_cell_at(&t->columns[column], row), &keys[end], error));
    }
    if (plan->weight >= 0) TRY(weight_of(t, row, &weight, error));
    bool undirected = plan->undirected ||
                      (plan->type >= 0 &&
                       swr_span_among(swr_arrow_text(swr_arrow_cell_at(&t->columns[plan->type], row), buffer),
                                      "undirected mutual"));
    if (undirected && !plan->undirected) __atomic_store_n(&t->builder->undirected, true, __ATOMIC_RELAXED);
    return swr_arc_buffer_add(arc_buffer, keys[0], keys[1], weight, undirected, error);
}

static swr_status add_piece(const void *context, int64_t piece, swr_arc_buffer *arc_buffer,
                            swr_error *error) {
    table *t = (table *)context;
    const swr_arrow_column *ends[] = {&t->columns[t->plan.from], &t->columns[t->plan.to]};
    bool named = ends[0]->kind == SWR_CELL_TEXT && !t->plan.bipartite;
    int64_t left_out = 0, end = MIN((piece + 1) * PIECE_ROWS, t->batch.length);
    for (int64_t first = piece * PIECE_ROWS; first < end; first += AT_ONCE) {
        int count = (int)MIN(end - first, AT_ONCE);
        swr_name_batch b;
        b.count = 2 * count;
        b.have_slack = false;
        memset(b.numbers, 0xff, sizeof b.numbers);
        for (int i = 0; named && i < b.count; i++)
            b.names[i] = swr_arrow_cell_at(ends[i % 2], first + i / 2).text;
        if (named) swr_name_set_find(&t->builder->texts, &b);
        for (int64_t i = 0; i < count; i++) {
            bool wanted = is_wanted(t, first + i);
            swr_status status = wanted ? add_row(t, first + i, b.numbers + 2 * i, arc_buffer, error) : SWR_OK;
            if (status != SWR_OK)
                swr_error_prefix(error, "row %" PRId64 ", counted from 0: ", t->builder->rows + first + i);
            TRY(status);
            left_out += !wanted;
        }
    }
    t->left_out += left_out;
    return SWR_OK;
}

swr_status swr_graph_from_arrow(struct ArrowArrayStream *stream, const swr_graph_options *options,
                                swr_graph **graph, swr_error *error) {
    if (!stream || !stream->release) return REFUSE("the Arrow stream is NULL, or has been released");
    CLEANUP(table_free) table t = {stream};
    if (!graph) return REFUSE("the place for the graph is NULL");
    *graph = NULL;
    TRY(swr_builder_create(options, &t.builder, error));
    TRY(swr_check_read_options(&t.builder->options, "an Arrow table", SWR_HAS_COLUMNS, error));
    t.builder->format = "arrow";
    if (stream->get_schema(stream, &t.schema) != 0) return stream_failure(&t, error);
    if (strcmp(t.schema.format, "+s") != 0 || t.schema.n_children < 2 ||
        t.schema.n_children > SWR_MOST_FIELDS)
        return REFUSE("a table of arcs needs a column for each end, and this has %" PRId64 " columns",
                      t.schema.n_children);
    NEW(t.columns, t.schema.n_children);
    for (int64_t i = 0; i < t.schema.n_children; i++)
        t.columns[i] = swr_arrow_column_of(t.schema.children[i]);
    TRY(next_batch(&t, error));
    if (!t.batch.release) return REFUSE("the table has no rows, so the graph has no nodes");
    TRY(plan_table(&t, error));
    while (t.batch.release) {
        TRY(swr_builder_produce(t.builder, swr_divide_up(t.batch.length, PIECE_ROWS), add_piece, &t, error));
        t.builder->rows += t.batch.length;
        TRY(next_batch(&t, error));
    }
    t.builder->rows_left_out = t.left_out;
    if (t.builder->options.nodes_path) TRY(swr_read_more_nodes(t.builder, error));
    return swr_builder_finish(t.builder, graph, error);
}
