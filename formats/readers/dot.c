// Graphviz's DOT. A group at the end of an edge stands for all its nodes; ports, clusters and drawing are
// passed over.
#include "formats/readers/dot_tokens.h"
#include "formats/readers/evidence.h"

enum { MOST_PAIRS = 1 << 24 };

typedef struct {
    swr_document document;
    swr_dot_tokens t;
    bool directed, strict;
    int depth;
    LIST(int32_t) members; // every mention of a node in the statements that are open
    LIST(int64_t) ends;    // where each end of an open chain begins among those
    LIST(int64_t) stamps;  // for each node: the last group that it was seen in
    int64_t groups, group_edges;
    swr_dictionary pairs, subgraphs; // the first numbers a strict graph's edges
    swr_chars key, label;
} dot;

// NaN where none is given.
typedef struct {
    double weight;
    int match;
} weighing;

static void dot_free(dot *d) {
    swr_document_free(&d->document);
    swr_dictionary_free(&d->pairs);
    swr_dictionary_free(&d->subgraphs);
    void *lists[] = {d->t.token.items, d->members.items, d->ends.items,
                     d->stamps.items,  d->key.items,     d->label.items};
    for (int i = 0; i < COUNT_OF(lists); i++) free(lists[i]);
}

bool swr_opens_dot(swr_span line) {
    if (swr_span_starts(line, "strict")) line = swr_span_trim(swr_span_after(line, 6));
    if (swr_span_starts(line, "di")) line = swr_span_after(line, 2);
    if (!swr_span_starts(line, "graph") || !strchr(" \t\n{\"", line.data[5])) return false;
    const char *at = line.data + 5 + strspn(line.data + 5, " \t\n");
    if (*at == '=') return false; // an assignment in Python
    const char *close = *at == '"' ? strchr(at + 1, '"') : NULL;
    at = close ? close + 1 : at + strcspn(at, " \t\n{");
    at += strspn(at, " \t\n");
    return *at == '{' && at[1] != '\'' && !swr_span_ends(line, " {}");
}

static swr_span token(const dot *d) { return swr_chars_span(&d->t.token); }
static bool is_keyword(const dot *d, const char *words) {
    return d->t.kind == SWR_DOT_WORD && swr_span_among(token(d), words);
}
static bool is_id(const dot *d) { return d->t.kind == SWR_DOT_WORD || d->t.kind == SWR_DOT_STRING; }

static swr_status expect(const dot *d, bool found, const char *what, swr_error *error) {
    if (found) return SWR_OK;
    if (d->t.kind == SWR_DOT_END)
        return REFUSE("it ends where %s should stand; it is truncated or was cut short", what);
    return REFUSE("\"%.*s\" stands where %s should", SHOWN(token(d)), what);
}

// Keeps an id as the key, and moves on.
static swr_status take_key(dot *d, swr_error *error) {
    d->key.count = 0;
    TRY(expect(d, is_id(d), "a name", error));
    TRY(swr_chars_append(&d->key, token(d), error));
    return swr_dot_next(&d->t, error);
}

// `edge` is NULL for the attributes of anything else.
static swr_status read_attributes(dot *d, weighing *edge, swr_error *error) {
    d->label.count = 0;
    for (bool open = false; open || d->t.kind == '[';) {
        if (!open || d->t.kind == ']' || d->t.kind == ',' || d->t.kind == ';') {
            open = d->t.kind != ']';
            TRY(swr_dot_next(&d->t, error));
            continue;
        }
        TRY(take_key(d, error));
        if (d->t.kind != '=') continue;
        TRY(swr_dot_next(&d->t, error));
        TRY(expect(d, is_id(d), "a value", error));
        swr_span key = swr_chars_span(&d->key);
        int match = edge ? swr_document_weighs(&d->document, key) : 0;
        if (match && match >= edge->match && token(d).size) {
            edge->match = match;
            TRY(swr_reader_weight(d->document.reader, token(d), &edge->weight, error));
        }
        if (edge && swr_span_is(key, "dir") && !swr_span_is(token(d), d->directed ? "forward" : "none"))
            swr_note(&d->document.reader->builder->notes,
                     "the attribute dir only draws arrows, and is not used");
        if (!edge && swr_span_is(key, "label") && !swr_span_is(token(d), "\\N") &&
            token(d).size <= SWR_LONGEST_NAME) {
            d->label.count = 0;
            TRY(swr_chars_append(&d->label, token(d), error));
        }
        TRY(swr_dot_next(&d->t, error));
    }
    return SWR_OK;
}

