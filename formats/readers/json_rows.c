// JSON with a row for each node, or a column for each end. Its arcs go straight to the builder.
#include "formats/readers/header.h"
#include "formats/readers/json_reading.h"

typedef struct {
    swr_reader *reader;
    swr_json_stream *stream;
    const swr_json_reading *reading;
    swr_chars text;
    bool reversed;
    int64_t weights;
    LIST(swr_key) ends[2];
    LIST(double) column_weights;
} walk;

static void walk_free(walk *w) {
    free(w->text.items);
    free(w->ends[0].items);
    free(w->ends[1].items);
    free(w->column_weights.items);
}

static const char *weight_key(const walk *w) {
    return w->reader->options->weight_column ? w->reader->options->weight_column : "weight";
}

static swr_status key_of(walk *w, const json_t *name, swr_key *key, swr_error *error) {
    swr_span text;
    if (!name || json_is_null(name))
        return REFUSE("a node's name is missing, or a list of targets holds more than names");
    TRY(swr_json_spell(name, &w->text, &text, error));
    return swr_builder_key(w->reader->builder, text, key, error);
}

static swr_status weigh(walk *w, const json_t *value, double *weight, swr_error *error) {
    swr_span text;
    if (json_is_object(value)) value = json_object_get(value, weight_key(w));
    *weight = 1;
    if (!value) return SWR_OK;
    w->weights++;
    TRY(swr_json_spell_weight(w->stream, value, &w->text, &text, error));
    return swr_reader_weight(w->reader, text, weight, error);
}

static swr_status add_arc(walk *w, swr_key node, swr_key other, const json_t *amount, swr_error *error) {
    double weight;
    TRY(weigh(w, amount, &weight, error));
    return swr_reader_add(w->reader, w->reversed ? other : node, w->reversed ? node : other, weight, false,
                          error);
}

static swr_status add_listed(walk *w, swr_key node, const json_t *target, swr_error *error) {
    swr_key other;
    TRY(key_of(w, swr_json_target_name(target), &other, error));
    return add_arc(w, node, other, json_is_object(target) ? target : json_array_get(target, 1), error);
}

static swr_status add_targets(walk *w, swr_key node, const json_t *targets, swr_error *error) {
    const char *name;
    json_t *amount;
    if (targets && !json_is_null(targets) && !json_is_array(targets) && !json_is_object(targets))
        return REFUSE("it has no list of targets, as the rows above it have");
    for (size_t i = 0; i < json_array_size(targets); i++)
        TRY(add_listed(w, node, json_array_get(targets, i), error));
    json_object_foreach((json_t *)targets, name, amount) {
        swr_key other;
        TRY(swr_builder_key(w->reader->builder, swr_span_of(name), &other, error));
        TRY(add_arc(w, node, other, amount, error));
    }
    return SWR_OK;
}

static swr_status declare(walk *w, const json_t *name, swr_key *node, swr_error *error) {
    TRY(key_of(w, name, node, error));
    return swr_builder_declare(w->reader->builder, *node, swr_span_of(""), error);
}

// A hub's list may be of any length, so it is taken an item at a time.
static swr_status read_keyed_row(walk *w, swr_error *error) {
    SCOPED_JSON *key = NULL, *row = NULL;
    swr_key node;
    char next;
    TRY(swr_json_key(w->stream, &key, error));
    TRY(declare(w, key, &node, error));
    TRY(swr_json_peek(w->stream, &next, error));
    if (next != '[' || w->reading->list_key) {
        TRY(swr_json_value(w->stream, 0, &row, error));
        return add_targets(w, node, swr_json_targets(w->reading, row), error);
    }
    swr_json_enter(w->stream);
    for (int64_t i = 0;; i++) {
        SCOPED_JSON *target = NULL;
        bool more;
        TRY(swr_json_next(w->stream, i, ']', &more, error));
        if (!more) return SWR_OK;
        TRY(swr_json_value(w->stream, 0, &target, error));
        TRY(add_listed(w, node, target, error));
    }
}

static swr_status read_record(walk *w, swr_error *error) {
    SCOPED_JSON *row = NULL;
    swr_key node;
    TRY(swr_json_value(w->stream, 0, &row, error));
    TRY(declare(w, swr_json_node(w->reading, row), &node, error));
    return add_targets(w, node, swr_json_targets(w->reading, row), error);
}

