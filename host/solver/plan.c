#include "host/solver/plan.h"

#include "formats/graph/shape.h"
#include "formats/layouts/colouring.h"
#include "formats/layouts/order.h"
#include "host/solver/solver.h"
#include "support/machine.h"
#include "support/number.h"

// In arcs and nodes. Below the first, a solve takes microseconds whatever is done. Below the second, it is
// still so quick that exact ties, which Gauss-Seidel would break, are worth more than its speed.
enum { FEWEST_TO_MIX = 1 << 12, FEWEST_TO_REORDER = 1 << 16 };
enum { FEWEST_TO_TRANSPOSE = 4 };
enum { TINY_ARCS = 2048, SMALL_COPY_BYTES = 16 << 20, MIXED_RESULTS = 5, MOST_COLUMN_TILES = 8 };

static int64_t work_in(const swr_graph *graph) { return graph->summary.arcs + graph->summary.nodes; }

swr_status swr_plan_core(const swr_graph *graph, swr_core *core, swr_error *error) {
    const swr_csr *in = &graph->in;
    int64_t arcs = graph->summary.arcs;
    bool small = work_in(graph) < FEWEST_TO_REORDER;
    if (in->file || graph->ghosts || (!small && swr_reciprocity(in) > 0.1)) return SWR_OK;
    // Where most arcs run one way, as citations do, the search goes on for long. Otherwise a large component
    // is likely to be most of the graph, and it stops at the first sign of one.
    bool one_way = !small && fabs(swr_sample_locality(in, NULL).forward - 0.5) > 0.2;
    int64_t most = small ? 0 : one_way ? arcs / 8 : MIN(arcs / 32, 1 << 18), inside = 0;
    TRY(swr_find_components(in, small ? 1 : SWR_SMALL_COMPONENT, most, &core->components, error));
    for (int64_t i = 0; core->components.order && i < core->components.cycles.count; i++) {
        swr_component next = core->components.cycles.items[i];
        if (next.end - next.first > SWR_SMALL_COMPONENT)
            core->span = (swr_component){core->span.end ? core->span.first : next.first, next.end};
    }
    for (int32_t place = core->span.first; place < core->span.end; place++)
        inside += swr_csr_length(in, core->components.order[place]);
    if (!core->components.order || inside > arcs / 2) swr_core_free(core);
    return SWR_OK;
}

bool swr_plan_one_pass(const swr_solver *solver, const swr_pagerank_options *options) {
    const swr_core *core = &solver->core;
    // Near rounding, only the back ends' sweeps account for it finely enough.
    return core->components.order && options->method == SWR_METHOD_AUTO && options->iterations < 0 &&
           options->tolerance * (1 - options->damping) >= 1e-13 && !swr_is_given(&options->start) &&
           (!swr_is_given(&options->dangling) || options->dangling.kind == SWR_DISTRIBUTION_SELF) &&
           options->max_sweeps >= 2 + swr_solver_verifies(solver) + (core->solver != NULL);
}

// Each of a card's column tiles costs a row about as much as a missed gather does, and the tiles must leave
// room in the cache for the arcs that stream through it.
static int column_tiles(const swr_graph *graph, const swr_matrix_request *request) {
    int64_t bytes = ((int64_t)graph->in.rows + graph->ghosts) * (int64_t)sizeof(float);
    return (int)MAX(MIN(swr_divide_up(bytes, request->cache_bytes / 4 * 3 + 1), MOST_COLUMN_TILES), 1);
}

// Tiles pay where the scores outgrow a card's cache, and neither locality nor a few busy nodes make up for
// that.
static swr_layout choose_card_layout(const swr_graph *graph, const swr_matrix_request *request,
                                     const uint32_t *ids) {
    int64_t tiles = column_tiles(graph, request);
    bool pays = tiles > 2 && swr_csr_entries(&graph->in) > tiles * graph->in.rows &&
                swr_miss_rate(&graph->in, ids) > 0.4 && !swr_is_skewed(graph);
    // One thread deals a row's arcs out to the tiles.
    return pays && swr_csr_longest_row(&graph->in) < 1 << 14 ? SWR_LAYOUT_TILES : SWR_LAYOUT_SELL;
}

// Slices win while the scores that a row reads are in cache, because the graph is small or its order is
// local; otherwise tiles do. CSR needs no copy.
static swr_layout choose_layout(const swr_graph *graph, const swr_tuning *tuning,
                                const swr_matrix_request *request, const uint32_t *ids) {
    int64_t arcs = swr_csr_entries(&graph->in), columns = (int64_t)graph->in.rows + graph->ghosts;
    if (request->vendor) return SWR_LAYOUT_CSR;
    if (request->outline) return choose_card_layout(graph, request, ids);
    if (arcs < TINY_ARCS) return SWR_LAYOUT_CSR;
    if (5 * arcs > SMALL_COPY_BYTES && 5 * arcs + SWR_SOLVE_BYTES_A_NODE * columns > swr_memory_available())
        return SWR_LAYOUT_CSR;
    // Misses that the last-level cache serves are cheap enough up to about twice a core's own.
    int64_t cache = tuning->cache_bytes ? tuning->cache_bytes : swr_core_cache_bytes();
    bool fits = columns * (int64_t)sizeof(float) <= 2 * cache;
    return fits || swr_miss_rate(&graph->in, ids) < 0.4 ? SWR_LAYOUT_SELL : SWR_LAYOUT_TILES;
}

