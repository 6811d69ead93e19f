// The table that every back end fills. A back end does arithmetic on vectors over the matrix's slots;
// it knows nothing of files, or of when a ranking is good enough.
#pragma once
#include "formats/layouts/matrix.h"
#include "kernels/step.h"

// out = constant + the sum of factor * vector. The precisions may differ, and `out` may be a term.
typedef struct {
    const swr_vector *out;
    int count;
    const swr_vector *vectors[SWR_MOST_TERMS];
    swr_lanes factors[SWR_MOST_TERMS], constant;
    bool clip; // negative results become 0
} swr_combination;

// The passes over vectors that Anderson acceleration puts around its sweeps. A back end that `fuses` does
// them on the way; for the others, swr_iterate does.
typedef struct {
    swr_combination
        start; // what the sweeps begin from, all in their precision. `in` is its `out`, and scratch
    const swr_vector *change; // gets what the last sweep changed; may be NULL
    int count;
    const swr_vector *others[SWR_MOST_TERMS];
    swr_lanes products[SWR_MOST_TERMS]; // get the dot product of `change` with each of those
} swr_anderson_passes;

// Repeats y = damping * P * x + terms + residual. All vectors but `relax` have the shape of `in`.
typedef struct {
    const swr_vector *in, *out; // may be the same
    double damping;
    int term_count;
    swr_source_term terms[2];
    const swr_vector *residual; // may be NULL
    const swr_vector *relax;    // one lane; with it, the result is x + relax * (y - x)
    bool keep_dangling;         // a dangling node links to itself
    bool gauss_seidel;          // rows may use results of the same sweep; the threshold may be ignored
    double over_relaxation;     // with that: each change may be made larger by this share
    bool resume;                // `in` is the last call's `out`, untouched, and the step is of the same kind
    int64_t sweeps;             // at most; with 0, only the mass and total of `in` are taken
    swr_lanes threshold;        // it stops once no lane's change is above this
    swr_anderson_passes *anderson; // may be NULL
} swr_step;

typedef struct {
    swr_lanes change, mass, total; // after the last sweep; the change is an L1 norm
    int64_t sweeps;
    int64_t mass_depth; // the most roundings in the mass that the last sweep used
} swr_step_result;

// Thresholds that tuning and tests may move. 0 takes the default.
typedef struct {
    int64_t long_limit, window, band_rows, band_arcs, block_cost, cache_bytes;
    int64_t block_threads, blocks_a_processor; // of GPU kernels
    int64_t piece;                             // the most entries that one of their warps takes at a time
    int64_t wide_from;                         // entries from which cuSPARSE takes 64-bit indices
    int64_t resident_entries;                  // stream as if the card had room for no more
    const struct swr_cpu_kernels *cpu_kernels;
    bool whole; // lay the graph out at once, without looking for its components
} swr_tuning;

typedef struct {
    int device, threads;
    swr_tuning tuning;
    const int32_t *order; // of the rows, for a back end that lays them out itself; may be NULL
    int64_t reserve;      // the bytes that a card must keep free for the leanest solve
} swr_device_settings;

typedef double (*swr_node_value)(const void *context, int32_t node);

// A back end's own state begins with this.
typedef struct {
    const swr_matrix *matrix;
    int batch_lanes;
    int64_t mass_depth;     // in a sweep that does not resume
    int64_t piece;          // long rows are summed in pieces of this size
    int64_t bytes;          // allocated on a card
    int64_t spare_bytes;    // that a card has left for vectors
    int64_t streamed_bytes; // of the matrix, that cross the bus in every sweep
    int threads;            // for work on the host
} swr_device;

struct swr_walk;
struct swr_walk_graph;
struct swr_deposits;
struct swr_trails;

