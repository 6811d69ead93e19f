// Graphs from the caller's own arrays.
#include "formats/graph/arrays.h"

#include <stdatomic.h>

enum { BATCH_ARCS = 1 << 16 };

typedef struct {
    swr_builder *builder;
    swr_producer produce;
    const void *context;
    int64_t batches;
} production;

static swr_status produce_batch(void *context, int64_t batch, int worker, swr_error *error) {
    const production *p = context;
    swr_arc_buffer *arc_buffer = &p->builder->arc_buffers[worker];
    if (worker == 0) TRY(swr_builder_progress(p->builder, (double)batch / (double)p->batches, error));
    TRY(swr_arc_buffer_begin(arc_buffer, p->builder->next_sequence + batch, error));
    return p->produce(p->context, batch, arc_buffer, error);
}

swr_status swr_builder_produce(swr_builder *builder, int64_t batches, swr_producer produce,
                               const void *context, swr_error *error) {
    TRY(swr_run_tasks(builder->options.threads, batches, produce_batch,
                      &(production){builder, produce, context, batches}, error));
    builder->next_sequence += batches;
    return SWR_OK;
}

static int64_t integer_at(const void *array, bool wide, int64_t at) {
    return wide ? ((const int64_t *)array)[at] : ((const int32_t *)array)[at];
}

typedef struct {
    swr_arrays given;
    swr_builder *builder;
    const int64_t *offsets;
    const swr_key *keys; // of the names
} copying;

static swr_status key_of(const copying *c, int64_t id, swr_key *key, swr_error *error) {
    if (!c->given.nodes)
        return swr_builder_integer_key(c->builder, id < 0 ? -(uint64_t)id : (uint64_t)id, id < 0, key, error);
    *key = c->keys ? c->keys[id] : (swr_key)id;
    return SWR_OK;
}

static swr_status copy_batch(const void *context, int64_t batch, swr_arc_buffer *arc_buffer,
                             swr_error *error) {
    const copying c = *(const copying *)context;
    int64_t first = batch * BATCH_ARCS, end = MIN(first + BATCH_ARCS, c.given.arcs), nodes = c.given.nodes;
    int64_t row = c.offsets ? swr_lower_bound(c.offsets, nodes, first + 1) - 1 : 0;
    for (int64_t at = first; at < end; at++) {
        while (c.offsets && c.offsets[row + 1] <= at) row++;
        int64_t one = c.offsets ? row : integer_at(c.given.first, c.given.wide_first, at),
                other = integer_at(c.given.second, c.given.wide_second, at);
        int64_t from = c.given.kind == SWR_ARRAYS_CSC ? other : one,
                to = c.given.kind == SWR_ARRAYS_CSC ? one : other;
        double weight = c.given.weights && !arc_buffer->unweighted ? c.given.weights[at] : 1;
        swr_key from_key, to_key;
        if (nodes && (from < 0 || from >= nodes || to < 0 || to >= nodes))
            return REFUSE("arc %" PRId64 " goes from %" PRId64 " to %" PRId64
                          ", and the nodes are 0 to %" PRId64,
                          at, from, to, nodes - 1);
        if (!(weight >= 0) || isinf(weight))
            return REFUSE("arc %" PRId64 " has weight %g; PageRank needs finite weights of 0 or more", at,
                          weight);
        TRY(key_of(&c, from, &from_key, error));
        TRY(key_of(&c, to, &to_key, error));
        TRY(swr_arc_buffer_add(arc_buffer, from_key, to_key, weight, false, error));
    }
    return SWR_OK;
}

typedef struct {
    const swr_arrays *given;
    int32_t *narrowed; // may be NULL
    atomic_bool odd, weighted;
} survey;

