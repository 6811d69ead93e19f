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

swr_status swr_host_map(swr_device *device, const swr_vector *vector, bool read, double **view,
                        swr_error *error) {
    (void)device, (void)read, (void)error;
    *view = vector->data;
    return SWR_OK;
}

swr_status swr_host_upload(swr_device *device, const swr_vector *vector, swr_error *error) {
    (void)device, (void)vector, (void)error;
    return SWR_OK;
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
    info->free_bytes = swr_memory_available();
    return SWR_OK;
}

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
