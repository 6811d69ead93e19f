#include "host/solver/policy.h"

#include "formats/graph/shape.h"
#include "formats/layouts/colouring.h"
#include "formats/layouts/order.h"
#include "host/solver/solver.h"
#include "support/machine.h"

// ---- The method ----

// In arcs and nodes. Below the first, a solve takes microseconds whatever is done. Below the second, it is
// still so quick that exact ties, which Gauss-Seidel would break, are worth more than its speed.
enum { FEWEST_TO_ACCELERATE = 1 << 12, FEWEST_TO_REORDER = 1 << 16 };
// With fewer arcs a node, Anderson's passes weigh as much as a sweep, so it takes two sweeps to each: that is
// a fifth quicker on linux-symbols. With more, ego-twitter would take 28 sweeps for 25.
enum { DENSE_DEGREE = 12, DENSE_DEGREE_IN_BATCH = 80 };
// With so many scores in a vector, a shorter history is as quick on linux-symbols, and saves 16 bytes for
// each.
enum { MANY_SCORES = 1 << 21, SHORT_DEPTH = 3 };
// Each doubles a trial, so this is at most 1,280 sweeps.
enum { MOST_RETRIALS = 6 };
// A float cannot tell a higher damping from 1 well enough.
static const double most_single_damping = 0.9999;

static bool is_large(const swr_graph *graph) { return swr_work_in(graph) >= FEWEST_TO_REORDER; }
static double mean_degree(const swr_graph *graph) {
    return (double)graph->summary.arcs / graph->summary.nodes;
}

static swr_plan plan_named(swr_method method) {
    switch (method) {
    case SWR_METHOD_JACOBI: return (swr_plan){SWR_JACOBI_SWEEPS};
    case SWR_METHOD_GAUSS_SEIDEL: return (swr_plan){SWR_GAUSS_SEIDEL_SWEEPS};
    case SWR_METHOD_EXTRAPOLATED: return (swr_plan){SWR_POWER_SWEEPS, SWR_EXTRAPOLATION};
    case SWR_METHOD_ANDERSON: return (swr_plan){SWR_POWER_SWEEPS, SWR_ANDERSON};
    default: return (swr_plan){SWR_POWER_SWEEPS};
    }
}

swr_plan swr_fullest_plan(const swr_graph *graph, int lanes) {
    int stride = mean_degree(graph) >= (lanes > 1 ? DENSE_DEGREE_IN_BATCH : DENSE_DEGREE) ? 1 : 2;
    bool many = stride > 1 && (int64_t)graph->summary.nodes * lanes >= MANY_SCORES;
    return (swr_plan){
        SWR_GAUSS_SEIDEL_SWEEPS, SWR_ANDERSON, true, true, stride, many ? SHORT_DEPTH : SWR_ANDERSON_DEPTH};
}

static bool fits_card(const swr_solver *solver, const swr_pagerank_options *options, swr_plan plan,
                      int lanes) {
    bool personalised = lanes > 1 || swr_is_given(&options->teleport) || swr_is_given(&options->dangling);
    return !solver->table->gpu || swr_solve_bytes(solver->graph, plan, lanes, personalised) <= solver->room;
}