static void survey_arcs(void *context, int64_t first, int64_t end) {
    survey *s = context;
    const swr_arrays a = *s->given;
    int32_t *narrowed = s->narrowed;
    uint64_t wide_most = 0, others = 0;
    uint32_t most = 0;
    int odd = 0;
    for (int64_t at = first; a.wide_second && at < end; at++) {
        wide_most = MAX(wide_most, ((const uint64_t *)a.second)[at]);
        narrowed[at] = (int32_t)((const int64_t *)a.second)[at];
    }
    for (int64_t at = first; !a.wide_second && at < end; at++)
        most = MAX(most, ((const uint32_t *)a.second)[at]);
    if (!a.wide_second && narrowed)
        memcpy(narrowed + first, (const int32_t *)a.second + first, 4 * (size_t)(end - first));
    for (int64_t at = first; a.weights && at < end; at++) {
        uint64_t bits;
        memcpy(&bits, a.weights + at, sizeof bits);
        others |= bits ^ 0x3ff0000000000000u;
    }
    for (int64_t at = first; others && at < end; at++)
        odd |= !(a.weights[at] > 0) | !(a.weights[at] < INFINITY);
    if (odd || MAX(wide_most, most) >= (uint64_t)a.nodes) s->odd = true;
    if (others) s->weighted = true;
}

// A compressed matrix is nearly the graph already. Whatever is odd, an error or a zero, is left to the
// builder.
static swr_status adopt_matrix(const copying *c, swr_graph **made, swr_error *error) {
    const swr_graph_options *o = &c->builder->options;
    swr_arrays a = c->given;
    if (a.names || o->undirected || o->duplicates_once || o->drop_loops || o->drop_isolated) return SWR_OK;
    bool inward = (a.kind == SWR_ARRAYS_CSC) != o->reverse;
    SCOPED int32_t *narrowed = NULL;
    SCOPED_GRAPH *graph = NULL;
    if (o->unweighted) a.weights = NULL;
    if (inward || a.wide_second) NEW(narrowed, a.arcs);
    survey s = {&a, narrowed};
    swr_run_ranges(swr_threads_for(a.arcs, o->threads), a.arcs, survey_arcs, &s);
    if (s.odd) return SWR_OK;
    TRY(swr_builder_progress(c->builder, 0.5, error));
    NEW(graph, 1);
    *graph = (swr_graph){{.weighted = a.weights != NULL, .format = "arrays", .integer_ids = true},
                         {a.nodes},
                         .names = {a.nodes},
                         .reversed = o->reverse,
                         .unweighted = o->unweighted};
    swr_csr given = {a.nodes, (int64_t *)c->offsets, narrowed ? narrowed : (int32_t *)a.second,
                     s.weighted ? (double *)a.weights : NULL};
    if (inward) {
        graph->in.columns = TAKE(narrowed);
        NEW(graph->in.offsets, (int64_t)a.nodes + 1);
        memcpy(graph->in.offsets, c->offsets, 8 * ((size_t)a.nodes + 1));
        if (given.weights) NEW(graph->in.weights, a.arcs);
        if (given.weights) memcpy(graph->in.weights, given.weights, 8 * (size_t)a.arcs);
    } else {
        TRY(swr_csr_transpose(&given, a.nodes, o->threads, &graph->in, error));
    }
    if (inward || given.weights) {
        TRY(swr_graph_complete(graph, o->threads, error));
    } else {
        NEW(graph->out_weight, a.nodes);
        for (int32_t node = 0; node < a.nodes; node++)
            graph->out_weight[node] = (double)swr_csr_length(&given, node);
        TRY(swr_graph_summarise(graph, error));
    }
    *made = TAKE(graph);
    return SWR_OK;
}

static swr_status take_offsets(const swr_arrays *a, int64_t **widened, swr_error *error) {
    if (!a->first || integer_at(a->first, a->wide_first, 0) != 0)
        return REFUSE("the offsets must begin with 0");
    if (!a->wide_first) NEW(*widened, (int64_t)a->nodes + 1);
    for (int64_t row = 0, before = 0; row <= a->nodes; row++) {
        int64_t offset = integer_at(a->first, a->wide_first, row);
        if (offset < before)
            return REFUSE("the offsets fall after row %" PRId64 "; they must never decrease", row - 1);
        if (row == a->nodes && offset != a->arcs)
            return REFUSE("the offsets end at %" PRId64 ", and there are %" PRId64 " arcs", offset, a->arcs);
        if (*widened) (*widened)[row] = offset;
        before = offset;
    }
    return SWR_OK;
}