static swr_status declare(dot *d, int32_t node, swr_span label, swr_error *error) {
    swr_builder *builder = d->document.reader->builder;
    swr_key key;
    d->document.declared.items[node] = true;
    TRY(swr_builder_key(builder, swr_strings_at(&d->document.ids.strings, node), &key, error));
    return swr_builder_declare(builder, key, label, error);
}

// The key is the first node. Graphviz also takes a list between commas.
static swr_status read_nodes(dot *d, swr_error *error) {
    for (int32_t node;;) {
        TRY(swr_document_id(&d->document, swr_chars_span(&d->key), &node, error));
        PUSH(d->members, node);
        if (node == d->stamps.count) {
            PUSH(d->stamps, 0);
            TRY(declare(d, node, swr_span_of(""), error));
        }
        while (d->t.kind == ':') {
            TRY(swr_dot_next(&d->t, error));
            TRY(take_key(d, error));
        }
        if (d->t.kind != ',') return SWR_OK;
        TRY(swr_dot_next(&d->t, error));
        TRY(take_key(d, error));
    }
}

static void drop_repeats(dot *d, int64_t first) {
    int64_t kept = first, group = ++d->groups;
    for (int64_t i = first; i < d->members.count; i++) {
        int32_t node = d->members.items[kept] = d->members.items[i];
        kept += d->stamps.items[node] != group;
        d->stamps.items[node] = group;
    }
    d->members.count = kept;
}

// In a strict graph, a repeated edge is the same edge, with any new weight.
static swr_status add_edge(dot *d, int32_t from, int32_t to, double own, double inherited, swr_error *error) {
    swr_document *document = &d->document;
    int32_t pair[] = {d->directed ? from : MIN(from, to), d->directed ? to : MAX(from, to)}, number = -1;
    if (d->strict)
        TRY(swr_dictionary_add(&d->pairs, (swr_span){(const char *)pair, sizeof pair}, &number, error));
    document->weights += !isnan(own) || !isnan(inherited);
    if (number < 0 || number == document->edges.count)
        PUSH(document->edges, (swr_document_edge){from, to,
                                                  !isnan(own)         ? own
                                                  : !isnan(inherited) ? inherited
                                                                      : 1});
    else if (!isnan(own))
        document->edges.items[number].weight = own;
    return SWR_OK;
}

static swr_status join_ends(dot *d, int64_t first_end, double own, double inherited, swr_error *error) {
    PUSH(d->ends, d->members.count);
    for (const int64_t *end = d->ends.items + first_end; end + 2 < d->ends.items + d->ends.count; end++) {
        int64_t pairs = (end[1] - end[0]) * (end[2] - end[1]);
        // Only those beyond what was written out count.
        if ((d->group_edges += MAX(pairs - (end[2] - end[0]), 0)) > MOST_PAIRS)
            return REFUSE("its groups would make more edges than the limit of %d", MOST_PAIRS);
        for (int64_t from = end[0]; from < end[1]; from++)
            for (int64_t to = end[1]; to < end[2]; to++)
                TRY(add_edge(d, d->members.items[from], d->members.items[to], own, inherited, error));
    }
    return SWR_OK;
}

// NOLINTBEGIN(misc-no-recursion): the depth has a limit
static swr_status read_body(dot *d, double weight, swr_error *error);

// `known` is set if an earlier subgraph had its name.
static swr_status read_subgraph(dot *d, double weight, bool *known, swr_error *error) {
    if (is_keyword(d, "subgraph")) TRY(swr_dot_next(&d->t, error));
    if (is_id(d)) {
        int32_t number;
        *known |= swr_dictionary_find(&d->subgraphs, token(d)) >= 0;
        TRY(swr_dictionary_add(&d->subgraphs, token(d), &number, error));
        TRY(swr_dot_next(&d->t, error));
    }
    return read_body(d, weight, error);
}