swr_status swr_choose_plan(const swr_solver *solver, const swr_pagerank_options *options, int lanes,
                           swr_plan *plan, swr_error *error) {
    const swr_graph *graph = solver->graph;
    if (options->method == SWR_METHOD_GAUSS_SEIDEL && !solver->table->gauss_seidel)
        return REFUSE("cuSPARSE multiplies all rows at once, so the cusparse back end has no Gauss-Seidel");
    bool streams = solver->matrix.borrowed && graph->in.file;
    bool has_room =
        !streams ||
        graph->mapped_bytes + (int64_t)SWR_SOLVE_BYTES_A_NODE * graph->summary.nodes <= graph->memory_limit;
    bool may_choose = has_room && options->iterations < 0;
    *plan = plan_named(options->method);
    plan->stride = swr_fullest_plan(graph, lanes).stride;
    plan->depth = swr_fullest_plan(graph, lanes).depth;
    // Single precision is a fifth to a third quicker on every large graph.
    plan->single = solver->options.precision == SWR_PRECISION_AUTO
                       ? may_choose && is_large(graph) && options->damping < most_single_damping &&
                             solver->table->id != SWR_BACKEND_REFERENCE
                       : solver->options.precision == SWR_PRECISION_SINGLE;
    // Streamed weights are doubles.
    if (streams && swr_csr_weighted(&graph->in)) plan->single = false;
    swr_plan asked = *plan;
    if (options->method == SWR_METHOD_AUTO && may_choose && swr_work_in(graph) >= FEWEST_TO_ACCELERATE) {
        plan->automatic = true;
        if (is_large(graph) && solver->table->gauss_seidel) plan->splitting = SWR_GAUSS_SEIDEL_SWEEPS;
        // SOR needs true Gauss-Seidel order, and then no history: road-fla takes 22 sweeps for Anderson's 31.
        plan->acceleration = solver->row_order.coloured ? SWR_SOR : SWR_ANDERSON;
        // A full card gives up the history first, and then single precision.
        if (!fits_card(solver, options, *plan, lanes)) plan->acceleration = SWR_UNACCELERATED;
    }
    if (!fits_card(solver, options, *plan, lanes)) {
        *plan = asked;
        plan->single &= solver->options.precision == SWR_PRECISION_SINGLE;
    }
    return SWR_OK;
}

// Near a damping of 1, a short trial says little. So the default's gets longer, until power iteration would
// halve the residual in it; otherwise cnr-2000 at 0.999 takes ten times the sweeps.
swr_plan swr_next_plan(swr_plan plan, double damping) {
    if (plan.automatic && plan.acceleration == SWR_ANDERSON &&
        pow(damping, SWR_TRIAL_SWEEPS << plan.retrials) > 0.5 && plan.retrials < MOST_RETRIALS)
        plan.retrials++;
    else if (plan.acceleration == SWR_SOR)
        plan.acceleration = SWR_ANDERSON;
    else if (plan.acceleration != SWR_UNACCELERATED && plan.splitting == SWR_GAUSS_SEIDEL_SWEEPS)
        plan.acceleration = SWR_UNACCELERATED;
    else
        plan = (swr_plan){SWR_POWER_SWEEPS};
    return plan;
}

// The equation's condition number is about 1 / (1 - damping), and sweeps stall at a few roundings times that.
double swr_refinement_reach(swr_plan plan, double damping) {
    const double single_noise = 4.5e-7, double_reach = 1e-13, least_useful = 0.01;
    return plan.single ? fmin(single_noise / (1 - damping), least_useful) : double_reach;
}

// ---- The route ----

// Finding the out-arcs takes about a fifth of a solve. This many queries repay that on any graph; one does so
// only on a graph with neighbourhoods, such as cnr-2000.
enum { FEWEST_TO_TRANSPOSE = 4 };
// A batch's sweep costs about three lone ones on cnr-2000, and its vectors this much for each lane.
enum { FEWEST_FOR_LANES = 3, BATCH_BYTES_A_SLOT = 128 };

// Only the back ends' sweeps account for rounding finely enough to prove less than this.
static bool is_near_rounding(const swr_pagerank_options *options) {
    return options->tolerance * (1 - options->damping) < 1e-13;
}

// Solving directly halves the time on metamath. Elsewhere the search soon meets a large component, and stops.
// Elimination leaves 1% of linux-symbols' nodes. It would leave over a third of korean-words', and there its
// weights would cost more than it saves. A sparse Kronecker graph has such nodes, but its arcs pass them by.
swr_status swr_choose_route(swr_solver *solver, swr_error *error) {
    const double least_nodes = 0.8, least_arcs = 0.5;
    const swr_graph *graph = solver->graph;
    if (graph->in.file || graph->ghosts || solver->options.layout != SWR_LAYOUT_AUTO ||
        solver->options.precision == SWR_PRECISION_SINGLE || solver->tuning.whole)
        return SWR_OK;
    TRY(swr_find_components(&graph->in, graph->out_weight, is_large(graph) ? SWR_SMALL_COMPONENT : 1,
                            &solver->components, error));
    if (solver->components.order || !is_large(graph) || graph->in.weights) return SWR_OK;
    swr_eliminable share = swr_sample_eliminable(graph);
    solver->reducible = share.nodes >= least_nodes && share.arcs >= least_arcs;
    return SWR_OK;
}

