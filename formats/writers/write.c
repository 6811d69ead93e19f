// From a graph to a file.
#include "formats/writers/writer.h"
#include "support/machine.h"

enum { BATCH_ARCS = 1 << 16 };

static const swr_output_format formats[] = {
    {"edges", "tsv txt el wel edges edgelist", swr_write_edges},
    {"csv", "csv", swr_write_csv},
    {"mtx", "mtx mm", swr_write_matrix_market},
    {"graphml", "xml", swr_write_graphml},
    {"rankmaniac", "", swr_write_rankmaniac},
    {"swr", "", swr_write_binary},
};

swr_status swr_find_output_format(const char *path, const char *name, const swr_output_format **format,
                                  swr_error *error) {
    swr_span whole = swr_span_of(path), extension = swr_path_extension(path);
    if (swr_span_ends(whole, ".zst") || swr_span_ends(whole, ".xz") || swr_span_ends(whole, ".bz2"))
        return REFUSE("%s: the only compression that is written is .gz; pipe - into another compressor",
                      path);
    char known[128] = "";
    for (*format = formats; *format < formats + COUNT_OF(formats); ++*format) {
        swr_span wanted = name ? swr_span_of(name) : extension;
        if (!wanted.size || swr_span_is(wanted, (*format)->name) ||
            swr_span_among(wanted, (*format)->extensions))
            return SWR_OK;
        stpcpy(stpcpy(known + strlen(known), *known ? ", " : ""), (*format)->name);
    }
    if (name) return REFUSE("\"%.40s\" is not an output format; they are %s", name, known);
    return REFUSE("%s: the extension names no format; give `output_format`, one of %s", path, known);
}

void swr_write_nodes(const swr_writer *writer, swr_formatter format) {
    const swr_graph_summary *summary = &writer->graph->summary;
    int64_t batch = BATCH_ARCS / (summary->arcs / summary->nodes + 1) + 1;
    swr_put_parallel(writer->output, summary->nodes, batch, writer->threads, format, writer);
}

swr_status swr_graph_write(const swr_graph *graph, const char *path, const char *format_name,
                           swr_error *error) {
    if (!graph || !path) return REFUSE("swr_graph_write needs a graph and a path");
    const swr_output_format *format;
    CLEANUP(swr_output_close) swr_output output = {0};
    CLEANUP(swr_csr_free) swr_csr out = {0};
    int threads = 0;
    TRY(swr_resolve_threads(&threads, error));
    TRY(swr_find_output_format(path, format_name, &format, error));
    TRY(swr_require_resident(graph, "writing a graph", error));
    TRY(swr_output_open(&output, path, error));
    if (format->write != swr_write_binary)
        TRY(swr_csr_transpose(&graph->in, graph->in.rows, threads, &out, error));
    TRY(format->write(&(swr_writer){graph, out, &output, threads, out.weights != NULL}, error));
    return swr_output_commit(&output, error);
}
