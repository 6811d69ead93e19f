// The formats that give an arc a line: edge lists, CSV and Matrix Market.
#include "formats/remarks.h"
#include "formats/writers/writer.h"

// A delimiter of ' ' stands for Matrix Market, which numbers the nodes from 1.
ALWAYS_INLINE void put_node(const swr_graph *graph, int32_t node, char delimiter, swr_output *output) {
    if (delimiter == ' ')
        swr_put_integer(output, (int64_t)node + 1);
    else if (swr_names_are_text(&graph->names))
        swr_put_cell(output, swr_names_text(&graph->names, node).data, delimiter);
    else
        swr_put_integer(output, swr_names_number(&graph->names, node));
}

ALWAYS_INLINE void put_arcs(const swr_writer *writer, int64_t first, int64_t end, char delimiter,
                            swr_output *output) {
    const swr_csr *out = &writer->out;
    for (int64_t node = first; node < end; node++)
        for (int64_t at = out->offsets[node]; at < out->offsets[node + 1]; at++) {
            put_node(writer->graph, (int32_t)node, delimiter, output);
            swr_put_char(output, delimiter);
            put_node(writer->graph, out->columns[at], delimiter, output);
            if (writer->has_weights) {
                swr_put_char(output, delimiter);
                swr_put_number(output, swr_csr_weight(out, at));
            }
            swr_put_char(output, '\n');
        }
}

static void put_tabs(const void *writer, int64_t first, int64_t end, swr_output *output) {
    put_arcs(writer, first, end, '\t', output);
}
static void put_commas(const void *writer, int64_t first, int64_t end, swr_output *output) {
    put_arcs(writer, first, end, ',', output);
}
static void put_entries(const void *writer, int64_t first, int64_t end, swr_output *output) {
    put_arcs(writer, first, end, ' ', output);
}

static bool is_isolated(const swr_graph *graph, int32_t node) {
    return graph->out_weight[node] == 0 && swr_csr_length(&graph->in, node) == 0;
}

static void put_remark(const swr_graph *graph, char mark, int32_t node, swr_output *output) {
    char buffer[SWR_NAME_BUFFER];
    const char *fields[] = {swr_names_at(&graph->names, node, buffer).data,
                            swr_names_label(&graph->names, node)};
    swr_put_char(output, mark);
    for (int i = 0; i < 2 && fields[i]; i++) {
        swr_put_text(output, i ? "\t" : SWR_NODE_REMARK);
        if (swr_would_run(swr_span_of(fields[i]))) swr_put_char(output, '\\');
        for (const char *c = fields[i]; *c; c++) {
            const char *special = *c == '\t'   ? "\\t"
                                  : *c == '\n' ? "\\n"
                                  : *c == '\r' ? "\\r"
                                  : *c == '\\' ? "\\\\"
                                               : NULL;
            swr_put_span(output, special ? swr_span_of(special) : (swr_span){c, 1});
        }
    }
    swr_put_char(output, '\n');
}

swr_status swr_write_edges(const swr_writer *writer, swr_error *error) {
    (void)error;
    const swr_graph *graph = writer->graph;
    // Bare integers need no mark, unless the first arc could pass for a line of counts.
    bool marked = swr_names_are_text(&graph->names) || graph->summary.labelled;
    for (int32_t node = 0; node < graph->summary.nodes && !marked; node++)
        marked = is_isolated(graph, node) || swr_names_number(&graph->names, node) >= graph->summary.arcs - 1;
    // Nor may the weights pass for times, or a few lines for a matrix.
    for (int64_t at = 0; graph->in.weights && at < graph->summary.arcs && !marked; at++)
        marked = graph->in.weights[at] >= 1e8 || graph->summary.arcs == 3;
    if (marked) swr_put_text(writer->output, SWR_EDGES_MARK);
    for (int32_t node = 0; marked && node < graph->summary.nodes; node++)
        if (is_isolated(graph, node) || swr_names_label(&graph->names, node))
            put_remark(graph, '#', node, writer->output);
    swr_write_nodes(writer, put_tabs);
    return SWR_OK;
}

// CSV has no comments, so an isolated node stands as a loop of weight 0, which is no arc.
swr_status swr_write_csv(const swr_writer *given, swr_error *error) {
    (void)error;
    swr_writer writer = *given;
    for (int32_t node = 0; node < writer.graph->summary.nodes; node++)
        writer.has_weights |= is_isolated(writer.graph, node);
    swr_put_text(writer.output, writer.has_weights ? "source,target,weight\n" : "source,target\n");
    swr_write_nodes(&writer, put_commas);
    for (int32_t node = 0; node < writer.graph->summary.nodes; node++)
        for (int end = 0; end < 2 && is_isolated(writer.graph, node); end++) {
            put_node(writer.graph, node, ',', writer.output);
            swr_put_text(writer.output, end ? ",0\n" : ",");
        }
    return SWR_OK;
}

swr_status swr_write_matrix_market(const swr_writer *writer, swr_error *error) {
    (void)error;
    const swr_graph *graph = writer->graph;
    bool renamed = swr_names_are_text(&graph->names) || graph->summary.labelled;
    for (int32_t node = 0; node < graph->summary.nodes && !renamed; node++)
        renamed = swr_names_number(&graph->names, node) != (uint32_t)node + 1;
    swr_put_format(writer->output, "%%%%MatrixMarket matrix coordinate %s general\n",
                   writer->has_weights ? "real" : "pattern");
    for (int32_t node = 0; renamed && node < graph->summary.nodes; node++)
        put_remark(graph, '%', node, writer->output);
    swr_put_format(writer->output, "%d %d %" PRId64 "\n", graph->summary.nodes, graph->summary.nodes,
                   graph->summary.arcs);
    swr_write_nodes(writer, put_entries);
    return SWR_OK;
}
