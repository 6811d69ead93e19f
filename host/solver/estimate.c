// The memory of a default solve, from the counts alone.
#include "host/solver/solver.h"

int64_t swr_memory_estimate(const swr_graph *graph, swr_backend backend) {
    if (!graph) return 0;
    // Two double vectors and the scaled copies; in single, those again, a residual, and Anderson's history.
    const int64_t double_vectors = 8 * 6, single_vectors = 4 * 16, nodes = graph->summary.nodes,
                  arcs = graph->summary.arcs;
    bool weighted = swr_csr_weighted(&graph->in);
    int64_t stored = arcs * (weighted ? 12 : 4) + nodes * 16,
            laid_out = (arcs + arcs / 16) * (weighted ? 16 : 4);
    switch (backend) {
    case SWR_BACKEND_CUDA: return laid_out + nodes * (double_vectors + single_vectors);
    case SWR_BACKEND_CUSPARSE:
        return arcs * (arcs > INT32_MAX ? 20 : 16) + nodes * (8 + double_vectors + single_vectors);
    case SWR_BACKEND_REFERENCE: return stored + arcs * (weighted ? 8 : 0) + nodes * (48 + 2 * single_vectors);
    default: return stored + laid_out + nodes * (16 + double_vectors + single_vectors);
    }
}
