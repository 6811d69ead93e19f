// The part of the table that is the same for every back end whose vectors are in host memory.
#pragma once
#include "kernels/backend.h"

swr_status swr_host_allocate(swr_device *device, swr_vector *vector, swr_error *error);
void swr_host_release(swr_device *device, swr_vector *vector);
swr_status swr_host_fill(swr_device *device, const swr_vector *vector, int lane, swr_node_value value,
                         const void *context, swr_error *error);
swr_status swr_host_fetch(swr_device *device, const swr_vector *vector, double *const *scores,
                          swr_error *error);
swr_status swr_host_transfer(swr_device *device, const swr_vector *out, const swr_vector *factors,
                             swr_device *other, const swr_vector *source, swr_error *error);
swr_status swr_host_scatter(swr_device *device, const swr_vector *vector, int64_t count,
                            const int64_t *elements, const double *values, swr_error *error);
swr_status swr_host_gather(swr_device *device, const swr_vector *vector, int64_t count,
                           const int64_t *elements, double *values, swr_error *error);
swr_status swr_host_bandwidth(int threads, double *rate, swr_error *error);
swr_status swr_host_query(int device, const char *details, swr_device_info *info, swr_error *error);
int64_t swr_host_free_bytes(int device);

#define SWR_HOST_MEMORY                                                                                      \
    .free_bytes = swr_host_free_bytes, .allocate = swr_host_allocate, .release = swr_host_release,           \
    .fill = swr_host_fill, .fetch = swr_host_fetch, .transfer = swr_host_transfer,                           \
    .scatter = swr_host_scatter, .gather = swr_host_gather

static inline double swr_element(const swr_vector *vector, int64_t at) {
    return vector->single ? ((const float *)vector->data)[at] : ((const double *)vector->data)[at];
}
static inline void swr_set_element(const swr_vector *vector, int64_t at, double value) {
    if (vector->single)
        ((float *)vector->data)[at] = (float)value;
    else
        ((double *)vector->data)[at] = value;
}
