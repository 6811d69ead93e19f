// Node-link JSON, as NetworkX, D3, Cytoscape and graphology write it. With no word on direction, arcs go one
// way.
#include "formats/readers/document.h"
#include "formats/source/json_text.h"

typedef struct {
    swr_document document;
    const json_t *nodes, *edges; // both are the one list, where Cytoscape mixes them
    swr_chars text;
    bool has_tiny, by_position, unused_values;
} node_link;

static void node_link_free(node_link *g) {
    swr_document_free(&g->document);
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

static bool is_node(const node_link *g, const json_t *item) {
    return g->nodes != g->edges || !end_of(item, 0);
}

// Older writers give an end as its place in the list of nodes.
static swr_status find_positions(node_link *g, swr_error *error) {
    size_t count = g->nodes == g->edges ? 0 : json_array_size(g->nodes);
    bool positions = count > 0 && json_array_size(g->edges) > 0,
         has_ids = count && id_of(json_array_get(g->nodes, 0));
    for (size_t i = 0; positions && i < 2 * json_array_size(g->edges); i++) {
        const json_t *end = end_of(json_array_get(g->edges, i / 2), (int)(i % 2));
        positions = json_is_integer(end) && (size_t)json_integer_value(end) < count;
    }
    for (size_t i = 0; positions && has_ids && i < count; i++) {
        swr_span id;
        TRY(text_of(g, id_of(json_array_get(g->nodes, i)), &id, error));
        positions = !swr_is_number(id);
    }
    g->by_position = positions;
    return SWR_OK;
}

static swr_status read_node(node_link *g, const json_t *node, const char *key, size_t position,
                            swr_error *error) {
    char digits[SWR_NUMBER_BYTES];
    const json_t *label = field(node, "label name"), *id = id_of(node);
    swr_span name = key ? swr_span_of(key) : swr_span_between(digits, swr_put_count(digits, position));
    if (!key && (id || !g->by_position)) TRY(text_of(g, id ? id : field(node, "name"), &name, error));
    bool labelled = json_is_string(label) && !swr_span_equal(swr_span_of(json_string_value(label)), name);
    return swr_document_node(&g->document, name, swr_span_of(labelled ? json_string_value(label) : ""),
                             error);
}

static swr_status read_edge(node_link *g, const json_t *item, swr_error *error) {
    const swr_graph_options *options = g->document.reader->options;
    swr_document_edge edge = {.weight = 1};
    swr_span text;
    for (int end = 0; end < 2; end++) {
        int32_t *node = end ? &edge.to : &edge.from;
        *node = (int32_t)json_integer_value(end_of(item, end));
        if (g->by_position) continue;
        TRY(text_of(g, end_of(item, end), &text, error));
        TRY(swr_document_id(&g->document, text, node, error));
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
    if (weight && !options->unweighted) {
        TRY(text_of(g, weight, &text, error));
        if (g->has_tiny && json_is_real(weight) && json_real_value(weight) == 0) text = swr_span_of("1e-400");
        TRY(swr_document_weight(&g->document, text, &edge.weight, error));
    }
    PUSH(g->document.edges, edge);
    return SWR_OK;
}

static swr_status read_items(node_link *g, swr_error *error) {
    const char *key;
    json_t *item;
    size_t i;
    TRY(find_positions(g, error));
    json_object_foreach((json_t *)g->nodes, key, item) TRY(read_node(g, item, key, 0, error));
    json_array_foreach(g->nodes, i, item) {
        swr_status status = is_node(g, item) ? read_node(g, item, NULL, i, error) : SWR_OK;
        if (status != SWR_OK) swr_error_prefix(error, "node %zu of the JSON: ", i + 1);
        TRY(status);
    }
    json_array_foreach(g->edges, i, item) {
        swr_status status = g->nodes == g->edges && is_node(g, item) ? SWR_OK : read_edge(g, item, error);
        if (status != SWR_OK) swr_error_prefix(error, "edge %zu of the JSON: ", i + 1);
        TRY(status);
    }
    return SWR_OK;
}

swr_status swr_read_json(swr_reader *reader, swr_error *error) {
    CLEANUP(node_link_free) node_link g = {{reader}};
    SCOPED_JSON *root = NULL;
    TRY(swr_load_json(reader->text, 0, &root, &g.has_tiny, error));
    const json_t *graph = member(root, "edges links") ? root : member(root, "elements graph");
    if (json_is_array(root)) graph = root;
    g.nodes = json_is_array(graph) ? graph : member(graph, "nodes vertices");
    g.edges = json_is_array(graph) ? graph : member(graph, "edges links");
    if (!json_is_array(g.edges) ||
        (g.nodes == g.edges && !end_of(json_array_get(g.edges, json_array_size(g.edges) - 1), 0) &&
         !member(json_array_get(g.edges, 0), "data")))
        return REFUSE("this JSON has no list of \"edges\" or \"links\"; write the graph as node-link data, "
                      "CSV or GraphML");
    if (json_is_array(json_array_get(g.edges, 0)) &&
        (json_array_size(json_array_get(g.edges, 0)) > 3 ||
         json_array_size(json_array_get(g.edges, 0)) == json_array_size(root)))
        return REFUSE("this JSON could be a matrix, or lists of neighbours; write the graph as node-link "
                      "data, CSV or GraphML");
    TRY(read_items(&g, error));
    if (g.unused_values && !g.document.weights && !reader->options->unweighted)
        swr_note(&reader->builder->notes,
                 "the edges' attribute \"value\" is not used; `weight_column=value` makes it the weight");
    const json_t *type = member(member(root, "options"), "type");
    bool undirected = json_is_false(member(root, "directed")) || json_is_false(member(graph, "directed")) ||
                      (json_is_string(type) && strcmp(json_string_value(type), "undirected") == 0);
    return swr_document_finish(&g.document, undirected, error);
}