// Both routes start from nothing, and need dangling score to change only the scale.
static bool takes_short_cuts(const swr_pagerank_options *options) {
    return options->method == SWR_METHOD_AUTO && options->iterations < 0 && !is_near_rounding(options) &&
           !swr_is_given(&options->start) &&
           (!swr_is_given(&options->dangling) || options->dangling.kind == SWR_DISTRIBUTION_SELF);
}

bool swr_solves_directly(const swr_solver *solver, const swr_pagerank_options *options) {
    return solver->components.order && takes_short_cuts(options) &&
           options->max_sweeps >= 2 + swr_solver_verifies(solver);
}

bool swr_solves_reduced(const swr_solver *solver, const swr_pagerank_options *options) {
    return solver->reducible && takes_short_cuts(options) && !swr_is_given(&options->dangling) &&
           !swr_is_given(&options->resume) && options->damping > 0 &&
           options->max_sweeps > SWR_HEAD_START + 2;
}

// An arc with a weight takes twice as long to sweep, and 28 bytes once it is laid out. They must fit into
// what sweeps over the whole graph would have taken.
int64_t swr_most_reduced_arcs(const swr_graph *graph) {
    const int64_t bytes_an_arc = 28,
                  room = (int64_t)SWR_SOLVE_BYTES_A_NODE / 2 * graph->summary.nodes + 4 * graph->summary.arcs;
    return MIN(swr_work_in(graph) / 2, MIN(room, swr_memory_available() / 2) / bytes_an_arc);
}

// Whether what lies near a node is a small part of the graph. In cnr-2000 the ends of an arc differ in under
// half the bits of a node's number; road-fla, however it is numbered, has few arcs a node and no hubs.
static bool has_neighbourhoods(const swr_graph *graph) {
    const double local_share_of_bits = 0.55, map_degree = 4, map_hub = 32;
    double bits = fmin(swr_sample_locality(&graph->in, NULL).distance,
                       swr_sample_locality(&graph->in, graph->names.numbers).distance);
    return bits < local_share_of_bits * log2(graph->summary.nodes) ||
           (mean_degree(graph) < map_degree && (double)swr_csr_longest_row(&graph->in) <= map_hub);
}

// A push may cost what sweeps would. The figures are fitted to batches on the eight small real graphs.
double swr_push_budget(const swr_solver *solver, const swr_pagerank_options *options, int64_t count) {
    const double gain_over_power = 5, fixed_sweeps = 4, swept_arc = 0.6, arcs_a_row = 3;
    const swr_graph *graph = solver->graph;
    if (graph->in.file || graph->ghosts || !is_large(graph) || options->iterations >= 0 ||
        swr_is_given(&options->start) || swr_is_given(&options->resume) ||
        solver->options.precision == SWR_PRECISION_SINGLE || is_near_rounding(options))
        return 0;
    if (solver->local_queries + count < FEWEST_TO_TRANSPOSE &&
        (solver->components.order || !has_neighbourhoods(graph)))
        return 0;
    int64_t out_arc_bytes = graph->summary.arcs * (graph->in.weights ? 14 : 6);
    if (!solver->out.offsets && out_arc_bytes > swr_memory_available() / 2) return 0;
    double power_sweeps = log(fmin(options->tolerance, 0.1)) / log(fmax(options->damping, 0.1));
    double budget = (fixed_sweeps + power_sweeps / gain_over_power) * swept_arc *
                    ((double)graph->summary.arcs + arcs_a_row * graph->summary.nodes);
    // A card sweeps faster; and a lone push has one thread, where sweeps have all.
    if (solver->table->gpu) return budget / (count > 1 ? 8 : 32);
    return count > 1 ? budget : 1.5 * budget / solver->options.threads;
}

int swr_choose_lanes(const swr_solver *solver, int64_t count) {
    int lanes = solver->device->batch_lanes;
    bool fits = solver->matrix.slots * lanes * BATCH_BYTES_A_SLOT <= solver->device->spare_bytes;
    return fits && count >= FEWEST_FOR_LANES ? lanes : 1;
}

