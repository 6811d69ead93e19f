// GML: nested lists of keys and values. Only the direct keys of the graph, a node or an edge mean anything,
// so a node's own `source`, or an `id` among its graphics, is harmless. Without `directed 1` it is
// undirected.
#include "formats/readers/document.h"
#include "formats/source/encoding.h"

typedef enum { END, OPEN, CLOSE, WORD, STRING } token_kind;

enum { ID, LABEL, NAME, SOURCE, TARGET, DIRECTED, WEIGHT, FIELDS };

typedef struct {
    swr_document document;
    swr_span line;
    swr_chars token, key;
    enum { OTHER, NODE, EDGE } item;
    swr_chars fields[FIELDS]; // of the item, each from the key that matches best
    int matches[FIELDS], directed_match;
    int depth, graphs;
    bool in_graph, directed, unused_values;
} gml;

static void gml_free(gml *g) {
    swr_document_free(&g->document);
    free(g->token.items);
    free(g->key.items);
    for (int i = 0; i < FIELDS; i++) free(g->fields[i].items);
}

static uint32_t entity_code(swr_span name) {
    static const char *const names[] = {"quot\"", "amp&", "lt<", "gt>", "apos'"};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (strlen(names[i]) == name.size + 1 && memcmp(names[i], name.data, name.size) == 0)
            return (uint32_t)names[i][name.size];
    if (!swr_span_starts(name, "#")) return 0;
    char *end;
    bool hex = swr_span_starts(name, "#x");
    unsigned long code = strtoul(name.data + 1 + hex, &end, hex ? 16 : 10);
    return end == name.data + name.size && code < 0x110000 && code >> 11 != 0xd800 >> 11 ? (uint32_t)code : 0;
}

// In place, since no character is longer than its entity.
static void decode_entities(swr_chars *text) {
    char *out = text->items;
    for (const char *at = out, *end = at + text->count; at < end;) {
        const char *close = *at == '&' ? memchr(at, ';', (size_t)MIN(end - at, 12)) : NULL;
        uint32_t code = close ? entity_code(swr_span_between(at + 1, close)) : 0;
        if (code)
            out = swr_put_utf8(out, code);
        else
            *out++ = *at;
        at = code ? close + 1 : at + 1;
    }
    text->count = out - text->items;
}

static swr_status read_string(gml *g, swr_error *error) {
    for (g->line = swr_span_after(g->line, 1);;) {
        bool closes = swr_span_has(g->line, '"');
        TRY(swr_chars_append(&g->token, swr_span_cut(&g->line, '"'), error));
        if (closes) break;
        TRY(swr_chars_append(&g->token, swr_span_of("\n"), error));
        TRY(swr_text_line(g->document.reader->text, &g->line, error));
        if (!g->line.data) return REFUSE("it ends inside a string; it was cut short");
    }
    decode_entities(&g->token);
    return SWR_OK;
}

static swr_status next_token(gml *g, token_kind *kind, swr_error *error) {
    g->token.count = 0;
    *kind = END;
    while (!(g->line = swr_span_trim(g->line)).size || g->line.data[0] == '#') {
        TRY(swr_text_line(g->document.reader->text, &g->line, error));
        if (!g->line.data) return SWR_OK;
    }
    char first = g->line.data[0];
    *kind = first == '[' ? OPEN : first == ']' ? CLOSE : first == '"' ? STRING : WORD;
    if (*kind == STRING) return read_string(g, error);
    size_t size = *kind == WORD ? MIN(strcspn(g->line.data, " \t\n[]\""), g->line.size) : 1;
    TRY(swr_chars_append(&g->token, (swr_span){g->line.data, size}, error));
    g->line = swr_span_after(g->line, size);
    return SWR_OK;
}

static swr_status open_list(gml *g, swr_span key, swr_error *error) {
    if (++g->depth > SWR_DEEPEST_NESTING)
        return REFUSE("lists are nested deeper than the limit of %d", SWR_DEEPEST_NESTING);
    if (g->depth == 1) g->in_graph = swr_span_is(key, "graph");
    if (g->depth == 1 && g->in_graph && g->graphs++)
        return REFUSE("a second graph begins here; a file must hold one");
    if (g->depth != 2) return SWR_OK;
    g->item = !g->in_graph               ? OTHER
              : swr_span_is(key, "node") ? NODE
              : swr_span_is(key, "edge") ? EDGE
                                         : OTHER;
    for (int i = 0; i < FIELDS; i++) g->fields[i].count = g->matches[i] = 0;
    return SWR_OK;
}

