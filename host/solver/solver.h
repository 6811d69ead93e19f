// A graph that is laid out on a back end, and the vectors that algorithms borrow there.
#pragma once
#include "formats/graph/graph.h"
#include "host/solver/policy.h"
#include "kernels/walk.h"

enum { SWR_POOL_VECTORS = 64 };

// Vectors that depend only on the graph, and so outlive a solve.
typedef struct {
    const swr_vector *additions[2]; // in each row, for one problem, and for a batch
    const swr_vector *relax;
    double relax_damping;
    bool relax_keeps_dangling;
} swr_solver_cache;

struct swr_solver {
    const swr_graph *graph;
    swr_solver_options options;
    swr_tuning tuning;
    swr_solver_summary summary;
    swr_device_info info;
    swr_error fallback;

    // With either, the graph is laid out only when a job first needs that.
    swr_components components;
    bool reducible;

    const swr_backend_table *table;
    swr_device *device;
    swr_row_order row_order;
    swr_matrix matrix;
    int64_t longest_row;
    int64_t room; // on a card, once it holds the matrix

    // The rows that this process checks on the host, and how it adds its result to the other processes'.
    int32_t first_row, end_row;
    double (*sum_over_processes)(double own);

    bool busy;
    swr_vector pool[SWR_POOL_VECTORS];
    enum { SWR_FREE, SWR_BORROWED, SWR_KEPT } uses[SWR_POOL_VECTORS];
    swr_solver_cache cache;
    // Made on first use.
    swr_csr out;
    swr_alias *aliases;
    struct swr_local_space *spaces; // for each thread
    void (*free_spaces)(swr_solver *solver);
    int64_t local_queries; // so far
};

static inline void swr_solver_cleanup(swr_solver **solver) { swr_solver_destroy(*solver); }
#define SCOPED_SOLVER CLEANUP(swr_solver_cleanup) swr_solver

// `tuning` may be NULL.
swr_status swr_solver_create_tuned(const swr_graph *graph, const swr_solver_options *options,
                                   const swr_tuning *tuning, swr_solver **solver, swr_error *error);
// The table of a back end, from its plug-in if it has one.
swr_status swr_find_backend(swr_backend backend, const swr_backend_table **table, swr_error *error);
swr_status swr_open_plugin(swr_backend backend, const swr_backend_table **table, swr_error *error);
// Without opening it. `path`, which may be NULL, takes PATH_MAX bytes.
swr_status swr_find_plugin(swr_backend backend, char *path, swr_error *error);
// The module that SWARMRANK_CUDA_PLUGIN names, or NULL.
const char *swr_named_plugin(void);

// The settings that were stored for such a device, if they are whole and of this version.
void swr_load_tuning(const swr_device_info *info, swr_tuning *tuning);
swr_status swr_store_tuning(const swr_device_info *info, const swr_tuning *tuning, char *path,
                            size_t path_size, swr_error *error);

// Runs a job, and takes back what it borrowed. If an automatically chosen GPU fails, the solver moves to
// the CPU, and the job is run again.
typedef swr_status (*swr_job)(swr_solver *solver, void *context, swr_error *error);
swr_status swr_solver_run(swr_solver *solver, swr_job job, void *context, swr_error *error);
// For a job that may need no layout, and otherwise asks for it.
swr_status swr_solver_run_lazily(swr_solver *solver, swr_job job, void *context, swr_error *error);
swr_status swr_solver_lay_out(swr_solver *solver, swr_error *error);

// The content is finite, and otherwise arbitrary.
swr_status swr_borrow(swr_solver *solver, int lanes, bool single, const swr_vector **vector,
                      swr_error *error);
static inline void swr_keep(swr_solver *solver, const swr_vector *vector) {
    solver->uses[vector - solver->pool] = SWR_KEPT;
}
static inline void swr_give_back(swr_solver *solver, const swr_vector *vector) {
    solver->uses[vector - solver->pool] = SWR_FREE;
}
void swr_give_all_back(swr_solver *solver);

// The most additions that a term passes through, when the back end sums a row of this length. A long row is
// summed in pieces, whose sums are joined in at most four more steps than there are pieces.
static inline double swr_row_additions(const swr_solver *solver, int64_t length) {
    int64_t piece = solver->device->piece;
    return (double)(length <= solver->matrix.long_limit ? length : MIN(length, piece + length / piece + 4));
}

// Returns SWR_ERROR_VERIFICATION. `fault` says what the back end did.
swr_status swr_backend_is_wrong(const swr_solver *solver, const char *fault, swr_error *error);

static inline bool swr_solver_verifies(const swr_solver *solver) {
    return solver->options.verify == SWR_YES || (solver->options.verify == SWR_AUTO && solver->table->gpu);
}

static inline bool swr_is_given(const swr_distribution *d) {
    return d->kind != SWR_DISTRIBUTION_DEFAULT || d->nodes || d->values;
}

// The back end's `iterate`, with Anderson's passes done around it unless the back end fuses that.
swr_status swr_iterate(swr_solver *solver, const swr_step *step, swr_step_result *result, swr_error *error);
// out = a * x + b * y; `y` may be NULL.
swr_status swr_blend(swr_solver *solver, const swr_vector *out, double a, const swr_vector *x, double b,
                     const swr_vector *y, swr_error *error);
static inline swr_status swr_fill(swr_solver *solver, const swr_vector *vector, int lane,
                                  swr_node_value value, const void *context, swr_error *error) {
    return solver->table->fill(solver->device, vector, lane, value, context, error);
}
double swr_array_value(const void *array, int32_t node);
static inline swr_status swr_fetch(swr_solver *solver, const swr_vector *vector, double *const *scores,
                                   swr_error *error) {
    return solver->table->fetch(solver->device, vector, scores, error);
}

// The arcs out of each node, from the back end if it can do that. `for_walks` is passed on to it.
swr_status swr_transpose(swr_solver *solver, bool for_walks, swr_csr *out, swr_error *error);

// product = P * x, in node order, by one sweep on the back end. Only within a job.
swr_status swr_multiply(swr_solver *solver, swr_node_value x, const void *context, double *product,
                        swr_error *error);
// Repeats that on the CPU, if the solver verifies.
swr_status swr_check_product(const swr_solver *solver, swr_node_value x, const void *context,
                             const double *product, swr_error *error);