// Integer ids often carry a locality that the order of first appearance has lost.
static const uint32_t *local_ids(const swr_graph *graph, bool symmetric) {
    const uint32_t *ids = graph->names.numbers;
    if (!ids || work_in(graph) < FEWEST_TO_REORDER) return NULL;
    // In a directed graph they tend to follow the arcs too, which saves sweeps, so less of a gain will do.
    double gain =
        swr_sample_locality(&graph->in, NULL).distance - swr_sample_locality(&graph->in, ids).distance;
    return gain > (symmetric ? 1 : 0.2) ? ids : NULL;
}

bool swr_has_neighbourhoods(const swr_graph *graph) {
    double bits = fmin(swr_sample_locality(&graph->in, NULL).distance,
                       swr_sample_locality(&graph->in, graph->names.numbers).distance);
    if (bits < 0.55 * log2(graph->summary.nodes)) return true;
    // However a map is numbered, it has few arcs a node, and no hubs.
    bool flat = graph->summary.arcs < 4 * (int64_t)graph->summary.nodes;
    for (int32_t node = 0; flat && node < graph->in.rows; node++)
        flat = swr_csr_length(&graph->in, node) <= 32;
    return flat;
}

double swr_plan_push(const swr_solver *solver, const swr_pagerank_options *options, int64_t count) {
    const swr_graph *graph = solver->graph;
    if (graph->in.file || graph->ghosts || work_in(graph) < FEWEST_TO_REORDER || options->iterations >= 0 ||
        swr_is_given(&options->start) || solver->options.precision == SWR_PRECISION_SINGLE ||
        options->tolerance * (1 - options->damping) < 1e-13)
        return 0;
    // Finding the out-arcs takes about a fifth of a solve. A few queries repay that; one, only if it is
    // local.
    bool repaid = solver->local_queries + count >= FEWEST_TO_TRANSPOSE;
    if (!repaid && (solver->core.components.order || !swr_has_neighbourhoods(graph))) return 0;
    if (!solver->out.offsets &&
        graph->summary.arcs * (graph->in.weights ? 14 : 6) > swr_memory_available() / 2)
        return 0;
    double sweeps = 4 + log(fmin(options->tolerance, 0.1)) / log(fmax(options->damping, 0.1)) / 5;
    double budget = sweeps * 0.6 * ((double)graph->summary.arcs + 3.0 * graph->summary.nodes);
    // A lone push has one thread, and sweeps have all.
    return solver->table->gpu ? budget / (count > 1 ? 8 : 32)
           : count > 1        ? budget
                              : 1.5 * budget / solver->options.threads;
}

swr_status swr_plan_layout(const swr_graph *graph, const swr_tuning *tuning, swr_matrix_request *request,
                           int32_t **order, swr_layout_plan *plan, swr_error *error) {
    *plan = (swr_layout_plan){.order = "as numbered"};
    if (graph->in.file) {
        if (request->kind != SWR_LAYOUT_AUTO && request->kind != SWR_LAYOUT_CSR)
            return FAIL(SWR_ERROR_MEMORY,
                        "the arcs do not fit in memory, and can be streamed only in the csr layout");
        request->kind = SWR_LAYOUT_CSR;
        return SWR_OK;
    }
    bool large = work_in(graph) >= FEWEST_TO_REORDER, symmetric = large && swr_reciprocity(&graph->in) > 0.98;
    const uint32_t *ids = local_ids(graph, symmetric);
    if (request->kind == SWR_LAYOUT_AUTO) request->kind = choose_layout(graph, tuning, request, ids);
    if (request->kind == SWR_LAYOUT_CSR || request->kind == SWR_LAYOUT_ELL) return SWR_OK;
    if (request->outline && request->kind == SWR_LAYOUT_TILES)
        request->column_tiles = MAX(column_tiles(graph, request), 2);
    if (request->kind == SWR_LAYOUT_TILES && !request->outline && swr_is_skewed(graph)) {
        plan->order = "by out-degree";
        TRY(swr_order_by_out_degree(graph, order, error));
    } else if (ids) {
        plan->order = "by id";
        TRY(swr_order_by_id(graph, order, error));
    }
    bool in_turns = request->kind == SWR_LAYOUT_SELL && request->blocks && large;
    // A dense graph would need too many colours.
    plan->coloured = in_turns && symmetric && !graph->ghosts && !request->window &&
                     graph->summary.arcs < 8 * (int64_t)graph->summary.nodes;
    if (plan->coloured) {
        plan->order = ids ? "by colour and id" : "by colour";
        request->window = SWR_BLOCK_WINDOW;
        TRY(swr_order_by_colour(&graph->in, request, order, error));
    } else if (in_turns && swr_sample_locality(&graph->in, ids).forward < 1.0 / 3) {
        // Gauss-Seidel carries a new score only along arcs that lead forward.
        plan->order = ids ? "by falling id" : "reversed";
        TRY(swr_reverse_order(graph, order, error));
    }
    request->order = *order;
    return SWR_OK;
}

