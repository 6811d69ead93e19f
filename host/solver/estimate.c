// The memory that a solve needs, from the counts alone.
#include "host/solver/solver.h"

int64_t swr_solve_bytes(const swr_graph *graph, swr_plan plan, int lanes, bool personalised) {
    // The scores, their scaled copy, the rows' sums, and room to put one vector in node order.
    int64_t doubles = 4 + 2 * personalised, reals = 0;
    if (swr_plan_refines(plan)) {
        // The last scores, a trial, and the safeguard's; then the residual, the correction and the
        // relaxation.
        doubles += 2 + plan.automatic;
        reals = 3 + 2 * personalised + 3 * plan.single;
        reals += plan.acceleration == SWR_ANDERSON        ? 2 * plan.depth
                 : plan.acceleration == SWR_EXTRAPOLATION ? 3
                                                          : 0;
    }
    int64_t single_weights = plan.single && graph->summary.weighted ? 4 * graph->summary.arcs : 0;
    return single_weights +
           (8 * doubles + (plan.single ? 4 : 8) * reals) * lanes * (graph->in.rows + graph->ghosts);
}

int64_t swr_memory_estimate(const swr_graph *graph, swr_backend backend) {
    // Slices pad rows, and long ones most. A card also keeps the sums of its blocks and its shares.
    const int64_t long_row = 128, card_bytes = 1 << 16;
    if (!graph) return 0;
    int64_t padding_share = graph->in.offsets && swr_csr_longest_row(&graph->in) <= long_row ? 32 : 7;
    int64_t nodes = graph->summary.nodes, arcs = graph->summary.arcs,
            arc_bytes = graph->summary.weighted ? 12 : 4;
    int64_t stored = arcs * arc_bytes + nodes * 16,
            laid_out = (arcs + arcs / padding_share) * arc_bytes + nodes * 12;
    int64_t solving = swr_solve_bytes(graph, swr_fullest_plan(graph, 1), 1, false);
    switch (backend) {
    case SWR_BACKEND_CUDA: return laid_out + arcs / 4 + solving + card_bytes;
    case SWR_BACKEND_CUSPARSE: return arcs * (arcs > INT32_MAX ? 20 : 16) + nodes * 20 + solving + card_bytes;
    case SWR_BACKEND_REFERENCE: return stored + arcs * (arc_bytes - 4) + 2 * solving;
    default: return stored + laid_out + solving;
    }
}
