#include "formats/graph/graph.h"

#include "support/escape.h"

#include <stdarg.h>
#include <sys/mman.h>
#include <unistd.h>

void swr_note(swr_notes *notes, const char *format, ...) {
    char raw[400], line[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    swr_escape_terminal(raw, line, sizeof line);
    size_t used = strlen(notes->text);
    if (!strstr(notes->text, line) && used + strlen(line) + 2 <= sizeof notes->text)
        stpcpy(stpcpy(notes->text + used, line), "\n");
}

swr_status swr_require_resident(const swr_graph *graph, const char *purpose, swr_error *error) {
    if (!graph) return REFUSE("the graph is NULL");
    if (!graph->in.offsets)
        return REFUSE("%s needs arcs, and an updater's view has none; take a snapshot", purpose);
    if (!graph->in.file) return SWR_OK;
    return FAIL(SWR_ERROR_MEMORY,
                "%s needs all arcs in memory, and this graph's are streamed because they do not fit; allow "
                "more memory",
                purpose);
}

swr_status swr_graph_summarise(swr_graph *graph, swr_error *error) {
    swr_graph_summary *summary = &graph->summary;
    summary->nodes = graph->in.rows;
    summary->arcs = swr_csr_entries(&graph->in);
    summary->labelled = swr_strings_count(&graph->names.labels) > 0;
    summary->notes = graph->notes.text;
    summary->first_arc = graph->first_arc;
    int32_t dangling = 0;
    for (int32_t node = 0; node < summary->nodes; node++) {
        char buffer[SWR_NAME_BUFFER];
        dangling += graph->out_weight[node] == 0;
        if (!isfinite(graph->out_weight[node]))
            return REFUSE(
                "the weights out of node \"%.100s\" add up to more than a double holds; scale them down",
                swr_names_at(&graph->names, node, buffer).data);
    }
    summary->dangling = dangling;
    return SWR_OK;
}

swr_status swr_graph_complete(swr_graph *graph, int threads, swr_error *error) {
    swr_csr_drop_unit_weights(&graph->in);
    NEW(graph->out_weight, graph->in.rows);
    TRY(swr_csr_column_sums(&graph->in, graph->in.rows, threads, graph->out_weight, error));
    return swr_graph_summarise(graph, error);
}

swr_status swr_graph_drop_isolated(swr_graph *graph, swr_error *error) {
    swr_csr *in = &graph->in;
    SCOPED int32_t *kept = NULL;
    SCOPED int32_t *renumbered = NULL;
    NEW(kept, in->rows);
    NEW(renumbered, in->rows);
    int32_t count = 0;
    for (int32_t node = 0; node < in->rows; node++) {
        renumbered[node] = count;
        if (graph->out_weight[node] > 0 || swr_csr_length(in, node) > 0) kept[count++] = node;
    }
    if (count == in->rows) return SWR_OK;
    if (count == 0) return REFUSE("every node is isolated, so `drop_isolated` leaves none");
    CLEANUP(swr_names_free) swr_names names = {0};
    TRY(swr_names_select(&graph->names, kept, count, &names, error));
    swr_names old = graph->names;
    graph->names = names;
    names = old;
    for (int64_t at = 0, end = swr_csr_entries(in); at < end; at++)
        in->columns[at] = renumbered[in->columns[at]];
    for (int32_t node = 0; node < count; node++) {
        in->offsets[node + 1] = in->offsets[kept[node] + 1];
        graph->out_weight[node] = graph->out_weight[kept[node]];
    }
    in->rows = count;
    return swr_graph_summarise(graph, error);
}

void swr_graph_destroy(swr_graph *graph) {
    if (!graph) return;
    if (graph->borrowed) {
        free(graph->names.index);
    } else {
        swr_csr_free(&graph->in);
        free(graph->out_weight);
        swr_names_free(&graph->names);
    }
    if (graph->mapping) munmap(graph->mapping, (size_t)graph->mapped_bytes);
    if (graph->has_file) close(graph->file.descriptor);
    free(graph);
}

const swr_graph_summary *swr_graph_describe(const swr_graph *graph) { return graph ? &graph->summary : NULL; }

static bool has_node(const swr_graph *graph, int32_t node) {
    return graph && node >= 0 && node < graph->summary.nodes;
}

const char *swr_graph_node_name(const swr_graph *graph, int32_t node, char buffer[SWR_NAME_BUFFER]) {
    return has_node(graph, node) ? swr_names_at(&graph->names, node, buffer).data : NULL;
}

const char *swr_graph_node_label(const swr_graph *graph, int32_t node) {
    return has_node(graph, node) ? swr_names_label(&graph->names, node) : NULL;
}

int64_t swr_graph_arcs_into(const swr_graph *graph, int32_t node, const int32_t **sources,
                            const double **weights) {
    if (!has_node(graph, node) || !graph->in.columns) return -1;
    if (sources) *sources = graph->in.columns + graph->in.offsets[node];
    if (weights) *weights = graph->in.weights ? graph->in.weights + graph->in.offsets[node] : NULL;
    return swr_csr_length(&graph->in, node);
}

swr_status swr_graph_find_node(const swr_graph *graph, const char *name, int32_t *node, swr_error *error) {
    if (!graph || !name || !node)
        return REFUSE("swr_graph_find_node needs a graph, a name and a place for the node");
    TRY(swr_names_find(&graph->names, swr_span_of(name), node, error));
    if (*node >= 0) return SWR_OK;
    for (int32_t other = 0; other < swr_strings_count(&graph->names.labels); other++) {
        char buffer[SWR_NAME_BUFFER];
        if (*name && swr_span_equal(swr_strings_at(&graph->names.labels, other), swr_span_of(name)))
            return REFUSE("the graph has no node \"%.200s\"; that is the label of node \"%.200s\"", name,
                          swr_names_at(&graph->names, other, buffer).data);
    }
    return REFUSE("the graph has no node \"%.200s\"", name);
}