swr_status swr_plan_method(const swr_solver *solver, const swr_pagerank_options *options, int lanes,
                           swr_strategy *s, swr_error *error) {
    const swr_graph *graph = solver->graph;
    const swr_backend_table *table = solver->table;
    swr_method method = options->iterations >= 0 ? SWR_METHOD_POWER : options->method;
    if (method == SWR_METHOD_GAUSS_SEIDEL && !table->gauss_seidel)
        return REFUSE("cuSPARSE multiplies all rows at once, so the cusparse back end has no Gauss-Seidel");
    // Where memory allows only plain steps, nothing automatic asks for more.
    bool streams = solver->matrix.borrowed && graph->in.file,
         lean = streams && graph->mapped_bytes + (int64_t)SWR_SOLVE_BYTES_A_NODE * graph->summary.nodes >
                               graph->memory_limit;
    bool large = work_in(graph) >= FEWEST_TO_REORDER && !lean, automatic = method == SWR_METHOD_AUTO && !lean;
    *s = (swr_strategy){.extrapolates = method == SWR_METHOD_EXTRAPOLATED, .depth = MIXED_RESULTS};
    // Mixing after every second sweep costs half as much, and gains nearly the same. In a batch it costs
    // more, beside the arcs.
    s->stride = graph->summary.arcs >= 20 * (int64_t)graph->summary.nodes * (lanes > 1 ? 4 : 1) ? 1 : 2;
    // A float cannot tell a damping very near 1 from 1, and a streamed graph has no float weights.
    s->single = !(streams && swr_csr_weighted(&graph->in)) &&
                (solver->options.precision == SWR_PRECISION_SINGLE ||
                 (solver->options.precision == SWR_PRECISION_AUTO && large && options->iterations < 0 &&
                  options->damping < 0.9999 && table->id != SWR_BACKEND_REFERENCE));
    s->gauss_seidel = method == SWR_METHOD_GAUSS_SEIDEL || (automatic && large && table->gauss_seidel);
    s->relaxes = s->gauss_seidel || method == SWR_METHOD_JACOBI;
    s->mixes = method == SWR_METHOD_ANDERSON                  ? SWR_YES
               : automatic && work_in(graph) >= FEWEST_TO_MIX ? SWR_AUTO
                                                              : SWR_NO;
    // On an undirected graph with colours, over-relaxing gains about as much as mixing does, and needs no
    // pass of its own.
    if (automatic && s->gauss_seidel && solver->plan.coloured)
        s->overshoot = 2 / (1 + sqrt(1 - options->damping * options->damping)) - 1;
    s->linear = method == SWR_METHOD_JACOBI || s->overshoot > 0;
    s->corrects = s->single || s->relaxes || s->extrapolates || s->mixes != SWR_NO;
    s->cold = automatic && s->single && !swr_is_given(&options->start);
    return SWR_OK;
}

enum { PLAN_BYTES = sizeof((swr_ranking_summary *)0)->plan };

void swr_describe_sweeps(const swr_solver *solver, const swr_strategy *s, bool corrected, bool mixed,
                         char *plan) {
    snprintf(plan, PLAN_BYTES, "all nodes in the loop, %s, in the %s layout; %s sweeps%s in %s precision",
             solver->plan.order ? solver->plan.order : "as numbered", swr_layout_name(solver->summary.layout),
             !corrected || !s->relaxes ? "power"
             : s->gauss_seidel         ? "Gauss-Seidel"
                                       : "Jacobi",
             mixed              ? ", mixed,"
             : !corrected       ? ""
             : s->overshoot > 0 ? ", over-relaxed,"
             : s->extrapolates  ? ", extrapolated,"
                                : "",
             corrected && s->single ? "single and double" : "double");
}

void swr_describe_one_pass(const swr_solver *solver, const char *core_plan, char *plan) {
    const swr_core *core = &solver->core;
    if (*core_plan)
        snprintf(plan, PLAN_BYTES, "one pass in the order of the components; %s%.150s",
                 swr_format_count(core->span.end - core->span.first).text, strchr(core_plan, ' '));
    else
        snprintf(plan, PLAN_BYTES,
                 "one pass in the order of the components, in double precision; no node in the loop");
}
