// Graphs from the caller's own arrays.
#include "formats/graph/arrays.h"

enum { BATCH_ARCS = 1 << 16 };

typedef struct {
    swr_builder *builder;
    swr_producer produce;
    const void *context;
} production;

static swr_status produce_batch(void *context, int64_t batch, int worker, swr_error *error) {
    const production *p = context;
    swr_sink *sink = &p->builder->sinks[worker];
    TRY(swr_sink_begin(sink, p->builder->next_sequence + batch, error));
    return p->produce(p->context, batch, sink, error);
}

swr_status swr_builder_produce(swr_builder *builder, int64_t batches, swr_producer produce,
                               const void *context, swr_error *error) {
    TRY(swr_run_tasks(builder->options.threads, batches, produce_batch,
                      &(production){builder, produce, context}, error));
    builder->next_sequence += batches;
    return SWR_OK;
}

typedef struct {
    int32_t nodes;
    int64_t arcs;
    const int64_t *offsets; // in place of `from`
    const int32_t *from, *to;
    const double *weights;
} arrays;

static swr_status copy_batch(const void *context, int64_t batch, swr_sink *sink, swr_error *error) {
    const arrays *given = context;
    int64_t first = batch * BATCH_ARCS, end = MIN(first + BATCH_ARCS, given->arcs);
    int64_t row = given->offsets ? swr_lower_bound(given->offsets, given->nodes, first + 1) - 1 : 0;
    for (int64_t at = first; at < end; at++) {
        while (given->offsets && given->offsets[row + 1] <= at) row++;
        int32_t from = given->offsets ? (int32_t)row : given->from[at], to = given->to[at];
        double weight = given->weights && !sink->unweighted ? given->weights[at] : 1;
        if (from < 0 || from >= given->nodes || to < 0 || to >= given->nodes)
            return REFUSE("arc %" PRId64 " goes from %d to %d, and the nodes are 0 to %d", at, from, to,
                          given->nodes - 1);
        if (!(weight >= 0) || isinf(weight))
            return REFUSE("arc %" PRId64 " has weight %g; PageRank needs finite weights of 0 or more", at,
                          weight);
        TRY(swr_sink_add(sink, (swr_key)from, (swr_key)to, weight, false, error));
    }
    return SWR_OK;
}

static swr_status from_arrays(const arrays *given, const swr_graph_options *options, swr_graph **graph,
                              swr_error *error) {
    if (given->nodes < 1 || given->arcs < 0)
        return REFUSE("a graph needs 1 node or more and 0 arcs or more, not %d and %" PRId64, given->nodes,
                      given->arcs);
    if (given->arcs && (!given->to || (!given->from && !given->offsets)))
        return REFUSE("an array of arcs is NULL");
    SCOPED_BUILDER *builder = NULL;
    TRY(swr_builder_create(options, &builder, error));
    if (builder->options.nodes_path)
        return REFUSE("a file of nodes goes only with a graph that is read from a file");
    builder->format = "arrays";
    builder->weighted = given->weights != NULL;
    TRY(swr_builder_declare_range(builder, 0, given->nodes, error));
    TRY(swr_builder_produce(builder, swr_divide_up(given->arcs, BATCH_ARCS), copy_batch, given, error));
    return swr_builder_finish(builder, graph, error);
}

swr_status swr_graph_from_arcs(int32_t nodes, int64_t arcs, const int32_t *from, const int32_t *to,
                               const double *weights, const swr_graph_options *options, swr_graph **graph,
                               swr_error *error) {
    if (!graph) return REFUSE("the place for the graph is NULL");
    *graph = NULL;
    return from_arrays(&(arrays){nodes, arcs, NULL, from, to, weights}, options, graph, error);
}

swr_status swr_graph_from_csr(int32_t nodes, const int64_t *offsets, const int32_t *targets,
                              const double *weights, const swr_graph_options *options, swr_graph **graph,
                              swr_error *error) {
    if (!graph) return REFUSE("the place for the graph is NULL");
    *graph = NULL;
    if (!offsets || offsets[0] != 0) return REFUSE("the offsets must begin with 0");
    for (int32_t row = 0; row < nodes; row++)
        if (offsets[row + 1] < offsets[row])
            return REFUSE("the offsets fall after row %d; they must never decrease", row);
    return from_arrays(&(arrays){nodes, offsets[MAX(nodes, 0)], offsets, NULL, targets, weights}, options,
                       graph, error);
}
