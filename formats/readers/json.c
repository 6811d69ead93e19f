// One walk over JSON, which finds node-link data at any depth, or arcs in a list or on lines. With no word on
// direction, arcs go one way.
#include "formats/readers/document.h"
#include "formats/readers/json_reading.h"

typedef struct {
    swr_document document;
    swr_json_sample sample;
    swr_json_reading reading;
    json_t *first_edge;  // if its ends have other keys than the usual,
    const char *ends[2]; // which are these
    swr_json_stream stream;
    swr_strings nodes; // the id and the label of each; the first may be empty
    swr_chars text;
    enum { NO_LIST, EMPTY_LIST, FULL_LIST } edge_list;
    bool undirected, unused_values, has_names, has_numeric_ids;
    int64_t end_of_positions; // beyond the largest end, if all are integers
} node_link;

static void node_link_free(node_link *g) {
    swr_document_free(&g->document);
    swr_json_sample_free(&g->sample);
    json_decref(g->first_edge);
    swr_json_stream_free(&g->stream);
    swr_strings_free(&g->nodes);
    free(g->text.items);
}

// Of a node or an edge, wherever its dialect keeps it.
static const json_t *field(const json_t *item, const char *keys) {
    const json_t *value = swr_json_member(item, keys);
    return value ? value : swr_json_member(swr_json_member(item, "data attributes metadata"), keys);
}

static const json_t *id_of(const json_t *node) { return json_is_object(node) ? field(node, "id key") : node; }

// After a simulation, D3 has put the nodes themselves there.
static const json_t *end_of(const node_link *g, const json_t *edge, int end) {
    const json_t *value = json_is_array(edge) ? json_array_get(edge, (size_t)end)
                          : g->first_edge     ? json_object_get(edge, g->ends[end])
                                              : field(edge, end ? "target to" : "source from");
    if (json_is_null(value)) return NULL;
    return json_is_object(value) ? field(value, "id key name") : value;
}

static swr_status keep_node(node_link *g, const json_t *node, const json_t *key, swr_error *error) {
    const json_t *label = field(node, "label name"), *id = key ? key : id_of(node);
    swr_span name;
    TRY(swr_json_spell(id, &g->text, &name, error));
    g->has_numeric_ids |= swr_is_number(name) || key;
    TRY(swr_strings_add(&g->nodes, name, error));
    TRY(swr_json_spell(json_is_string(label) ? label
                       : id                  ? NULL
                                             : field(node, "name"),
                       &g->text, &name, error));
    return swr_strings_add(&g->nodes, name, error);
}

// Older writers give an end as its place in the list of nodes, which may come later.
static swr_status declare_nodes(node_link *g, swr_error *error) {
    CLEANUP(swr_dictionary_free) swr_dictionary ends = {0};
    swr_document *document = &g->document;
    int64_t count = swr_strings_count(&g->nodes) / 2;
    bool by_position =
        document->edges.count && !g->has_names && g->end_of_positions <= count && !g->has_numeric_ids;
    if (by_position) {
        ends = document->ids;
        document->ids = (swr_dictionary){0};
        document->declared.count = 0;
    }
    for (int64_t i = 0; i < count; i++) {
        char digits[SWR_NUMBER_BYTES];
        swr_span name = swr_strings_at(&g->nodes, 2 * i), label = swr_strings_at(&g->nodes, 2 * i + 1);
        if (!name.size)
            name = by_position ? swr_span_between(digits, swr_put_count(digits, (uint64_t)i)) : label;
        swr_status status =
            swr_document_node(document, name, swr_span_equal(label, name) ? swr_span_of("") : label, error);
        if (status != SWR_OK) swr_error_prefix(error, "node %" PRId64 " of the JSON: ", i + 1);
        TRY(status);
    }
    for (int64_t i = 0; by_position && i < 2 * document->edges.count; i++) {
        int32_t *end = i % 2 ? &document->edges.items[i / 2].to : &document->edges.items[i / 2].from;
        *end = (int32_t)strtol(swr_strings_at(&ends.strings, *end).data, NULL, 10);
    }
    return SWR_OK;
}