static swr_span field(const gml *g, int which) { return swr_chars_span(&g->fields[which]); }

static swr_status close_list(gml *g, swr_error *error) {
    if (g->depth == 0) return REFUSE("this ] closes no list");
    if (g->depth-- != 2 || g->item == OTHER) return SWR_OK;
    if (g->item == NODE)
        return swr_document_node(&g->document, field(g, ID), field(g, field(g, LABEL).size ? LABEL : NAME),
                                 error);
    if (!g->matches[SOURCE] || !g->matches[TARGET]) return REFUSE("an edge needs a source and a target");
    swr_document_edge edge = {.weight = 1};
    TRY(swr_document_id(&g->document, field(g, SOURCE), &edge.from, error));
    TRY(swr_document_id(&g->document, field(g, TARGET), &edge.to, error));
    if (g->matches[DIRECTED])
        edge.undirected = swr_span_among(field(g, DIRECTED), "0 false") ? SWR_YES : SWR_NO;
    if (g->matches[WEIGHT]) TRY(swr_document_weight(&g->document, field(g, WEIGHT), &edge.weight, error));
    PUSH(g->document.edges, edge);
    return SWR_OK;
}

static swr_status set_value(gml *g, swr_span key, swr_span value, swr_error *error) {
    static const char *const keys[] = {"id", "label", "name", "source", "target", "directed"};
    if (g->depth == 1 && g->in_graph && swr_span_match(key, "directed") >= MAX(g->directed_match, 1)) {
        g->directed_match = swr_span_match(key, "directed");
        g->directed = !swr_span_among(value, "0 false");
    }
    if (g->depth != 2 || g->item == OTHER) return SWR_OK;
    g->unused_values |= g->item == EDGE && swr_span_is(key, "value");
    for (int i = 0; i < FIELDS; i++) {
        int match = i == WEIGHT ? swr_document_weighs(&g->document, key) : swr_span_match(key, keys[i]);
        if (match < MAX(g->matches[i], 1)) continue;
        g->matches[i] = match;
        g->fields[i].count = 0;
        TRY(swr_chars_append(&g->fields[i], value, error));
    }
    return SWR_OK;
}

static swr_status read_pair(gml *g, swr_error *error) {
    token_kind kind;
    g->key.count = 0;
    TRY(swr_chars_append(&g->key, swr_chars_span(&g->token), error));
    swr_span key = swr_chars_span(&g->key);
    TRY(next_token(g, &kind, error));
    if (kind == END || kind == CLOSE)
        return REFUSE("the key \"%.*s\" has no value%s", SHOWN(key),
                      kind == END ? "; the file was cut short" : "");
    return kind == OPEN ? open_list(g, key, error) : set_value(g, key, swr_chars_span(&g->token), error);
}

swr_status swr_read_gml(swr_reader *reader, swr_error *error) {
    CLEANUP(gml_free) gml g = {{reader}};
    for (token_kind kind;;) {
        TRY(next_token(&g, &kind, error));
        if (kind == END) break;
        if (kind == OPEN || kind == STRING)
            return REFUSE("\"%.*s\" stands where a key should", SHOWN(swr_chars_span(&g.token)));
        // Above the graph stand its creator and version, or a title.
        if (kind == WORD && g.depth == 0 &&
            !swr_span_among(swr_chars_span(&g.token), "graph creator version") &&
            !swr_span_has(g.line, '[') && !swr_span_has(g.line, '"'))
            g.line.size = 0;
        else
            TRY(kind == CLOSE ? close_list(&g, error) : read_pair(&g, error));
    }
    if (g.depth) return REFUSE("it ends inside a list; it is truncated or was cut short");
    if (!g.graphs) return REFUSE("it has no `graph [`");
    if (g.unused_values && !g.document.weights && !reader->options->unweighted)
        swr_note(&reader->builder->notes,
                 "the edges' attribute \"value\" is not used; `weight_column=value` makes it the weight");
    return swr_document_finish(&g.document, !g.directed, error);
}