static swr_status declare_names(swr_builder *builder, const swr_arrays *a, swr_key **keys, swr_error *error) {
    CLEANUP(swr_dictionary_free) swr_dictionary seen = {0};
    NEW(*keys, a->nodes);
    for (int32_t node = 0, number; node < a->nodes; node++) {
        swr_span name = swr_span_of(a->names[node] ? a->names[node] : "");
        TRY(swr_dictionary_add(&seen, name, &number, error));
        if (number < node)
            return REFUSE("nodes %d and %d are both named \"%.*s\"", number, node, SHOWN(name));
        TRY(swr_builder_key(builder, name, &(*keys)[node], error));
        TRY(swr_builder_declare(builder, (*keys)[node], swr_span_of(""), error));
    }
    return SWR_OK;
}

static swr_status from_arrays(swr_arrays a, const swr_graph_options *options, bool takes_ids,
                              swr_graph **graph, swr_error *error) {
    SCOPED_BUILDER *builder = NULL;
    SCOPED int64_t *widened = NULL;
    SCOPED swr_key *keys = NULL;
    if (!graph) return REFUSE("the place for the graph is NULL");
    *graph = NULL;
    if (a.nodes < !takes_ids || a.arcs < 0)
        return REFUSE("a graph needs 1 node or more and 0 arcs or more, not %d and %" PRId64, a.nodes,
                      a.arcs);
    if (a.kind != SWR_ARRAYS_ARCS) TRY(take_offsets(&a, &widened, error));
    if (a.arcs && (!a.first || !a.second)) return REFUSE("an array of arcs is NULL");
    TRY(swr_builder_create(options, &builder, error));
    if (builder->options.nodes_path)
        return REFUSE("a file of nodes goes only with a graph that is read from a file");
    builder->format = "arrays";
    builder->weighted = a.weights != NULL;
    builder->integer_ids = !a.names;
    if (a.names)
        TRY(declare_names(builder, &a, &keys, error));
    else if (a.nodes)
        TRY(swr_builder_declare_range(builder, 0, a.nodes, error));
    copying c = {a, builder, a.kind == SWR_ARRAYS_ARCS ? NULL : widened ? widened : a.first, keys};
    if (c.offsets) TRY(adopt_matrix(&c, graph, error));
    if (*graph) return SWR_OK;
    TRY(swr_builder_produce(builder, swr_divide_up(a.arcs, BATCH_ARCS), copy_batch, &c, error));
    return swr_builder_finish(builder, graph, error);
}

swr_status swr_graph_from_arrays(const swr_arrays *given, const swr_graph_options *options, swr_graph **graph,
                                 swr_error *error) {
    swr_arrays a = SWR_ARRAYS_INIT;
    swr_graph_options o = SWR_GRAPH_OPTIONS_INIT;
    TRY(swr_options_adopt(given, &a, error));
    TRY(swr_options_adopt(options, &o, error));
    if ((unsigned)a.kind > SWR_ARRAYS_CSC) return REFUSE("%d is not a kind of arrays", (int)a.kind);
    if (o.from_column || o.to_column || o.weight_column || o.where_count || o.sheet || o.bipartite)
        return REFUSE("`from_column`, `to_column`, `weight_column`, `where`, `sheet` and `bipartite` need a "
                      "table, and these are arrays");
    return from_arrays(a, options, a.kind == SWR_ARRAYS_ARCS && !a.names, graph, error);
}

swr_status swr_graph_from_arcs(int32_t nodes, int64_t arcs, const int32_t *from, const int32_t *to,
                               const double *weights, const swr_graph_options *options, swr_graph **graph,
                               swr_error *error) {
    return from_arrays((swr_arrays){0, SWR_ARRAYS_ARCS, nodes, arcs, from, to, .weights = weights}, options,
                       false, graph, error);
}

swr_status swr_graph_from_csr(int32_t nodes, const int64_t *offsets, const int32_t *targets,
                              const double *weights, const swr_graph_options *options, swr_graph **graph,
                              swr_error *error) {
    int64_t arcs = offsets ? MAX(offsets[MAX(nodes, 0)], 0) : 0;
    return from_arrays(
        (swr_arrays){0, SWR_ARRAYS_CSR, nodes, arcs, offsets, targets, true, .weights = weights}, options,
        false, graph, error);
}
