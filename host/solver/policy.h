// Every automatic choice of a solver, and the thresholds behind them. They follow from the graph and the size
// of the caches, never from a clock, so results repeat. Each threshold names a graph on which it matters;
// docs/performance.md describes those. For those of sweeps, linux-symbols is ranked with `dangling=uniform`,
// which rules elimination out.
#pragma once
#include "formats/graph/components.h"
#include "formats/graph/overlay.h"
#include "kernels/backend.h"

// ---- The method ----

// What a sweep does with the matrix, and what is done between sweeps.
typedef enum { SWR_POWER_SWEEPS, SWR_JACOBI_SWEEPS, SWR_GAUSS_SEIDEL_SWEEPS } swr_splitting;
typedef enum { SWR_UNACCELERATED, SWR_ANDERSON, SWR_SOR, SWR_EXTRAPOLATION } swr_acceleration;

// All zeros is power iteration in double precision.
typedef struct {
    swr_splitting splitting;
    swr_acceleration acceleration;
    bool single;    // corrections are found in single precision
    bool automatic; // it was guessed, so it must beat power iteration
    int stride,
        depth;    // the sweeps between two of Anderson's extrapolations, and the results that each combines
    int retrials; // each doubles the sweeps over which it is judged
} swr_plan;

static inline bool swr_plan_refines(swr_plan plan) {
    return plan.single || plan.splitting != SWR_POWER_SWEEPS || plan.acceleration != SWR_UNACCELERATED;
}

swr_status swr_choose_plan(const swr_solver *solver, const swr_pagerank_options *options, int lanes,
                           swr_plan *plan, swr_error *error);
// What the default would be on a large graph, with room for everything.
swr_plan swr_fullest_plan(const swr_graph *graph, int lanes);
// What a plan needs beyond the matrix. A personalised one has its own teleport and dangling vectors.
int64_t swr_solve_bytes(const swr_graph *graph, swr_plan plan, int lanes, bool personalised);
// The next to try, once a plan has failed to pay: a longer trial, or a weaker method. The last is power
// iteration.
swr_plan swr_next_plan(swr_plan plan, double damping);
// The factor by which one step of refinement can bring a residual down.
double swr_refinement_reach(swr_plan plan, double damping);

enum {
    // Anderson's longest history. With 3, ego-twitter takes 32 sweeps for 25.
    SWR_ANDERSON_DEPTH = 5,
    // An accelerator is judged over this many sweeps, which fill that history twice.
    SWR_TRIAL_SWEEPS = 20,
    // SOR keeps no history, and fails sooner: on wordnet at 0.99 that saves 40 sweeps of 180.
    SWR_SOR_SWEEPS = 6,
    // The default may take this many more than twice the sweeps of power iteration. It is a promise.
    SWR_HEAD_START = 20,
    // A solve that is about to end within this many sweeps is not checked against power iteration, which
    // would cost wordnet, rust-doc and ego-twitter a tenth of their time.
    SWR_UNCHECKED_SWEEPS = 28,
    // A forecast of power iteration is believed up to that many sweeps, and this many more for each that it
    // has taken. On a deep tree it ends abruptly, long before its rate says.
    SWR_FORECAST_REACH = 8,
    // Power steps always gain. After this many that do not, only rounding is left.
    SWR_PATIENCE = 8,
    // Sweeps that are queued on a card between two looks at it, and before its rate is known.
    SWR_GPU_QUEUE = 32,
    SWR_FIRST_GPU_QUEUE = 8,
};
// And only this share of what it says is left, since on rings the rate wavers.
static const double swr_forecast_share = 0.85;
// Where a sweep leaves less than this share of the residual, Anderson's passes over its history cost more
// than they gain: a uniform random graph then takes 12 dear sweeps for 11 cheap ones.
static const double swr_fast_rate = 0.3;
// The step that proves is expected to gain as much as the last sweep did, but at most this. It saves
// kronecker-20 a sweep of 14.
static const double swr_best_proof_gain = 0.25;

// ---- The route ----

// A strong component of up to this many nodes is solved by elimination, in 64^3 / 3 operations at most.
enum { SWR_SMALL_COMPONENT = 64 };

// A reduced graph gets the work of this many whole sweeps. With its other three, that is the head start.
enum { SWR_REDUCED_SWEEPS = SWR_HEAD_START - 3 };

// Sets the solver's `components` if all the strong ones are that small, or else perhaps `reducible`.
swr_status swr_choose_route(swr_solver *solver, swr_error *error);
// Whether a problem is solved directly, by those components; or on what elimination leaves.
bool swr_solves_directly(const swr_solver *solver, const swr_pagerank_options *options);
bool swr_solves_reduced(const swr_solver *solver, const swr_pagerank_options *options);
int64_t swr_most_reduced_arcs(const swr_graph *graph);

static inline int64_t swr_work_in(const swr_graph *graph) {
    return graph->summary.arcs + graph->summary.nodes;
}

// The work that the automatic method may give to pushing each of `count` queries from a few sources; 0: none.
double swr_push_budget(const swr_solver *solver, const swr_pagerank_options *options, int64_t count);
// How many problems share the sweeps, when `count` of them need sweeps.
int swr_choose_lanes(const swr_solver *solver, int64_t count);
// Why the automatic back end should not try a card; NULL if it should.
const char *swr_reason_against_card(const swr_solver *solver);

// ---- Updates ----

// `resident`: the graph under the changes has a solver.
bool swr_update_should_push(const swr_overlay *overlay, bool resident);
bool swr_update_should_start_afresh(const swr_overlay *overlay);
// Whether changes to so many arcs should be merged into the graph.
bool swr_update_should_merge(const swr_overlay *overlay, int64_t patched_arcs);

// ---- The layout ----

typedef struct {
    const char *words; // for the summary; NULL: as the nodes are numbered
    bool coloured;     // the graph is undirected, and no two neighbours are swept at once
} swr_row_order;

// Completes a back end's request. The caller frees `order`, to which the request may point.
swr_status swr_choose_layout(const swr_graph *graph, const swr_tuning *tuning, swr_matrix_request *request,
                             int32_t **order, swr_row_order *chosen, swr_error *error);