// pandas writes a column as an object, whose keys are the index. `end` is as swr_end_named gives it.
static swr_status read_cells(walk *w, int end, swr_error *error) {
    char close;
    TRY(swr_json_open_next(w->stream, &close, error));
    for (int64_t i = 0;; i++) {
        SCOPED_JSON *index = NULL, *cell = NULL;
        bool more;
        TRY(swr_json_next(w->stream, i, close, &more, error));
        if (!more) return SWR_OK;
        if (close == '}') TRY(swr_json_key(w->stream, &index, error));
        TRY(swr_json_value(w->stream, 0, &cell, error));
        swr_key key;
        double weight;
        TRY(swr_check_budget(w->reader->builder->budget, i, error));
        TRY(end ? key_of(w, cell, &key, error) : weigh(w, cell, &weight, error));
        if (end)
            PUSH(w->ends[end > 0], key);
        else
            PUSH(w->column_weights, weight);
    }
}

static swr_status read_column(walk *w, char close, int64_t place, swr_error *error) {
    SCOPED_JSON *key = NULL;
    if (close != '}' && place > 1) return REFUSE("an edge index has two lists, and this has more");
    if (close != '}') return read_cells(w, place ? 1 : -1, error);
    TRY(swr_json_key(w->stream, &key, error));
    swr_span name = swr_span_of(json_string_value(key));
    int end = swr_end_named(name);
    if (end && w->ends[end > 0].count)
        return REFUSE("\"%.*s\" is the second column for one end of the arcs", SHOWN(name));
    if (end || swr_span_is(name, weight_key(w))) return read_cells(w, end, error);
    swr_note(&w->reader->builder->notes, "the column \"%.*s\" is not used", SHOWN(name));
    return swr_json_value(w->stream, 0, NULL, error);
}

static swr_status add_columns(walk *w, swr_error *error) {
    int64_t count = w->ends[0].count;
    if (!count || w->ends[1].count != count || (w->column_weights.count && w->column_weights.count != count))
        return REFUSE("this JSON has columns, which should be sources and targets of one length");
    for (int64_t i = 0; i < count; i++)
        TRY(swr_reader_add(w->reader, w->ends[0].items[i], w->ends[1].items[i],
                           w->column_weights.count ? w->column_weights.items[i] : 1, false, error));
    return SWR_OK;
}

// `close` is 0 for lines.
static swr_status read_container(walk *w, char close, swr_error *error) {
    for (int64_t i = 0;; i++) {
        bool more;
        TRY(swr_json_next(w->stream, i, close, &more, error));
        if (!more) return SWR_OK;
        swr_status status = w->reading->layout == SWR_KEYED     ? read_keyed_row(w, error)
                            : w->reading->layout == SWR_RECORDS ? read_record(w, error)
                                                                : read_column(w, close, i, error);
        if (status != SWR_OK) swr_error_prefix(error, "item %" PRId64 " of the JSON: ", i + 1);
        TRY(status);
    }
}

swr_status swr_json_read_rows(swr_reader *reader, swr_json_stream *stream, const swr_json_reading *r,
                              bool lines, swr_error *error) {
    CLEANUP(walk_free) walk w = {reader, stream, r};
    reader->builder->names_in_doubt = true;
    w.reversed = r->list_key && swr_direction_of(swr_span_of(r->list_key)) < 0;
    for (char next = 1, close = 0; next;) {
        if (!lines || r->layout == SWR_KEYED) TRY(swr_json_open_next(stream, &close, error));
        TRY(read_container(&w, close, error));
        next = 0;
        if (lines) TRY(swr_json_peek(stream, &next, error));
    }
    if (reader->options->weight_column && !w.weights)
        return REFUSE("`weight_column=%.100s`: no edge has such an attribute",
                      reader->options->weight_column);
    if (r->layout == SWR_COLUMNS) return add_columns(&w, error);
    swr_note(&reader->builder->notes, "each %.60s is a node, and its %.60s has the nodes that %s",
             r->node_key              ? r->node_key
             : r->layout == SWR_KEYED ? "key"
                                      : "first item",
             r->list_key ? r->list_key : "value", w.reversed ? "point to it" : "it points to");
    return SWR_OK;
}
