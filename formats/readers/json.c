// One walk over JSON, which finds arcs in node-link data at any depth, in records, in lines, or in a
// dictionary of each node's targets. With no word on direction, arcs go one way.
#include "formats/readers/document.h"
#include "formats/source/json_text.h"

enum { DEEPEST_WRAPPER = 8 };
static const char node_lists[] = "nodes vertices nodeDataArray", edge_lists[] = "edges links linkDataArray";

typedef struct {
    swr_document document;
    swr_document rows; // the top object as a dictionary of targets, in case it has no list of edges
    swr_json_stream stream;
    swr_strings nodes; // the id and the label of each; the first may be empty
    swr_chars text;
    int edge_depth; // of the list of edges, from 1; 0 until there is one
    bool undirected, unused_values, has_names, has_numeric_ids, has_other_than_rows;
    int64_t end_of_positions; // beyond the largest end, if all are integers
} node_link;

static void node_link_free(node_link *g) {
    swr_document_free(&g->document);
    swr_document_free(&g->rows);
    swr_json_stream_free(&g->stream);
    swr_strings_free(&g->nodes);
    free(g->text.items);
}

// The first of these keys that has a value.
static const json_t *member(const json_t *object, const char *keys) {
    for (swr_span rest = swr_span_of(keys), key; (key = swr_span_word(&rest)).size;) {
        const json_t *value = json_object_getn(object, key.data, key.size);
        if (value && !json_is_null(value)) return value;
    }
    return NULL;
}

// Of a node or an edge, wherever its dialect keeps it.
static const json_t *field(const json_t *item, const char *keys) {
    const json_t *value = member(item, keys);
    return value ? value : member(member(item, "data attributes metadata"), keys);
}

static int append_text(const char *text, size_t size, void *chars) {
    return swr_chars_append(chars, (swr_span){text, size}, NULL) == SWR_OK ? 0 : -1;
}

// Good until the next call. NetworkX writes a tuple as a list.
static swr_status text_of(node_link *g, const json_t *value, swr_span *text, swr_error *error) {
    g->text.count = 0;
    if (json_is_real(value))
        TRY(swr_chars_append(&g->text, swr_span_of(swr_format_real(json_real_value(value)).text), error));
    else if (value && !json_is_string(value) &&
             json_dump_callback(value, append_text, &g->text, JSON_ENCODE_ANY) != 0)
        return FAIL(SWR_ERROR_MEMORY, "out of memory while parsing JSON");
    *text = json_is_string(value) ? swr_span_of(json_string_value(value)) : swr_chars_span(&g->text);
    return SWR_OK;
}

static const json_t *id_of(const json_t *node) { return json_is_object(node) ? field(node, "id key") : node; }

// After a simulation, D3 has put the nodes themselves there.
static const json_t *end_of(const json_t *edge, int end) {
    const json_t *value = json_is_array(edge) ? json_array_get(edge, (size_t)end)
                                              : field(edge, end ? "target to" : "source from");
    return json_is_object(value) ? field(value, "id key name") : value;
}

static swr_status number_of(node_link *g, swr_document *document, const json_t *value, int32_t *node,
                            swr_error *error) {
    swr_span text;
    TRY(text_of(g, value, &text, error));
    return swr_document_id(document, text, node, error);
}