// A context takes up to a quarter of a second. The rest is for each arc: sending it, from the host's share on
// kronecker-22; and one thread's whole solve on the small real graphs, of which memory serves some 16 at
// once. A card's solve has not been measured, and is taken to be a tenth of those 16 threads'.
const char *swr_reason_against_card(const swr_solver *solver) {
    const double start_seconds = 0.25, upload_seconds = 2e-9, thread_seconds = 50e-9, most_threads = 16;
    double arcs = (double)solver->graph->summary.arcs, solves = (double)MAX(solver->options.solves, 1);
    double on_cpu = solves * arcs * thread_seconds / fmin(solver->options.threads, most_threads);
    double on_card = start_seconds + arcs * (upload_seconds + solves * thread_seconds / most_threads / 10);
    if (solver->options.layout == SWR_LAYOUT_TILES) return "tiles are a layout for the CPU";
    if (on_cpu < on_card && !swr_named_plugin())
        return "the CPU will be done before a GPU has started and taken the graph";
    return NULL;
}

// ---- Updates ----

// On cnr-2000 a push wins after 30 changes, and loses after 3,000. Each share is of the nodes or the arcs.
enum { PUSH_SHARE = 2000, FEW_TOUCHED = 16 };
// Patches are swept on one thread, so on cnr-2000 a new layout is quicker after 100,000 changes; and after
// 300,000 the old scores are no better a start than none.
enum { PATCH_SHARE = 16, COLD_SHARE = 8, FEW_PATCHED = 4096 };

bool swr_update_should_push(const swr_overlay *overlay, bool resident) {
    int64_t touched = 0;
    for (int64_t id = 0; id < overlay->ids.count; id++) touched += overlay->ids.items[id].touched;
    if (touched > overlay->ids.count / PUSH_SHARE + FEW_TOUCHED) return false;
    return resident || (touched && overlay->base->summary.arcs && has_neighbourhoods(overlay->base));
}

bool swr_update_should_start_afresh(const swr_overlay *overlay) {
    return overlay->patches.count > overlay->ids.count / COLD_SHARE + FEW_PATCHED;
}

bool swr_update_should_merge(const swr_overlay *overlay, int64_t patched_arcs) {
    return patched_arcs > overlay->base->summary.arcs / PATCH_SHARE + FEW_PATCHED;
}

// ---- The layout ----

// Below the first, laying out takes longer than solving. A copy below the second always finds room.
enum { TINY_ARCS = 2048, SMALL_COPY_BYTES = 16 << 20 };
// On a card, each tile costs a row about as much as a missed gather, and one thread deals a row's arcs out.
enum { MOST_COLUMN_TILES = 8, LONGEST_TILED_ROW = 1 << 14 };
// A denser graph, such as ego-twitter, would need more than the eight colours that there are.
enum { MOST_COLOURED_DEGREE = 8 };
// Tiles pay where more reads than this miss the cache: on uniform-22 all do, and on road-fla few.
static const double tiled_miss_rate = 0.4;
// But they move a score only one step along a chain of nodes in each sweep, and CSR to its end. In
// korean-words, where two nodes in a hundred lie on chains, that is 18 sweeps for 51.
static const double chained_share = 0.005;

// The tiles must leave room in the cache for the arcs that stream through it.
static int column_tiles(const swr_graph *graph, const swr_matrix_request *request) {
    int64_t bytes = ((int64_t)graph->in.rows + graph->ghosts) * (int64_t)sizeof(float);
    return (int)MAX(MIN(swr_divide_up(bytes, request->cache_bytes / 4 * 3 + 1), MOST_COLUMN_TILES), 1);
}

static swr_layout card_layout(const swr_graph *graph, const swr_matrix_request *request,
                              const uint32_t *ids) {
    int64_t tiles = column_tiles(graph, request);
    bool pays = tiles > 2 && swr_csr_entries(&graph->in) > tiles * graph->in.rows &&
                swr_miss_rate(&graph->in, ids) > tiled_miss_rate && !swr_is_skewed(graph);
    return pays && swr_csr_longest_row(&graph->in) < LONGEST_TILED_ROW ? SWR_LAYOUT_TILES : SWR_LAYOUT_SELL;
}

