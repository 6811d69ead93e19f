#include "host/solver/plan.h"

#include "formats/graph/shape.h"
#include "formats/layouts/order.h"
#include "host/solver/solver.h"
#include "support/machine.h"
#define KNOB(name, value) (getenv(name) ? atof(getenv(name)) : (value))

// In arcs and nodes. Below the first, a solve takes microseconds whatever is done. Below the second, it is
// still so quick that exact ties, which Gauss-Seidel would break, are worth more than its speed.
enum { FEWEST_TO_MIX = 1 << 12, FEWEST_TO_REORDER = 1 << 16 };
enum { TINY_ARCS = 2048, SMALL_COPY_BYTES = 16 << 20, MIXED_RESULTS = 5 };

static int64_t work_in(const swr_graph *graph) { return graph->summary.arcs + graph->summary.nodes; }

// Slices win while the scores that a row reads are in cache, because the graph is small or its order is
// local; otherwise tiles do. CSR needs no copy.
static swr_layout choose_layout(const swr_graph *graph, const swr_tuning *tuning,
                                const swr_matrix_request *request, const uint32_t *ids) {
    int64_t arcs = swr_csr_entries(&graph->in), columns = (int64_t)graph->in.rows + graph->ghosts;
    if (request->vendor) return SWR_LAYOUT_CSR;
    if (!request->tiles) return SWR_LAYOUT_SELL;
    if (arcs < TINY_ARCS) return SWR_LAYOUT_CSR;
    if (5 * arcs > SMALL_COPY_BYTES && 5 * arcs + SWR_SOLVE_BYTES_A_NODE * columns > swr_memory_available())
        return SWR_LAYOUT_CSR;
    // Misses that the last-level cache serves are cheap enough up to about twice a core's own.
    int64_t cache = tuning->cache_bytes ? tuning->cache_bytes : swr_core_cache_bytes();
    bool fits = columns * (int64_t)sizeof(float) <= 2 * cache;
    return fits || swr_miss_rate(&graph->in, ids) < 0.4 ? SWR_LAYOUT_SELL : SWR_LAYOUT_TILES;
}

// Integer ids often carry a locality that the order of first appearance has lost.
static const uint32_t *local_ids(const swr_graph *graph) {
    const uint32_t *ids = graph->names.numbers;
    if (!ids || work_in(graph) < FEWEST_TO_REORDER) return NULL;
    if (getenv("IDS")) return atoi(getenv("IDS")) ? ids : NULL;
    return swr_sample_locality(&graph->in, ids).distance + 0.5 < swr_sample_locality(&graph->in, NULL).distance ? ids : NULL;
}

swr_status swr_plan_layout(const swr_graph *graph, const swr_tuning *tuning, swr_matrix_request *request,
                           int32_t **order, swr_layout_plan *plan, swr_error *error) {
    *plan = (swr_layout_plan){.order = "as numbered"};
    if (graph->in.file) {
        if (request->kind != SWR_LAYOUT_AUTO && request->kind != SWR_LAYOUT_CSR)
            return FAIL(SWR_ERROR_MEMORY, "the arcs do not fit in memory, and can be streamed only in the csr layout");
        request->kind = SWR_LAYOUT_CSR;
        return SWR_OK;
    }
    const uint32_t *ids = local_ids(graph);
    if (request->kind == SWR_LAYOUT_AUTO) request->kind = choose_layout(graph, tuning, request, ids);
    if (request->kind == SWR_LAYOUT_CSR || request->kind == SWR_LAYOUT_ELL) return SWR_OK;
    if (request->kind == SWR_LAYOUT_TILES && swr_is_skewed(graph)) {
        plan->order = "by out-degree";
        TRY(swr_order_by_out_degree(graph, order, error));
    } else if (ids) {
        plan->order = "by id";
        TRY(swr_order_by_id(graph, order, error));
    }
    if (request->kind == SWR_LAYOUT_SELL && request->blocks && work_in(graph) >= FEWEST_TO_REORDER) {
        request->far_lanes = plan->symmetric = swr_reciprocity(&graph->in) > 0.98;
        // Gauss-Seidel carries a new score only along arcs that lead forward.
        if (KNOB("REV", swr_sample_locality(&graph->in, ids).forward < 0.4)) {
            plan->order = ids ? "by falling id" : "reversed";
            TRY(swr_reverse_order(graph, order, error));
        }
    }
    request->order = *order;
    return SWR_OK;
}

