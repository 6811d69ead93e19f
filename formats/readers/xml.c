// GraphML and GEXF, through expat. They differ only in where attributes are declared and given.
#include "formats/readers/document.h"

#include <expat.h>

enum { LONGEST_MARKUP = 16 << 20 };

typedef enum { IGNORED, WEIGHT, LABEL, NAME } meaning;

typedef struct {
    swr_document document;
    XML_Parser parser;
    swr_error error;
    bool gexf, for_edges; // the second: GEXF's attributes now being declared
    int depth, graphs, graph_depth;
    bool undirected[SWR_DEEPEST_NESTING + 1]; // by the depth of nested graphs
    swr_dictionary keys[2];                   // of nodes, and of edges
    LIST(meaning) meanings[2];
    int matches[NAME + 1];
    meaning declaring, reading;
    int reading_depth;
    double default_weight;
    swr_chars text, id, label;
    bool in_node, in_edge, has_weight;
    swr_document_edge edge;
} xml;

static void xml_free(xml *x) {
    swr_document_free(&x->document);
    for (int i = 0; i < 2; i++) {
        swr_dictionary_free(&x->keys[i]);
        free(x->meanings[i].items);
    }
    free(x->text.items);
    free(x->id.items);
    free(x->label.items);
    if (x->parser) XML_ParserFree(x->parser);
}

static swr_span local_name(const char *name) {
    return swr_span_of(strchr(name, ':') ? strchr(name, ':') + 1 : name);
}

static swr_span attribute(const char **attributes, const char *name) {
    const char *value = "";
    for (int best = 0; *attributes; attributes += 2) {
        int match = swr_span_match(swr_span_of(*attributes), name);
        if (match > best) value = attributes[1];
        best = MAX(best, match);
    }
    return swr_span_of(value);
}

// Of keys such as "weight" and "Weight", the one that matches best has the meaning.
static meaning claim(xml *x, int edges, meaning wanted, int match) {
    if (match < MAX(x->matches[wanted], 1)) return IGNORED;
    for (int64_t i = 0; match > x->matches[wanted] && i < x->meanings[edges].count; i++)
        if (x->meanings[edges].items[i] == wanted) x->meanings[edges].items[i] = IGNORED;
    if (wanted == WEIGHT && match > x->matches[wanted]) x->default_weight = 1;
    x->matches[wanted] = match;
    return wanted;
}

static swr_status declare_key(xml *x, const char **attributes, swr_error *error) {
    swr_span id = attribute(attributes, "id"), name = attribute(attributes, x->gexf ? "title" : "attr.name"),
             domain = attribute(attributes, "for");
    if (!name.size) name = id;
    x->declaring = IGNORED;
    for (int edges = 0; edges < 2; edges++) {
        int32_t number;
        if (x->gexf ? edges != x->for_edges
                    : domain.size && !swr_span_among(domain, edges ? "edge all" : "node all"))
            continue;
        meaning own = edges ? claim(x, 1, WEIGHT, swr_document_weighs(&x->document, name))
                      : swr_span_is(name, "label") ? claim(x, 0, LABEL, swr_span_match(name, "label"))
                                                   : claim(x, 0, NAME, swr_span_match(name, "name"));
        TRY(swr_dictionary_add(&x->keys[edges], id, &number, error));
        if (number == x->meanings[edges].count) PUSH(x->meanings[edges], own);
        x->declaring = own;
        if (own == WEIGHT && x->document.edges.count && !x->document.weights)
            return REFUSE("the weights' key is declared after edges that may use it; move it above them");
    }
    return SWR_OK;
}

static meaning meaning_of(const xml *x, swr_span key) {
    int32_t number = swr_dictionary_find(&x->keys[x->in_edge], key);
    if (number >= 0) return x->meanings[x->in_edge].items[number];
    return x->in_edge                  ? (swr_document_weighs(&x->document, key) ? WEIGHT : IGNORED)
           : swr_span_is(key, "label") ? LABEL
                                       : IGNORED;
}

