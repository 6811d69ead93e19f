// The cuda back end. Sweeps are queued in a row, and those after the threshold return at once, so the host
// waits only once for all of them.
#include "kernels/cuda/own.h"

enum { LONG_IN_CSR = 32, LONG_IN_SLICES = 96, PIECE = 2048 };

static swr_status request(const swr_device_settings *settings, swr_matrix_request *wanted, swr_error *error) {
    if (wanted->kind == SWR_LAYOUT_TILES)
        return REFUSE("tiles are a layout for the CPU; the cuda back end has csr, ell and sell");
    wanted->height = SWR_WARP;
    wanted->window = INT32_MAX;
    wanted->long_limit = settings->tuning.long_limit      ? settings->tuning.long_limit
                         : wanted->kind == SWR_LAYOUT_CSR ? LONG_IN_CSR
                                                          : LONG_IN_SLICES;
    return SWR_OK;
}

static swr_status create(const swr_matrix *matrix, const swr_device_settings *settings, swr_device **device,
                         swr_error *error) {
    swr_own *own;
    NEW_ZEROED(own, 1);
    *device = &own->card.device;
    TRY(swr_card_open(&own->card, matrix, settings, error));
    own->card.device.piece = settings->tuning.piece ? settings->tuning.piece : PIECE;
    return swr_own_upload(own, &settings->tuning, error);
}

static void destroy(swr_device *device) {
    swr_own *own = (swr_own *)device;
    swr_card_close(&own->card);
    if (own->copies) cudaStreamDestroy(own->copies);
    for (swr_transit *t = own->transits; t < own->transits + 2; t++) {
        if (t->filled) cudaEventDestroy(t->filled);
        if (t->used) cudaEventDestroy(t->used);
    }
    if (own->pinned_indices) cudaFreeHost(own->pinned_indices);
    if (own->pinned_values) cudaFreeHost(own->pinned_values);
    free(own->segments.items);
    free(own);
}

static swr_status queue_streamed(swr_own *own, swr_grid grid, swr_gpu_sweep s, swr_error *error) {
    s.adds = true;
    s.single_values = NULL;
    for (int64_t i = 1; i < own->segments.count; i++) {
        const swr_transit *t = &own->transits[i % 2];
        s.segment = own->segments.items[i];
        s.indices = t->indices;
        s.values = t->values;
        int64_t first = s.segment.first_entry - own->segments.items[0].end_entry;
        size_t count = (size_t)(s.segment.end_entry - s.segment.first_entry);
        CUDA(cudaStreamWaitEvent(own->copies, t->used, 0));
        CUDA(cudaMemcpyAsync(t->indices, own->pinned_indices + first, 4 * count, cudaMemcpyHostToDevice,
                             own->copies));
        if (t->values)
            CUDA(cudaMemcpyAsync(t->values, own->pinned_values + first, 8 * count, cudaMemcpyHostToDevice,
                                 own->copies));
        CUDA(cudaEventRecord(t->filled, own->copies));
        CUDA(cudaStreamWaitEvent(grid.stream, t->filled, 0));
        CUDA(swr_launch_sweep(grid, &s));
        CUDA(cudaEventRecord(t->used, grid.stream));
    }
    return SWR_OK;
}

static swr_status iterate(swr_device *device, const swr_step *step, swr_step_result *result,
                          swr_error *error) {
    PHASE("sweeps");
    swr_own *own = (swr_own *)device;
    swr_card *card = &own->card;
    swr_gpu_sweep s = own->sweep;
    swr_epilogue *e = &s.epilogue;
    TRY(swr_card_epilogue(card, step, e, error));
    void **scaled = own->scaled[e->single][e->lanes > 1];
    for (int i = 0; i < 2; i++)
        if (!scaled[i])
            TRY(swr_card_memory(card, device->matrix->slots * e->lanes * (int64_t)swr_real_size(e->single),
                                NULL, &scaled[i], error));
    s.segment = own->segments.items[0];
    if (e->single) TRY(swr_card_narrow(card, s.values, s.segment.end_entry, &own->single_values, error));
    if (e->single) s.single_values = own->single_values;
    e->next = scaled[own->current];
    if (!step->resume) TRY(swr_card_prime(card, e, error));
    swr_grid grid = swr_card_grid(
        card, MAX(e->rows * e->lanes, own->segments.items[own->segments.count - 1].end_piece * SWR_WARP));
    s.blocks = grid.blocks;
    for (int64_t queued = 0; queued < step->sweeps; queued++) {
        s.scaled = scaled[(own->current + queued) % 2];
        e->next = scaled[(own->current + queued + 1) % 2];
        CUDA(swr_launch_sweep(grid, &s));
        TRY(queue_streamed(own, grid, s, error));
        CUDA(swr_launch_finish(grid, &s));
        e->in = e->out;
        e->first = false;
        // Copies cannot return early, and a look costs nothing beside them.
        if (own->segments.count == 1) continue;
        TRY(swr_card_result(card, step, result, error));
        if (swr_step_settled(step, result)) break;
    }
    TRY(swr_card_result(card, step, result, error));
    result->mass_depth += own->segments.count;
    own->current = (int)((own->current + result->sweeps) % 2);
    return SWR_OK;
}

const swr_backend_table swr_cuda_backend = {.id = SWR_BACKEND_CUDA,
                                            .request = request,
                                            .create = create,
                                            .destroy = destroy,
                                            .iterate = iterate,
                                            SWR_CARD_FUNCTIONS};