// Mixing passes over two vectors for each result. A sweep costs about four such elements for each arc.
static int mixing_stride(const swr_solver *solver, int depth) {
    double rows = solver->graph->summary.nodes,
           cost = rows * (2 * depth + 6) / (4 * (double)solver->graph->summary.arcs + 12 * rows);
    return KNOB("STRIDE", (int)ceil(cost / 0.35));
}

swr_status swr_plan_method(const swr_solver *solver, const swr_pagerank_options *options, int lanes,
                           swr_strategy *s, swr_error *error) {
    const swr_graph *graph = solver->graph;
    const swr_backend_table *table = solver->table;
    swr_method method = options->iterations >= 0 ? SWR_METHOD_POWER : options->method;
    if (method == SWR_METHOD_GAUSS_SEIDEL && !table->gauss_seidel)
        return FAIL(solver->options.backend == SWR_BACKEND_AUTO ? SWR_ERROR_DEVICE : SWR_ERROR_INPUT,
                    "Gauss-Seidel takes rows in order, so only the openmp and reference back ends have it");
    // Where memory allows only plain steps, nothing automatic asks for more.
    bool streams = solver->matrix.borrowed && graph->in.file,
         lean = streams && graph->mapped_bytes + (int64_t)SWR_SOLVE_BYTES_A_NODE * graph->summary.nodes > graph->memory_limit;
    bool large = work_in(graph) >= FEWEST_TO_REORDER && !lean, automatic = method == SWR_METHOD_AUTO && !lean;
    *s = (swr_strategy){.extrapolates = method == SWR_METHOD_EXTRAPOLATED, .depth = KNOB("DEPTH", MIXED_RESULTS)};
    s->stride = mixing_stride(solver, s->depth);
    // A float cannot tell a damping very near 1 from 1, and a streamed graph has no float weights.
    s->single = !(streams && swr_csr_weighted(&graph->in)) &&
                (solver->options.precision == SWR_PRECISION_SINGLE ||
                 (solver->options.precision == SWR_PRECISION_AUTO && large && options->iterations < 0 &&
                  options->damping < 0.9999 && table->id != SWR_BACKEND_REFERENCE));
    s->gauss_seidel = KNOB("GS", method == SWR_METHOD_GAUSS_SEIDEL || (automatic && large && table->gauss_seidel));
    s->relaxes = s->gauss_seidel || method == SWR_METHOD_JACOBI;
    s->mixes = method == SWR_METHOD_ANDERSON                  ? SWR_YES
               : automatic && work_in(graph) >= FEWEST_TO_MIX ? SWR_AUTO
                                                              : SWR_NO;
    // On an undirected graph, over-relaxing gains about as much as mixing does, and needs no pass of its own.
    if (automatic && s->gauss_seidel && KNOB("SOR", solver->plan.symmetric && s->stride > 1))
        s->overshoot = KNOB("OMEGA", 2 / (1 + sqrt(1 - options->damping * options->damping))) - 1;
    // A batch is bound by memory, and the linear form need not read its teleport vectors.
    s->linear = method == SWR_METHOD_JACOBI || s->overshoot > 0 || (automatic && s->gauss_seidel && lanes > 1);
    s->corrects = s->single || s->relaxes || s->extrapolates || s->mixes != SWR_NO;
    s->cold = KNOB("COLD", automatic && s->single && lanes == 1 && !swr_is_given(&options->start));
    return SWR_OK;
}
