#include "kernels/reference/host_memory.h"

#include "support/machine.h"

swr_status swr_host_allocate(swr_device *device, swr_vector *vector, swr_error *error) {
    vector->data =
        swr_allocate_pages(device->matrix->slots * vector->lanes, swr_real_size(vector->single), error);
    return vector->data ? SWR_OK : SWR_ERROR_MEMORY;
}

void swr_host_release(swr_device *device, swr_vector *vector) {
    (void)device;
    swr_free_pages(TAKE(vector->data));
}

static swr_status for_all_nodes(const swr_device *device, swr_range_work work, void *context) {
    swr_run_ranges(swr_threads_for(device->matrix->rows, device->threads), device->matrix->rows, work,
                   context);
    return SWR_OK;
}

// Between a vector, which is in the order of the slots, and the order of the nodes.
typedef struct {
    const swr_matrix *matrix;
    double *data;
    int lanes, first_lane, end_lane;
    swr_node_value value;
    const void *context;
    double *const *scores;
} reordering;

static void fill_nodes(void *context, int64_t first, int64_t end) {
    const reordering r = *(const reordering *)context;
    for (int32_t node = (int32_t)first; node < end; node++) {
        double own = r.value(r.context, node), *row = r.data + (int64_t)swr_slot_of(r.matrix, node) * r.lanes;
        for (int i = r.first_lane; i < r.end_lane; i++) row[i] = own;
    }
}

swr_status swr_host_fill(swr_device *device, const swr_vector *vector, int lane, swr_node_value value,
                         const void *context, UNUSED swr_error *error) {
    return for_all_nodes(device, fill_nodes,
                         &(reordering){device->matrix, vector->data, vector->lanes, MAX(lane, 0),
                                       lane < 0 ? vector->lanes : lane + 1, value, context});
}

// In blocks, so that each lane is written in runs.
static void fetch_nodes(void *context, int64_t first, int64_t end) {
    const reordering r = *(const reordering *)context;
    for (; first < end; first += 256)
        for (int lane = 0; lane < r.lanes; lane++) {
            double *own = r.scores[lane];
            for (int64_t node = first, stop = MIN(first + 256, end); own && node < stop; node++)
                own[node] = r.data[(int64_t)swr_slot_of(r.matrix, (int32_t)node) * r.lanes + lane];
        }
}

swr_status swr_host_fetch(swr_device *device, const swr_vector *vector, double *const *scores,
                          UNUSED swr_error *error) {
    return for_all_nodes(device, fetch_nodes,
                         &(reordering){device->matrix, vector->data, vector->lanes, .scores = scores});
}

typedef struct {
    const swr_matrix *matrix, *other;
    double *out;
    const double *factors, *source;
} crossing;

static void transfer_slots(void *context, int64_t first, int64_t end) {
    const crossing c = *(const crossing *)context;
    for (int32_t slot = (int32_t)first; slot < end; slot++)
        c.out[slot] = c.factors[slot] * c.source[swr_slot_of(c.other, swr_node_of(c.matrix, slot))];
}

swr_status swr_host_transfer(swr_device *device, const swr_vector *out, const swr_vector *factors,
                             swr_device *other, const swr_vector *source, UNUSED swr_error *error) {
    return for_all_nodes(device, transfer_slots,
                         &(crossing){device->matrix, other->matrix, out->data, factors->data, source->data});
}

swr_status swr_host_scatter(swr_device *device, const swr_vector *vector, int64_t count,
                            const int64_t *elements, const double *values, swr_error *error) {
    (void)device, (void)error;
    for (int64_t i = 0; i < count; i++) swr_set_element(vector, elements[i], values[i]);
    return SWR_OK;
}

swr_status swr_host_gather(swr_device *device, const swr_vector *vector, int64_t count,
                           const int64_t *elements, double *values, swr_error *error) {
    (void)device, (void)error;
    for (int64_t i = 0; i < count; i++) values[i] = swr_element(vector, elements[i]);
    return SWR_OK;
}

swr_status swr_host_query(int device, const char *details, swr_device_info *info, swr_error *error) {
    if (device != 0) return FAIL(SWR_ERROR_DEVICE, "there is no device %d; the CPU is device 0", device);
    swr_processor_name(info->name, sizeof info->name);
    snprintf(info->details, sizeof info->details, "%s", details);
    info->count = 1;
    info->memory_bytes = swr_memory_total();
    return SWR_OK;
}

int64_t swr_host_free_bytes(UNUSED int device) { return swr_memory_available(); }

typedef struct {
    char *from, *to;
} copy;

static void copy_bytes(void *context, int64_t first, int64_t end) {
    const copy *c = context;
    memcpy(c->to + first, c->from + first, (size_t)(end - first));
}

swr_status swr_host_bandwidth(int threads, double *rate, swr_error *error) {
    enum { BYTES = 256 << 20, ROUNDS = 4 };
    SCOPED char *both = NULL;
    int64_t bytes = MIN(BYTES, swr_memory_available() / 8);
    NEW_ZEROED(both, 2 * bytes);
    *rate = 0;
    for (int round = 0; round < ROUNDS; round++) {
        double start = swr_seconds();
        swr_run_ranges(threads, bytes, copy_bytes, &(copy){both, both + bytes});
        *rate = fmax(*rate, 2 * (double)bytes / (swr_seconds() - start));
    }
    return SWR_OK;
}