// `alone`: no nodes or direction can follow, so it need not be kept.
static swr_status read_edge(node_link *g, const json_t *item, bool alone, swr_error *error) {
    const swr_graph_options *options = g->document.reader->options;
    swr_document_edge edge = {.weight = 1};
    swr_span text;
    swr_key keys[2];
    for (int end = 0; end < 2; end++) {
        const json_t *value = end_of(g, item, end);
        json_int_t place = json_integer_value(value);
        g->has_names |= !json_is_integer(value) || place < 0 || place >= INT32_MAX;
        if (!g->has_names) g->end_of_positions = MAX(g->end_of_positions, (int64_t)place + 1);
        TRY(swr_json_spell(value, &g->text, &text, error));
        TRY(alone ? swr_builder_key(g->document.reader->builder, text, &keys[end], error)
                  : swr_document_id(&g->document, text, end ? &edge.to : &edge.from, error));
    }
    if (json_is_boolean(field(item, "directed")))
        edge.undirected = json_is_true(field(item, "directed")) ? SWR_NO : SWR_YES;
    if (json_is_true(swr_json_member(item, "undirected"))) edge.undirected = SWR_YES;
    const char *key = options->weight_column ? options->weight_column : "weight";
    const json_t *weight = json_is_array(item) ? json_array_get(item, 2) : json_object_get(item, key);
    if (json_is_object(weight)) weight = json_object_get(weight, key);
    if (!weight) weight = json_object_get(swr_json_member(item, "data attributes metadata"), key);
    if (!weight && !options->weight_column) weight = field(item, "Weight WEIGHT");
    g->unused_values |= field(item, "value") != NULL;
    if (weight && !options->unweighted) {
        TRY(swr_json_spell_weight(&g->stream, weight, &g->text, &text, error));
        TRY(swr_document_weight(&g->document, text, &edge.weight, error));
    }
    g->document.passed_on += alone;
    if (alone) return swr_reader_add(g->document.reader, keys[0], keys[1], edge.weight, false, error);
    PUSH(g->document.edges, edge);
    return SWR_OK;
}

static void learn_ends(node_link *g, json_t *edge) {
    if (g->first_edge || (end_of(g, edge, 0) && end_of(g, edge, 1)) || !swr_json_find_ends(edge, g->ends))
        return;
    swr_builder *builder = g->document.reader->builder;
    g->first_edge = json_incref(edge);
    snprintf(builder->columns, sizeof builder->columns, "; from \"%.60s\" to \"%.60s\"", g->ends[0],
             g->ends[1]);
}

// A list that is not named for nodes or edges may have both, as Cytoscape's has.
typedef enum { NODES, EDGES, ANY } role;

// The list has been entered; `close` is 0 for JSON lines.
static swr_status read_items(node_link *g, role kind, char close, swr_error *error) {
    for (int64_t i = 0, width = 0;; i++) {
        SCOPED_JSON *item = NULL, *key = NULL;
        bool more;
        TRY(swr_json_next(&g->stream, i, close, &more, error));
        if (width > 3 || (kind == ANY && !more && width && width == i))
            return REFUSE("this JSON could be a matrix, or lists of neighbours; write the graph as node-link "
                          "data, CSV or GraphML");
        if (!more) return SWR_OK;
        if (close == '}' && kind == NODES) TRY(swr_json_key(&g->stream, &key, error));
        TRY(swr_json_value(&g->stream, 0, &item, error));
        if (i == 0 && kind != NODES) {
            width = (int64_t)json_array_size(item);
            learn_ends(g, item);
        }
        TRY(swr_check_budget(g->document.reader->builder->budget, swr_strings_count(&g->nodes) / 2, error));
        bool is_edge = kind == EDGES || (kind == ANY && end_of(g, item, 0));
        if (kind == ANY && (is_edge || swr_json_member(item, "data"))) g->edge_list = FULL_LIST;
        swr_status status = is_edge ? read_edge(g, item, kind == ANY && width && json_is_array(item), error)
                                    : keep_node(g, item, key, error);
        if (status != SWR_OK)
            swr_error_prefix(error, "%s %" PRId64 " of the JSON: ", kind == NODES ? "node" : "edge", i + 1);
        TRY(status);
    }
}

static swr_status walk_list(node_link *g, swr_span name, swr_error *error) {
    bool nodes = swr_span_among(name, SWR_NODE_LISTS), edges = swr_span_among(name, SWR_EDGE_LISTS),
         more = true;
    char close, next;
    TRY(swr_json_open_next(&g->stream, &close, error));
    TRY(swr_json_peek(&g->stream, &next, error));
    if (edges && next == close && g->edge_list == NO_LIST) g->edge_list = EMPTY_LIST;
    bool has_items = next == '{' || next == '[' || next == '(';
    if (has_items && edges && g->edge_list == FULL_LIST)
        return REFUSE("this JSON has two lists of edges, and it is not clear which is the graph");
    if (has_items && edges) g->edge_list = FULL_LIST;
    if (nodes || (has_items && (edges || swr_span_is(name, "elements"))))
        return read_items(g, nodes ? NODES : edges ? EDGES : ANY, close, error);
    for (int64_t i = 0; more; i++) {
        TRY(swr_json_next(&g->stream, i, close, &more, error));
        if (more) TRY(swr_json_value(&g->stream, 0, NULL, error));
    }
    return SWR_OK;
}

