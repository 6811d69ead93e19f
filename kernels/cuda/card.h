// A card, its memory and its vectors: what our own kernels and the cuSPARSE back end have in common.
#pragma once
#include "kernels/backend.h"
#include "kernels/cuda/launch.h"

swr_status swr_cuda_failure(cudaError_t result, const char *call, swr_error *error);
#define CUDA(call)                                                                                           \
    do {                                                                                                     \
        cudaError_t cuda_result = (call);                                                                    \
        if (cuda_result != cudaSuccess) return swr_cuda_failure(cuda_result, #call, error);                  \
    } while (0)

// Names the rest of the scope for a profiler. Some toolkits come without NVTX.
#if __has_include(<nvtx3/nvToolsExt.h>)
#include <nvtx3/nvToolsExt.h>
static inline void swr_end_phase(const int *depth) {
    (void)depth;
    nvtxRangePop();
}
#define PHASE(name) CLEANUP(swr_end_phase) __attribute__((unused)) int phase = nvtxRangePushA(name)
#else
#define PHASE(name) (void)(name)
#endif

// Makes a card current for the rest of the scope. The caller's context, or its lack of one, then comes back:
// cudaSetDevice would open a context on a card that the caller may never have used.
typedef struct {
    void *context;
    bool known;
} swr_visit;
swr_visit swr_visit_begin(void);
void swr_visit_end(const swr_visit *visit);
#define VISIT CLEANUP(swr_visit_end) __attribute__((unused)) swr_visit visit = swr_visit_begin()
#define ON_CARD(number)                                                                                      \
    VISIT;                                                                                                   \
    CUDA(cudaSetDevice(number))

typedef struct {
    void *data;
    int64_t bytes;
} swr_buffer;

// Half of the pinned memory through which data passes. One is filled while the other is copied.
typedef struct {
    char *data;
    cudaEvent_t copied;
    bool busy;
} swr_stage;

typedef struct {
    swr_device device;
    int number;
    int64_t reserve; // for the leanest solve
    swr_grid grid;   // as many blocks as keep the card busy
    LIST(swr_buffer) buffers;
    swr_stage stages[2];
    int stage;
    int64_t stage_bytes, stage_used;
    int32_t *slot_of_node;
    swr_gpu_sorting sorting; // of the nodes
    swr_buffer scratch;
    void *scale[2]; // double, then single
    swr_gpu_scalars *scalars;
    double *partials;
    cudaEvent_t ticks[2];
    double seconds;
    bool ticking;
    swr_gpu_walk walk;
    swr_buffer walk_tables[5];
    bool walk_is_clean;
} swr_card;

swr_status swr_card_query(int device, swr_device_info *info, swr_error *error);
int64_t swr_card_free_bytes(int device);
swr_status swr_card_start(int device, swr_error *error);
// What follows, up to the table's functions, needs the card to be current.
// Sets `spare_bytes` to what is free.
swr_status swr_card_open(swr_card *card, const swr_matrix *matrix, const swr_device_settings *settings,
                         swr_error *error);
// Fails with the numbers unless there is so much to spare.
swr_status swr_card_require(const swr_card *card, int64_t bytes, const char *advice, swr_error *error);
void swr_card_close(swr_card *card);

// Memory that lasts until it is freed or the card is closed: a copy of `content`, or zeros for NULL.
// `pointer` is the address of any pointer.
swr_status swr_card_memory(swr_card *card, int64_t bytes, const void *content, void *pointer,
                           swr_error *error);
void swr_card_free(swr_card *card, void *data);
// Enlarges a buffer if it must, and loses its content.
swr_status swr_card_reserve(swr_card *card, swr_buffer *buffer, int64_t bytes, swr_error *error);
// Queues a copy to the card. It goes through pinned memory, so `host` is free again on return.
swr_status swr_card_send(swr_card *card, void *data, const void *host, int64_t bytes, swr_error *error);
// The same for a value for each row.
swr_status swr_card_send_values(swr_card *card, double *data, swr_node_value value, const void *context,
                                swr_error *error);
// As swr_card_read, through pinned memory, which is quicker for a long copy.
swr_status swr_card_receive(swr_card *card, void *host, const void *data, int64_t bytes, swr_error *error);
// Waits for all queued work, and copies to the host.
swr_status swr_card_read(swr_card *card, void *host, const void *data, int64_t bytes, swr_error *error);
// Makes a single-precision copy on the card, unless there is one.
swr_status swr_card_narrow(swr_card *card, const void *doubles, int64_t count, void *floats,
                           swr_error *error);
// Makes room to sort so many items.
swr_status swr_card_sorting(swr_card *card, int32_t count, swr_gpu_sorting *sorting, swr_error *error);
void swr_card_free_sorting(swr_card *card, swr_gpu_sorting *sorting);
// No more blocks than there are items for.
swr_grid swr_card_grid(const swr_card *card, int64_t items);

swr_status swr_card_epilogue(swr_card *card, const swr_step *step, swr_epilogue *epilogue, swr_error *error);
// Makes the step's input by `start`, unless that is NULL; takes its mass and total; and fills `next`, if the
// epilogue has one.
swr_status swr_card_prime(swr_card *card, const swr_epilogue *epilogue, const swr_combination *start,
                          swr_error *error);
// Leaves the products among the scalars.
swr_status swr_card_queue_dots(swr_card *card, const swr_vector *vector, int count,
                               const swr_vector *const *others, swr_error *error);
swr_status swr_card_result(swr_card *card, const swr_step *step, swr_step_result *result, swr_error *error);
// The most roundings in a sum over all rows by our kernels.
int64_t swr_card_sum_depth(const swr_card *card, int lanes);

swr_status swr_card_allocate(swr_device *device, swr_vector *vector, swr_error *error);
void swr_card_release(swr_device *device, swr_vector *vector);
swr_status swr_card_fill(swr_device *device, const swr_vector *vector, int lane, swr_node_value value,
                         const void *context, swr_error *error);
swr_status swr_card_fetch(swr_device *device, const swr_vector *vector, double *const *scores,
                          swr_error *error);
swr_status swr_card_fetch_best(swr_device *device, const swr_vector *vector, int lane, int32_t count,
                               int32_t *nodes, double *scores, swr_error *error);
swr_status swr_card_transfer(swr_device *device, const swr_vector *out, const swr_vector *factors,
                             swr_device *other, const swr_vector *source, swr_error *error);
swr_status swr_card_transpose(swr_device *device, const swr_csr *in, bool for_walks, swr_csr *out,
                              swr_error *error);
swr_status swr_card_scatter(swr_device *device, const swr_vector *vector, int64_t count,
                            const int64_t *elements, const double *values, swr_error *error);
swr_status swr_card_gather(swr_device *device, const swr_vector *vector, int64_t count,
                           const int64_t *elements, double *values, swr_error *error);
swr_status swr_card_combine(swr_device *device, const swr_combination *combination, swr_error *error);
swr_status swr_card_dots(swr_device *device, const swr_vector *vector, int count,
                         const swr_vector *const *others, swr_lanes *dots, swr_error *error);
swr_status swr_card_walk(swr_device *device, const swr_walk_graph *graph, const swr_walk *walk,
                         swr_deposits *deposits, swr_error *error);
swr_status swr_card_trace(swr_device *device, const swr_walk_graph *graph, const swr_trails *trails,
                          int threads, swr_error *error);
swr_status swr_card_clock(swr_device *device, double *seconds, swr_error *error);
swr_status swr_card_bandwidth(swr_device *device, double *rate, swr_error *error);

#define SWR_CARD_FUNCTIONS                                                                                   \
    .gpu = true, .query = swr_card_query, .free_bytes = swr_card_free_bytes, .allocate = swr_card_allocate,  \
    .release = swr_card_release, .start = swr_card_start, .fill = swr_card_fill, .fetch = swr_card_fetch,    \
    .fetch_best = swr_card_fetch_best, .transfer = swr_card_transfer, .transpose = swr_card_transpose,       \
    .scatter = swr_card_scatter, .gather = swr_card_gather, .combine = swr_card_combine,                     \
    .dots = swr_card_dots, .walk = swr_card_walk, .trace = swr_card_trace, .clock = swr_card_clock,          \
    .bandwidth = swr_card_bandwidth

// A module has either or both.
extern const swr_backend_table swr_cuda_backend __attribute__((weak, visibility("hidden")));
extern const swr_backend_table swr_cusparse_backend __attribute__((weak, visibility("hidden")));