static swr_status read_chain(dot *d, bool has_key, double weight, swr_error *error) {
    int64_t first_end = d->ends.count, first = d->members.count;
    bool known = false, plain = has_key;
    for (;; has_key = false) {
        PUSH(d->ends, d->members.count);
        bool group = !has_key && (d->t.kind == '{' || is_keyword(d, "subgraph"));
        if (!group && !has_key) TRY(take_key(d, error));
        TRY(group ? read_subgraph(d, weight, &known, error) : read_nodes(d, error));
        drop_repeats(d, d->ends.items[d->ends.count - 1]);
        if (d->t.kind != SWR_DOT_ARC && d->t.kind != SWR_DOT_EDGE) break;
        TRY(expect(d, (d->t.kind == SWR_DOT_ARC) == d->directed,
                   d->directed ? "the -> of a DOT digraph" : "the -- of an undirected DOT graph", error));
        TRY(swr_dot_next(&d->t, error));
    }
    weighing own = {NAN};
    bool edges = d->ends.count > first_end + 1;
    if (edges && known)
        return REFUSE("an edge ends in a subgraph that was begun earlier; list its nodes here");
    TRY(read_attributes(d, edges ? &own : NULL, error));
    for (int64_t i = first; plain && !edges && d->label.count && i < d->members.count; i++)
        TRY(declare(d, d->members.items[i], swr_chars_span(&d->label), error));
    TRY(join_ends(d, first_end, own.weight, weight, error));
    d->ends.count = first_end;
    if (d->depth == 1) d->members.count = 0;
    return SWR_OK;
}

static swr_status read_statement(dot *d, double *weight, swr_error *error) {
    if (d->t.kind == ';') return swr_dot_next(&d->t, error);
    if (d->t.kind == '{' || is_keyword(d, "subgraph")) return read_chain(d, false, *weight, error);
    bool defaults = is_keyword(d, "graph node edge"), of_edges = is_keyword(d, "edge");
    TRY(expect(d, is_id(d), "a statement or }", error));
    TRY(take_key(d, error));
    if (defaults) {
        weighing edge = {*weight};
        TRY(read_attributes(d, of_edges ? &edge : NULL, error));
        *weight = edge.weight;
        return SWR_OK;
    }
    if (d->t.kind != '=') return read_chain(d, true, *weight, error);
    TRY(swr_dot_next(&d->t, error));
    return take_key(d, error);
}

static swr_status read_body(dot *d, double weight, swr_error *error) {
    TRY(expect(d, d->t.kind == '{', "{", error));
    if (++d->depth > SWR_DEEPEST_NESTING)
        return REFUSE("subgraphs are nested deeper than the limit of %d", SWR_DEEPEST_NESTING);
    TRY(swr_dot_next(&d->t, error));
    while (d->t.kind != '}') TRY(read_statement(d, &weight, error));
    d->depth--;
    return swr_dot_next(&d->t, error);
}
// NOLINTEND(misc-no-recursion)

swr_status swr_read_dot(swr_reader *reader, swr_error *error) {
    CLEANUP(dot_free) dot d = {{reader}, {reader->text}};
    TRY(swr_skip_to(reader, swr_opens_dot, "`digraph {` or `graph {`", error));
    TRY(swr_dot_next(&d.t, error));
    if ((d.strict = is_keyword(&d, "strict"))) TRY(swr_dot_next(&d.t, error));
    d.directed = is_keyword(&d, "digraph");
    TRY(swr_dot_next(&d.t, error));
    if (is_id(&d)) TRY(swr_dot_next(&d.t, error));
    TRY(read_body(&d, NAN, error));
    if (d.t.kind == ';') TRY(swr_dot_next(&d.t, error));
    if (d.t.kind != SWR_DOT_END)
        return REFUSE("\"%.*s\" stands after the graph; a file must hold one", SHOWN(token(&d)));
    return swr_document_finish(&d.document, !d.directed, error);
}