static swr_status take_value(xml *x, meaning what, swr_span value, swr_error *error) {
    if (what == LABEL || (what == NAME && !x->label.count)) {
        x->label.count = 0;
        return swr_chars_append(&x->label, value, error);
    }
    if (what != WEIGHT) return SWR_OK;
    while (value.size && strchr(" \t\n", value.data[0])) value = swr_span_after(value, 1);
    while (value.size && strchr(" \t\n", value.data[value.size - 1])) value.size--;
    if (x->in_edge && x->has_weight)
        return REFUSE("an edge has several weights; a graph that changes over time is not one graph "
                      "(`unweighted` ignores them)");
    x->has_weight = true;
    return swr_document_weight(&x->document, value, x->in_edge ? &x->edge.weight : &x->default_weight, error);
}

// A node ends early if others are nested in it.
static swr_status end_node(xml *x, swr_error *error) {
    if (!x->in_node) return SWR_OK;
    x->in_node = false;
    return swr_document_node(&x->document, swr_chars_span(&x->id), swr_chars_span(&x->label), error);
}

static swr_status begin_edge(xml *x, const char **attributes, swr_error *error) {
    swr_span type = attribute(attributes, x->gexf ? "type" : "directed"),
             weight = attribute(attributes, "weight");
    bool undirected =
        type.size ? swr_span_among(type, "undirected mutual false 0") : x->undirected[x->graph_depth];
    if (x->in_edge) return REFUSE("an edge stands inside another");
    x->edge = (swr_document_edge){.weight = x->default_weight, .undirected = undirected ? SWR_YES : SWR_NO};
    x->in_edge = true;
    x->has_weight = false;
    TRY(swr_document_id(&x->document, attribute(attributes, "source"), &x->edge.from, error));
    TRY(swr_document_id(&x->document, attribute(attributes, "target"), &x->edge.to, error));
    if (!weight.size || !swr_document_weighs(&x->document, swr_span_of("weight"))) return SWR_OK;
    return swr_document_weight(&x->document, weight, &x->edge.weight, error);
}

static swr_status begin_element(xml *x, swr_span name, const char **attributes, swr_error *error) {
    if (++x->depth > SWR_DEEPEST_NESTING)
        return REFUSE("elements are nested deeper than the limit of %d", SWR_DEEPEST_NESTING);
    if (x->depth == 1) {
        x->gexf = swr_span_is(name, "gexf");
        x->document.reader->builder->format = x->gexf ? "gexf" : "graphml";
        return x->gexf || swr_span_is(name, "graphml")
                   ? SWR_OK
                   : REFUSE("<%.*s> is neither GraphML nor GEXF", SHOWN(name));
    }
    // Inside a value stands foreign markup, of which only yEd's label matters.
    if (x->reading_depth) {
        if (swr_span_is(name, "NodeLabel") && x->in_node && x->reading == IGNORED) x->reading = NAME;
        return SWR_OK;
    }
    if (swr_span_among(name, "node edge graph")) TRY(end_node(x, error));
    if (swr_span_is(name, "edge")) return begin_edge(x, attributes, error);
    if (swr_span_is(name, "node")) {
        x->in_node = true;
        x->id.count = 0;
        TRY(swr_chars_append(&x->id, attribute(attributes, "id"), error));
        return take_value(x, LABEL, attribute(attributes, "label"), error);
    }
    if (swr_span_is(name, "graph")) {
        swr_span direction = attribute(attributes, x->gexf ? "defaultedgetype" : "edgedefault");
        if (x->graph_depth++ == 0 && x->graphs++)
            return REFUSE("a second graph begins here; a file must hold one");
        x->undirected[x->graph_depth] = !swr_span_is(direction, "directed");
    } else if (swr_span_among(name, "data default")) {
        x->reading = swr_span_is(name, "default") ? (x->declaring == WEIGHT ? WEIGHT : IGNORED)
                     : x->in_node || x->in_edge   ? meaning_of(x, attribute(attributes, "key"))
                                                  : IGNORED;
        x->reading_depth = x->depth;
        x->text.count = 0;
    } else if (swr_span_is(name, "attvalue") && x->in_edge) {
        return take_value(
            x, meaning_of(x, attribute(attributes, attribute(attributes, "for").size ? "for" : "id")),
            attribute(attributes, "value"), error);
    } else if (swr_span_is(name, "attributes")) {
        x->for_edges = swr_span_is(attribute(attributes, "class"), "edge");
    } else if (swr_span_among(name, "key attribute")) {
        return declare_key(x, attributes, error);
    }
    return swr_span_is(name, "hyperedge") ? REFUSE("a hyperedge joins more than two nodes, so it is no arc")
                                          : SWR_OK;
}