static swr_layout cpu_layout(const swr_graph *graph, const swr_tuning *tuning, const uint32_t *ids) {
    int64_t arcs = swr_csr_entries(&graph->in), columns = (int64_t)graph->in.rows + graph->ghosts,
            copy_bytes = 5 * arcs;
    if (arcs < TINY_ARCS || (copy_bytes > SMALL_COPY_BYTES &&
                             copy_bytes + SWR_SOLVE_BYTES_A_NODE * columns > swr_memory_available()))
        return SWR_LAYOUT_CSR;
    // Misses that the last-level cache serves are cheap enough up to about twice a core's own.
    int64_t cache = tuning->cache_bytes ? tuning->cache_bytes : swr_core_cache_bytes();
    bool fits = columns * (int64_t)sizeof(float) <= 2 * cache;
    if (fits || swr_miss_rate(&graph->in, ids) < tiled_miss_rate) return SWR_LAYOUT_SELL;
    return swr_chain_share(&graph->in) > chained_share ? SWR_LAYOUT_CSR : SWR_LAYOUT_TILES;
}

// Integer ids often carry a locality that the order of first appearance has lost. In a directed graph they
// tend to follow the arcs too, so less of a gain will do: cnr-2000 takes 47 sweeps for 56. On ego-twitter
// they would only cost the reordering.
static const uint32_t *local_ids(const swr_graph *graph, bool symmetric) {
    const double least_bits_saved = symmetric ? 1 : 0.2;
    const uint32_t *ids = graph->names.numbers;
    if (!ids || !is_large(graph)) return NULL;
    double saved =
        swr_sample_locality(&graph->in, NULL).distance - swr_sample_locality(&graph->in, ids).distance;
    return saved > least_bits_saved ? ids : NULL;
}

swr_status swr_choose_layout(const swr_graph *graph, const swr_tuning *tuning, swr_matrix_request *request,
                             int32_t **order, swr_row_order *chosen, swr_error *error) {
    // A few arcs that go one way, as in wordnet, do not spoil SOR.
    const double symmetric_share = 0.98, least_forward_share = 1.0 / 3;
    *chosen = (swr_row_order){0};
    if (graph->in.file) {
        if (request->kind != SWR_LAYOUT_AUTO && request->kind != SWR_LAYOUT_CSR)
            return FAIL(SWR_ERROR_MEMORY,
                        "the arcs do not fit in memory, and can be streamed only in the csr layout");
        request->kind = SWR_LAYOUT_CSR;
        return SWR_OK;
    }
    bool symmetric = is_large(graph) && swr_reciprocity(&graph->in) > symmetric_share;
    const uint32_t *ids = local_ids(graph, symmetric);
    if (request->kind == SWR_LAYOUT_AUTO)
        request->kind = request->vendor    ? SWR_LAYOUT_CSR
                        : request->outline ? card_layout(graph, request, ids)
                                           : cpu_layout(graph, tuning, ids);
    if (request->kind == SWR_LAYOUT_CSR || request->kind == SWR_LAYOUT_ELL) return SWR_OK;
    if (request->outline && request->kind == SWR_LAYOUT_TILES)
        request->column_tiles = MAX(column_tiles(graph, request), 2);
    if (ids) {
        chosen->words = "by id";
        TRY(swr_order_by_id(graph, order, error));
    }
    bool in_order = request->kind == SWR_LAYOUT_SELL && request->blocks && is_large(graph);
    chosen->coloured = in_order && symmetric && !graph->ghosts && !request->window &&
                       mean_degree(graph) < MOST_COLOURED_DEGREE;
    if (chosen->coloured) {
        chosen->words = ids ? "by colour and id" : "by colour";
        request->window = SWR_BLOCK_WINDOW;
        TRY(swr_order_by_colour(&graph->in, request, order, error));
    } else if (in_order && swr_sample_locality(&graph->in, ids).forward < least_forward_share) {
        // Gauss-Seidel carries a new score only along arcs that lead forward: cit-hep-ph takes 20 sweeps
        // for 23.
        chosen->words = ids ? "by falling id" : "in reverse";
        TRY(swr_reverse_order(graph, order, error));
    }
    request->order = *order;
    return SWR_OK;
}