static swr_status read_scalar(node_link *g, swr_span parent, swr_span name, swr_error *error) {
    SCOPED_JSON *value = NULL;
    TRY(swr_json_value(&g->stream, 0, swr_span_among(name, "directed type") ? &value : NULL, error));
    g->undirected |= (swr_span_is(name, "directed") && json_is_false(value) &&
                      swr_span_among(parent, "graph data elements")) ||
                     (swr_span_is(parent, "options") && json_is_string(value) &&
                      strcmp(json_string_value(value), "undirected") == 0);
    return SWR_OK;
}

// What the sample has shown to hold the graph.
static swr_status read_found(node_link *g, swr_error *error) {
    char close;
    if (g->edge_list == FULL_LIST)
        return REFUSE("this JSON has two lists of edges, and it is not clear which is the graph");
    g->edge_list = FULL_LIST;
    if (g->reading.layout != SWR_ARC_ITEMS)
        return swr_json_read_rows(g->document.reader, &g->stream, &g->reading, g->sample.lines, error);
    TRY(swr_json_open_next(&g->stream, &close, error));
    return read_items(g, EDGES, close, error);
}

// `on_path`: the keys so far are those of the sample's reading.
// NOLINTNEXTLINE(misc-no-recursion): the depth has a limit
static swr_status walk_object(node_link *g, swr_span parent, int depth, bool on_path, swr_error *error) {
    swr_json_enter(&g->stream);
    for (int64_t i = 0;; i++) {
        SCOPED_JSON *key = NULL;
        char next;
        bool more;
        TRY(swr_json_next(&g->stream, i, '}', &more, error));
        if (!more) return SWR_OK;
        TRY(swr_json_key(&g->stream, &key, error));
        TRY(swr_json_peek(&g->stream, &next, error));
        swr_span name = swr_span_of(json_string_value(key));
        bool leads =
            on_path && depth <= g->reading.depth && strcmp(name.data, g->reading.path[depth - 1]) == 0;
        if (leads && depth == g->reading.depth) {
            swr_note(&g->document.reader->builder->notes, "the graph is read from \"%.*s\"", SHOWN(name));
            TRY(read_found(g, error));
        } else if (next == '{' && swr_span_among(name, SWR_NODE_LISTS)) {
            swr_json_enter(&g->stream);
            TRY(read_items(g, NODES, '}', error));
        } else {
            TRY(next == '[' || next == '('                   ? walk_list(g, name, error)
                : next == '{' && depth < SWR_DEEPEST_WRAPPER ? walk_object(g, name, depth + 1, leads, error)
                                                             : read_scalar(g, parent, name, error));
        }
    }
}

static swr_status walk_text(node_link *g, swr_error *error) {
    swr_text *text = g->stream.text;
    char next, close = 0;
    TRY(swr_json_take_sample(text->rest, text->ended, &g->sample, error));
    TRY(swr_json_find_reading(&g->sample, &g->reading, error));
    swr_text_skip(text, text->rest.size - swr_literal_start(text->rest).size);
    TRY(swr_json_peek(&g->stream, &next, error));
    if (g->reading.layout != SWR_NODE_LINK && g->reading.depth == 0) return read_found(g, error);
    if (next == '{' && !g->sample.lines && !json_is_array(g->sample.value))
        return walk_object(g, swr_span_of("graph"), 1, true, error);
    if (!g->sample.lines) TRY(swr_json_open_next(&g->stream, &close, error));
    return read_items(g, ANY, close, error);
}

swr_status swr_read_json(swr_reader *reader, swr_error *error) {
    CLEANUP(node_link_free) node_link g = {{reader}, .stream.text = reader->text};
    char next;
    TRY(walk_text(&g, error));
    TRY(swr_json_peek(&g.stream, &next, error));
    if (next) return REFUSE("it is not valid JSON: more follows its end");
    reader->text->line = 0;
    if (g.edge_list == NO_LIST)
        return REFUSE("this JSON has no list of \"edges\" or \"links\"; write the graph as node-link data, "
                      "CSV or GraphML");
    TRY(declare_nodes(&g, error));
    if (g.unused_values && !g.document.weights && !reader->options->unweighted)
        swr_note(&reader->builder->notes,
                 "the edges' attribute \"value\" is not used; `weight_column=value` makes it the weight");
    g.document.has_no_declarations = swr_strings_count(&g.nodes) == 0;
    return swr_document_finish(&g.document, g.undirected, error);
}
