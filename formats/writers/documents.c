// The formats that declare each node: GraphML, Rankmaniac lines and .swr.
#include "formats/binary/binary.h"
#include "formats/writers/writer.h"

static void put_attribute(const swr_graph *graph, const char *before, int32_t node, swr_output *output) {
    char buffer[SWR_NAME_BUFFER];
    swr_put_text(output, before);
    swr_put_xml(output, swr_names_at(&graph->names, node, buffer).data);
    swr_put_char(output, '"');
}

static void put_xml_nodes(const void *context, int64_t first, int64_t end, swr_output *output) {
    const swr_graph *graph = ((const swr_writer *)context)->graph;
    for (int32_t node = (int32_t)first; node < end; node++) {
        const char *label = swr_names_label(&graph->names, node);
        put_attribute(graph, "    <node id=\"", node, output);
        swr_put_text(output, label ? "><data key=\"label\">" : "/>\n");
        if (!label) continue;
        swr_put_xml(output, label);
        swr_put_text(output, "</data></node>\n");
    }
}

static void put_xml_edges(const void *context, int64_t first, int64_t end, swr_output *output) {
    const swr_writer *writer = context;
    for (int32_t node = (int32_t)first; node < end; node++)
        for (int64_t at = writer->out.offsets[node]; at < writer->out.offsets[node + 1]; at++) {
            put_attribute(writer->graph, "    <edge source=\"", node, output);
            put_attribute(writer->graph, " target=\"", writer->out.columns[at], output);
            swr_put_text(output, writer->out.weights ? "><data key=\"weight\">" : "/>\n");
            if (!writer->out.weights) continue;
            swr_put_number(output, writer->out.weights[at]);
            swr_put_text(output, "</data></edge>\n");
        }
}

static swr_status refuse_names(const swr_graph *graph, const char *forbidden, bool padding,
                               const char *format, swr_error *error) {
    for (int32_t node = 0; swr_names_are_text(&graph->names) && node < graph->names.count; node++) {
        swr_span name = swr_names_text(&graph->names, node);
        if (strpbrk(name.data, forbidden) || (!padding && swr_span_trim(name).size != name.size))
            return REFUSE("%s cannot hold the name \"%.*s\"; write .swr or CSV", format, SHOWN(name));
    }
    return SWR_OK;
}

swr_status swr_write_graphml(const swr_writer *writer, swr_error *error) {
    TRY(refuse_names(writer->graph,
                     "\1\2\3\4\5\6\7\10\13\14\16\17\20\21\22\23\24\25\26\27\30\31\32\33\34\35\36\37", true,
                     "XML", error));
    swr_put_text(writer->output, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml "
                                 "xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n");
    if (writer->graph->summary.labelled)
        swr_put_text(writer->output,
                     "  <key id=\"label\" for=\"node\" attr.name=\"label\" attr.type=\"string\"/>\n");
    if (writer->out.weights)
        swr_put_text(writer->output,
                     "  <key id=\"weight\" for=\"edge\" attr.name=\"weight\" attr.type=\"double\"/>\n");
    swr_put_text(writer->output, "  <graph edgedefault=\"directed\">\n");
    swr_write_nodes(writer, put_xml_nodes);
    swr_write_nodes(writer, put_xml_edges);
    swr_put_text(writer->output, "  </graph>\n</graphml>\n");
    return SWR_OK;
}

static void put_rankmaniac(const void *context, int64_t first, int64_t end, swr_output *output) {
    const swr_writer *writer = context;
    char buffer[SWR_NAME_BUFFER];
    for (int32_t node = (int32_t)first; node < end; node++) {
        swr_put_text(output, "NodeId:");
        swr_put_span(output, swr_names_at(&writer->graph->names, node, buffer));
        swr_put_text(output, "\t1.0,0.0");
        for (int64_t at = writer->out.offsets[node]; at < writer->out.offsets[node + 1]; at++) {
            swr_put_char(output, ',');
            swr_put_span(output, swr_names_at(&writer->graph->names, writer->out.columns[at], buffer));
        }
        swr_put_char(output, '\n');
    }
}

swr_status swr_write_rankmaniac(const swr_writer *writer, swr_error *error) {
    if (writer->out.weights)
        return REFUSE("Rankmaniac lines cannot hold weights; give `unweighted` to drop them");
    TRY(refuse_names(writer->graph, ",\t\r\n", false, "Rankmaniac lines", error));
    swr_write_nodes(writer, put_rankmaniac);
    return SWR_OK;
}

swr_status swr_write_binary(const swr_writer *writer, swr_error *error) {
    SCOPED uint64_t *checksums = NULL;
    swr_binary_header header = swr_binary_describe(writer->graph);
    NEW(checksums, swr_binary_blocks(&header));
    swr_binary_write(writer->graph, checksums, writer->output);
    return SWR_OK;
}
