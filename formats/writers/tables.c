// The formats that give an arc a line: edge lists, CSV and Matrix Market.
#include "formats/writers/writer.h"

// A delimiter of ' ' stands for Matrix Market, which numbers the nodes from 1.
ALWAYS_INLINE void put_node(const swr_graph *graph, int32_t node, char delimiter, swr_output *output) {
    if (delimiter == ' ') swr_put_integer(output, (int64_t)node + 1);
    else if (swr_names_are_text(&graph->names)) swr_put_cell(output, swr_strings_at(&graph->names.text, node).data, delimiter);
    else swr_put_integer(output, swr_names_number(&graph->names, node));
}

ALWAYS_INLINE void put_arcs(const swr_writer *writer, int64_t first, int64_t end, char delimiter, swr_output *output) {
    const swr_csr *out = &writer->out;
    for (int64_t node = first; node < end; node++)
        for (int64_t at = out->offsets[node]; at < out->offsets[node + 1]; at++) {
            put_node(writer->graph, (int32_t)node, delimiter, output);
            swr_put_char(output, delimiter);
            put_node(writer->graph, out->columns[at], delimiter, output);
            if (out->weights) {
                swr_put_char(output, delimiter);
                swr_put_number(output, out->weights[at]);
            }
            swr_put_char(output, '\n');
        }
}

static void put_tabs(const void *writer, int64_t first, int64_t end, swr_output *output) { put_arcs(writer, first, end, '\t', output); }
static void put_commas(const void *writer, int64_t first, int64_t end, swr_output *output) { put_arcs(writer, first, end, ',', output); }
static void put_entries(const void *writer, int64_t first, int64_t end, swr_output *output) { put_arcs(writer, first, end, ' ', output); }

swr_status swr_write_edges(const swr_writer *writer, swr_error *error) {
    (void)error;
    swr_write_nodes(writer, put_tabs);
    return SWR_OK;
}

swr_status swr_write_csv(const swr_writer *writer, swr_error *error) {
    (void)error;
    swr_put_text(writer->output, writer->out.weights ? "source,target,weight\n" : "source,target\n");
    swr_write_nodes(writer, put_commas);
    return SWR_OK;
}

swr_status swr_write_matrix_market(const swr_writer *writer, swr_error *error) {
    (void)error;
    const swr_graph_summary *summary = &writer->graph->summary;
    swr_put_format(writer->output, "%%%%MatrixMarket matrix coordinate %s general\n%d %d %" PRId64 "\n",
                   writer->out.weights ? "real" : "pattern", summary->nodes, summary->nodes, summary->arcs);
    swr_write_nodes(writer, put_entries);
    return SWR_OK;
}