static swr_status keep_node(node_link *g, const json_t *node, const json_t *key, swr_error *error) {
    const json_t *label = field(node, "label name"), *id = key ? key : id_of(node);
    swr_span name;
    TRY(text_of(g, id, &name, error));
    g->has_numeric_ids |= swr_is_number(name) || key;
    TRY(swr_strings_add(&g->nodes, name, error));
    TRY(text_of(g, json_is_string(label) ? label : id ? NULL : field(node, "name"), &name, error));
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

static swr_status weigh(node_link *g, swr_document *document, const json_t *value, double *weight,
                        swr_error *error) {
    swr_span text;
    if (!value || document->reader->options->unweighted) return SWR_OK;
    TRY(text_of(g, value, &text, error));
    if (g->stream.has_tiny && json_is_real(value) && json_real_value(value) == 0)
        text = swr_span_of("1e-400");
    return swr_document_weight(document, text, weight, error);
}

static swr_status read_edge(node_link *g, const json_t *item, swr_error *error) {
    const swr_graph_options *options = g->document.reader->options;
    swr_document_edge edge = {.weight = 1};
    for (int end = 0; end < 2; end++) {
        const json_t *value = end_of(item, end);
        json_int_t place = json_integer_value(value);
        g->has_names |= !json_is_integer(value) || place < 0 || place >= INT32_MAX;
        if (!g->has_names) g->end_of_positions = MAX(g->end_of_positions, (int64_t)place + 1);
        TRY(number_of(g, &g->document, value, end ? &edge.to : &edge.from, error));
    }
    if (json_is_boolean(field(item, "directed")))
        edge.undirected = json_is_true(field(item, "directed")) ? SWR_NO : SWR_YES;
    if (json_is_true(member(item, "undirected"))) edge.undirected = SWR_YES;
    const char *key = options->weight_column ? options->weight_column : "weight";
    const json_t *weight = json_is_array(item) ? json_array_get(item, 2) : json_object_get(item, key);
    if (json_is_object(weight)) weight = json_object_get(weight, key);
    if (!weight) weight = json_object_get(member(item, "data attributes metadata"), key);
    if (!weight && !options->weight_column) weight = field(item, "Weight WEIGHT");
    g->unused_values |= field(item, "value") != NULL;
    TRY(weigh(g, &g->document, weight, &edge.weight, error));
    PUSH(g->document.edges, edge);
    return SWR_OK;
}

static swr_status read_targets(node_link *g, swr_document *document, const json_t *node,
                               const json_t *targets, swr_error *error) {
    swr_document_edge edge = {.weight = 1};
    TRY(number_of(g, document, node, &edge.from, error));
    for (size_t i = 0; i < json_array_size(targets); i++) {
        const json_t *target = json_array_get(targets, i);
        if (json_is_array(target) || json_is_object(target) || json_is_null(target))
            return REFUSE("a list of targets should hold only names");
        TRY(number_of(g, document, target, &edge.to, error));
        PUSH(document->edges, edge);
    }
    document->has_no_declarations = g->has_names = true;
    return SWR_OK;
}

// Of a list that is not named for nodes or edges: an edge, a record with its targets, or one of Cytoscape's
// nodes.
static swr_status read_any(node_link *g, const json_t *item, swr_error *error) {
    const json_t
        *targets = member(
            item,
            "links outlinks out_links targets neighbors neighbours references cites follows dependencies"),
        *node = member(item, "url id source from node name key");
    if (!end_of(item, 1) && json_is_array(targets) && node) {
        g->edge_depth = 1;
        return read_targets(g, &g->document, node, targets, error);
    }
    if (end_of(item, 0) || member(item, "data")) g->edge_depth = 1;
    return end_of(item, 0) ? read_edge(g, item, error) : keep_node(g, item, NULL, error);
}

typedef enum { NODES, EDGES, ANY } role;

// The list has been entered; `close` is 0 for JSON lines.
static swr_status read_items(node_link *g, role kind, char close, swr_error *error) {
    for (int64_t i = 0, width = 0;; i++) {
        SCOPED_JSON *item = NULL, *key = NULL;
        char next = 0;
        bool more = false;
        TRY(close ? swr_json_next(&g->stream, i, close, &more, error)
                  : swr_json_peek(&g->stream, &next, error));
        if (width > 3 || (kind == ANY && !more && !next && width && width == i))
            return REFUSE("this JSON could be a matrix, or lists of neighbours; write the graph as node-link "
                          "data, CSV or GraphML");
        if (!more && !next) return SWR_OK;
        if (close == '}') TRY(swr_json_key(&g->stream, &key, error));
        TRY(swr_json_value(&g->stream, 0, &item, error));
        if (i == 0 && kind != NODES) width = (int64_t)json_array_size(item);
        swr_status status = kind == NODES   ? keep_node(g, item, key, error)
                            : kind == EDGES ? read_edge(g, item, error)
                                            : read_any(g, item, error);
        if (status != SWR_OK)
            swr_error_prefix(error, "%s %" PRId64 " of the JSON: ", kind == NODES ? "node" : "edge", i + 1);
        TRY(status);
    }
}

// The list has been entered, and its first item is no list or object.
static swr_status read_names(node_link *g, const json_t *key, bool are_nodes, int depth, swr_error *error) {
    swr_document_edge edge = {.weight = 1};
    g->has_other_than_rows |= depth > 1 || !*json_string_value(key);
    if (!g->has_other_than_rows) TRY(number_of(g, &g->rows, key, &edge.from, error));
    for (int64_t i = 0;; i++) {
        SCOPED_JSON *item = NULL;
        bool more;
        TRY(swr_json_next(&g->stream, i, ']', &more, error));
        if (!more) return SWR_OK;
        TRY(swr_json_value(&g->stream, 0, are_nodes || !g->has_other_than_rows ? &item : NULL, error));
        if (are_nodes) TRY(keep_node(g, item, NULL, error));
        g->has_other_than_rows |= !json_string_length(item) && !json_is_integer(item);
        if (g->has_other_than_rows) continue;
        TRY(number_of(g, &g->rows, item, &edge.to, error));
        PUSH(g->rows.edges, edge);
    }
}

static swr_status walk_list(node_link *g, const json_t *key, int depth, swr_error *error) {
    swr_span name = swr_span_of(json_string_value(key));
    bool nodes = swr_span_among(name, node_lists), edges = swr_span_among(name, edge_lists), more = true;
    char next;
    swr_json_enter(&g->stream);
    TRY(swr_json_peek(&g->stream, &next, error));
    if (edges && next == ']' && !g->edge_depth) g->edge_depth = -1;
    if (next != '{' && next != '[') return read_names(g, key, nodes, depth, error);
    g->has_other_than_rows = true;
    if (edges && g->edge_depth > 0)
        return REFUSE("this JSON has two lists of edges, and it is not clear which is the graph");
    if (edges) g->edge_depth = depth;
    if (nodes || edges || swr_span_is(name, "elements"))
        return read_items(g, nodes ? NODES : edges ? EDGES : ANY, ']', error);
    for (int64_t i = 0; more; i++) {
        TRY(swr_json_next(&g->stream, i, ']', &more, error));
        if (more) TRY(swr_json_value(&g->stream, 0, NULL, error));
    }
    return SWR_OK;
}

static swr_status read_scalar(node_link *g, const json_t *owner, const json_t *key, int depth,
                              swr_error *error) {
    SCOPED_JSON *value = NULL;
    swr_document_edge edge = {.weight = 1};
    swr_span name = swr_span_of(json_string_value(key)),
             parent = swr_span_of(owner ? json_string_value(owner) : "graph");
    bool may_be_arc = depth == 2 && !g->has_other_than_rows && name.size;
    TRY(swr_json_value(&g->stream, 0, may_be_arc || swr_span_among(name, "directed type") ? &value : NULL,
                       error));
    g->undirected |= (swr_span_is(name, "directed") && json_is_false(value) &&
                      swr_span_among(parent, "graph data elements")) ||
                     (swr_span_is(parent, "options") && json_is_string(value) &&
                      strcmp(json_string_value(value), "undirected") == 0);
    g->has_other_than_rows |= !may_be_arc || !json_is_number(value) || json_number_value(value) < 0;
    if (g->has_other_than_rows) return SWR_OK;
    TRY(number_of(g, &g->rows, owner, &edge.from, error));
    TRY(number_of(g, &g->rows, key, &edge.to, error));
    // The builder is told of weights only if these turn out to be arcs.
    if (!g->rows.reader->options->unweighted) edge.weight = json_number_value(value);
    PUSH(g->rows.edges, edge);
    g->rows.weights++;
    return SWR_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): the depth has a limit
static swr_status walk_object(node_link *g, const json_t *owner, int depth, swr_error *error) {
    swr_json_enter(&g->stream);
    g->has_other_than_rows |= depth > 2 || (owner && !json_string_length(owner));
    if (owner && !g->has_other_than_rows) TRY(number_of(g, &g->rows, owner, &(int32_t){0}, error));
    for (int64_t i = 0;; i++) {
        SCOPED_JSON *key = NULL;
        char next;
        bool more;
        TRY(swr_json_next(&g->stream, i, '}', &more, error));
        if (!more) return SWR_OK;
        TRY(swr_json_key(&g->stream, &key, error));
        TRY(swr_json_peek(&g->stream, &next, error));
        if (next == '{' && swr_span_among(swr_span_of(json_string_value(key)), node_lists)) {
            g->has_other_than_rows = true;
            swr_json_enter(&g->stream);
            TRY(read_items(g, NODES, '}', error));
        } else {
            TRY(next == '['                              ? walk_list(g, key, depth, error)
                : next == '{' && depth < DEEPEST_WRAPPER ? walk_object(g, key, depth + 1, error)
                                                         : read_scalar(g, owner, key, depth, error));
        }
    }
}

static bool has_lines(swr_span text) {
    swr_span first = swr_span_trim(swr_span_cut(&text, '\n'));
    return swr_span_starts(first, "{") && swr_span_ends(first, "}") && text.size &&
           text.data[strspn(text.data, " \n")] == '{';
}

swr_status swr_read_json(swr_reader *reader, swr_error *error) {
    CLEANUP(node_link_free) node_link g = {{reader}, {reader, .has_no_declarations = true}, {reader->text}};
    char next;
    TRY(swr_json_peek(&g.stream, &next, error));
    if (next != '[' && next != '{') return REFUSE("it is not valid JSON: it should begin with a bracket");
    if (next == '[') swr_json_enter(&g.stream);
    TRY(next == '['                     ? read_items(&g, ANY, ']', error)
        : has_lines(reader->text->rest) ? read_items(&g, ANY, 0, error)
                                        : walk_object(&g, NULL, 1, error));
    TRY(swr_json_peek(&g.stream, &next, error));
    if (next) return REFUSE("it is not valid JSON: more follows its end");
    reader->text->line = 0;
    bool has_nodes = swr_strings_count(&g.nodes) > 0;
    if (g.edge_depth <= 0 && !g.has_other_than_rows && g.rows.edges.count && !has_nodes) {
        reader->builder->weighted |= g.rows.weights > 0;
        swr_note(&reader->builder->notes,
                 "each key of the JSON is a node, and its value has that node's targets");
        return swr_document_finish(&g.rows, false, error);
    }
    if (!g.edge_depth)
        return REFUSE("this JSON has no list of \"edges\" or \"links\"; write the graph as node-link data, "
                      "CSV or GraphML");
    TRY(declare_nodes(&g, error));
    if (g.unused_values && !g.document.weights && !reader->options->unweighted)
        swr_note(&reader->builder->notes,
                 "the edges' attribute \"value\" is not used; `weight_column=value` makes it the weight");
    g.document.has_no_declarations |= !has_nodes;
    return swr_document_finish(&g.document, g.undirected, error);
}
