// The baseline: textbook power iteration in double precision on all threads, as graph benchmark suites write
// it, stopped at the same bound. It times the iteration alone, and prints JSON.
#include "formats/graph/graph.h"

#include <omp.h>

static double sweep(const swr_graph *graph, double damping, double *scores, double *shares) {
    const swr_csr in = graph->in;
    const double *out_weight = graph->out_weight;
    double dangling = 0, change = 0;
#pragma omp parallel for reduction(+ : dangling)
    for (int32_t node = 0; node < in.rows; node++) {
        if (out_weight[node] == 0)
            dangling += scores[node];
        else
            shares[node] = scores[node] / out_weight[node];
    }
    double base = (1 - damping + damping * dangling) / in.rows;
#pragma omp parallel for reduction(+ : change) schedule(dynamic, 1024)
    for (int32_t node = 0; node < in.rows; node++) {
        double sum = 0;
        for (int64_t at = in.offsets[node]; at < in.offsets[node + 1]; at++) sum += shares[in.columns[at]];
        change += fabs(base + damping * sum - scores[node]);
        scores[node] = base + damping * sum;
    }
    return change;
}

static swr_status measure(const char *path, swr_error *error) {
    const double damping = 0.85, bound = 1e-8;
    SCOPED_GRAPH *graph = NULL;
    SCOPED double *scores = NULL, *shares = NULL;
    TRY(swr_graph_read(path,
                       &(swr_graph_options){sizeof(swr_graph_options),
                                            .id_range = !swr_span_ends(swr_span_of(path), ".swr")},
                       &graph, error));
    if (graph->in.weights) return REFUSE("the plain loop takes no weights");
    NEW(scores, graph->in.rows);
    NEW_ZEROED(shares, graph->in.rows);
    for (int32_t node = 0; node < graph->in.rows; node++) scores[node] = 1.0 / graph->in.rows;
    double start = omp_get_wtime();
    int sweeps = 1;
    while (damping * sweep(graph, damping, scores, shares) > bound * (1 - damping)) sweeps++;
    printf("{\"seconds\": %g, \"sweeps\": %d}\n", omp_get_wtime() - start, sweeps);
    return SWR_OK;
}

int main(int argc, char **argv) {
    swr_error error = {.message = "give an edge list whose nodes are numbered from 0"};
    if (argc == 2 && measure(argv[1], &error) == SWR_OK) return 0;
    fprintf(stderr, "plain: %s\n", error.message);
    return 1;
}