static swr_status end_element(xml *x, swr_span name, swr_error *error) {
    if (x->reading_depth) {
        if (x->depth-- > x->reading_depth && !swr_span_is(name, "NodeLabel")) return SWR_OK;
        meaning what = x->reading;
        x->reading = IGNORED;
        if (x->depth < x->reading_depth) x->reading_depth = 0;
        swr_span value = swr_chars_span(&x->text);
        return take_value(x, what, x->reading_depth ? swr_span_cut(&value, '\n') : value, error);
    }
    x->depth--;
    x->graph_depth -= swr_span_is(name, "graph");
    if (swr_span_is(name, "edge")) {
        x->in_edge = false;
        PUSH(x->document.edges, x->edge);
    }
    return swr_span_is(name, "node") ? end_node(x, error) : SWR_OK;
}

static void stop_unless(xml *x, swr_status status) {
    if (status == SWR_OK) return;
    x->document.reader->text->line = (int64_t)XML_GetCurrentLineNumber(x->parser);
    XML_StopParser(x->parser, XML_FALSE);
}

static void on_begin(void *context, const char *name, const char **attributes) {
    xml *x = context;
    if (x->error.status == SWR_OK) stop_unless(x, begin_element(x, local_name(name), attributes, &x->error));
}

static void on_end(void *context, const char *name) {
    xml *x = context;
    if (x->error.status == SWR_OK) stop_unless(x, end_element(x, local_name(name), &x->error));
}

static void on_text(void *context, const char *text, int size) {
    xml *x = context;
    if (x->error.status == SWR_OK && x->reading != IGNORED)
        stop_unless(x, swr_chars_append(&x->text, (swr_span){text, (size_t)size}, &x->error));
}

static void on_entity(void *context, const char *name, int is_parameter, const char *value, int size,
                      const char *base, const char *system, const char *public, const char *notation) {
    (void)is_parameter, (void)value, (void)size, (void)base, (void)system, (void)public, (void)notation;
    xml *x = context;
    swr_error *error = &x->error;
    stop_unless(
        x,
        REFUSE("it declares the entity \"%.40s\"; entities can expand without limit, so none is read", name));
}

static swr_status parse_failure(xml *x, swr_error *error) {
    enum XML_Error code = XML_GetErrorCode(x->parser);
    swr_text *text = x->document.reader->text;
    TRY(swr_error_forward(&x->error, error));
    if (code == XML_ERROR_NO_MEMORY) return FAIL(SWR_ERROR_MEMORY, "out of memory while parsing XML");
    text->line = (int64_t)XML_GetCurrentLineNumber(x->parser);
    return REFUSE("it is not well-formed XML: %s%s", XML_ErrorString(code),
                  text->ended && x->depth ? "; it may be truncated or cut short" : "");
}

swr_status swr_read_xml(swr_reader *reader, swr_error *error) {
    swr_text *text = reader->text;
    // The text is UTF-8 by now, whatever it declares.
    CLEANUP(xml_free) xml x = {{reader}, XML_ParserCreate("UTF-8"), .default_weight = 1};
    if (!x.parser) return FAIL(SWR_ERROR_MEMORY, "out of memory while parsing XML");
    XML_SetUserData(x.parser, &x);
    XML_SetElementHandler(x.parser, on_begin, on_end);
    XML_SetCharacterDataHandler(x.parser, on_text);
    XML_SetEntityDeclHandler(x.parser, on_entity);
    if (text->rest.size) swr_text_skip(text, strspn(text->rest.data, " \t\n"));
    for (int64_t fed = 0, parsed = 0, size = 1; size; swr_text_skip(text, (size_t)size)) {
        TRY(swr_text_refill(text, error));
        fed += size = (int64_t)text->rest.size;
        if (XML_Parse(x.parser, text->rest.data, (int)size, size == 0) != XML_STATUS_OK)
            return parse_failure(&x, error);
        // expat reads an unfinished tag again with each block.
        parsed = MAX(parsed, XML_GetCurrentByteIndex(x.parser));
        if (fed - parsed > LONGEST_MARKUP)
            return REFUSE("a tag or comment is longer than the limit of %d MiB", LONGEST_MARKUP >> 20);
    }
    return swr_document_finish(&x.document, false, error);
}