typedef struct {
    swr_backend id;
    bool gpu, gauss_seidel, fuses;
    bool runs_on; // sweeps that are queued after the threshold is met still take their time
    swr_status (*query)(int device, swr_device_info *info, swr_error *error);
    // It is slow to ask, so only swr_device_query does.
    int64_t (*free_bytes)(int device);
    // Does the slow part of a first `create`. May be NULL.
    swr_status (*start)(int device, swr_error *error);
    // Completes the request, or refuses a layout that the back end lacks.
    swr_status (*request)(const swr_device_settings *settings, swr_matrix_request *request, swr_error *error);
    // Uploads the matrix, which must outlive the device, and completes it if only an outline was requested.
    // On failure, the caller destroys what is there.
    swr_status (*create)(swr_matrix *matrix, const swr_device_settings *settings, swr_device **device,
                         swr_error *error);
    void (*destroy)(swr_device *device);

    // Gives a vector, whose shape is set, zeroed data.
    swr_status (*allocate)(swr_device *device, swr_vector *vector, swr_error *error);
    void (*release)(swr_device *device, swr_vector *vector);
    // Sets one lane of a double vector, or with -1 all of them, to a value for each node.
    swr_status (*fill)(swr_device *device, const swr_vector *vector, int lane, swr_node_value value,
                       const void *context, swr_error *error);
    // Copies each lane of a double vector that has a place in `scores`, in node order.
    swr_status (*fetch)(swr_device *device, const swr_vector *vector, double *const *scores,
                        swr_error *error);
    // Only the best of a lane, which has no negative values; ties are in node order. May be NULL.
    swr_status (*fetch_best)(swr_device *device, const swr_vector *vector, int lane, int32_t count,
                             int32_t *nodes, double *scores, swr_error *error);
    // out = factors * source, node by node, where `source` is on another device of this back end, with
    // another matrix of the same nodes. All three have one lane of doubles.
    swr_status (*transfer)(swr_device *device, const swr_vector *out, const swr_vector *factors,
                           swr_device *other, const swr_vector *source, swr_error *error);
    // Sets some distinct elements.
    swr_status (*scatter)(swr_device *device, const swr_vector *vector, int64_t count,
                          const int64_t *elements, const double *values, swr_error *error);
    // Reads some elements.
    swr_status (*gather)(swr_device *device, const swr_vector *vector, int64_t count, const int64_t *elements,
                         double *values, swr_error *error);

    swr_status (*combine)(swr_device *device, const swr_combination *combination, swr_error *error);
    // The dot product of `vector` with each of `others`, of the same shape, lane by lane.
    swr_status (*dots)(swr_device *device, const swr_vector *vector, int count,
                       const swr_vector *const *others, swr_lanes *dots, swr_error *error);
    swr_status (*iterate)(swr_device *device, const swr_step *step, swr_step_result *result,
                          swr_error *error);

    // As swr_csr_transpose, or it leaves `out` empty for lack of room. With `for_walks`, the device keeps the
    // result for `walk`. May be NULL.
    swr_status (*transpose)(swr_device *device, const swr_csr *in, bool for_walks, swr_csr *out,
                            swr_error *error);
    // Sends particles off. The first call uploads `graph`, which must stay the same.
    swr_status (*walk)(swr_device *device, const struct swr_walk_graph *graph, const struct swr_walk *walk,
                       struct swr_deposits *deposits, swr_error *error);
    // Fills in the visits. On the CPU, the device may be NULL.
    swr_status (*trace)(swr_device *device, const struct swr_walk_graph *graph,
                        const struct swr_trails *trails, int threads, swr_error *error);

    // The bytes a second that the device's memory moves in a long, plain stream.
    swr_status (*bandwidth)(swr_device *device, double *rate, swr_error *error);
    // Seconds on the device's own clock, once all queued work is done. NULL: use the host's.
    swr_status (*clock)(swr_device *device, double *seconds, swr_error *error);
} swr_backend_table;

extern const swr_backend_table swr_reference_backend, swr_openmp_backend;

// The one symbol of a plug-in. It returns NULL if it was built for another version, or lacks the back end.
typedef const swr_backend_table *swr_plugin_entry(const char *version, size_t table_size,
                                                  swr_backend backend);

static inline size_t swr_real_size(bool single) { return single ? sizeof(float) : sizeof(double); }

static inline swr_lanes swr_all_lanes(double value) {
    swr_lanes result;
    for (int lane = 0; lane < SWR_MOST_LANES; lane++) result.lane[lane] = value;
    return result;
}

static inline double swr_term_factor(const swr_source_term *term, double mass, double total) {
    return term->constant + term->per_mass * mass + term->per_total * total;
}

static inline bool swr_step_settled(const swr_step *step, const swr_step_result *result) {
    for (int lane = 0; lane < step->in->lanes; lane++)
        if (!(result->change.lane[lane] <= step->threshold.lane[lane])) return false;
    return true;
}
