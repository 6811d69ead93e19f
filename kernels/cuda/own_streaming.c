// What fits of the matrix stays on the card. The rest lies on the host, and is streamed in every sweep.
#include "kernels/cuda/own.h"

enum { TRANSIT_BYTES = 64 << 20 };

// The end of the longest run of shares from `first` that has at most so many entries.
static int32_t shares_within(const swr_own *own, int32_t first, int32_t end, int64_t entries) {
    return (int32_t)swr_lower_bound(own->share_entries, end + 1, own->share_entries[first] + entries + 1) - 1;
}

// Pinned memory is copied faster, but some systems have little: under WSL2, about a gigabyte.
static swr_status host_memory(size_t bytes, void **data, bool *pinned, swr_error *error) {
    cudaError_t result = cudaMallocHost(data, bytes);
    *pinned = result == cudaSuccess;
    if (result != cudaErrorMemoryAllocation)
        return *pinned ? SWR_OK : swr_cuda_failure(result, "cudaMallocHost", error);
    *data = malloc(MAX(bytes, 1));
    return *data ? SWR_OK : FAIL(SWR_ERROR_MEMORY, "out of memory for the streamed arcs");
}

static swr_status prepare_streaming(swr_own *own, int64_t entries, int64_t room, bool weighted,
                                    swr_error *error) {
    swr_card *card = &own->card;
    int32_t count = own->colour_shares[SWR_GPU_COLOURS];
    SCOPED swr_share *shares = NULL;
    NEW(shares, count + 1);
    NEW(own->share_entries, count + 1);
    TRY(swr_card_read(card, shares, own->slices.shares, (count + 1) * (int64_t)sizeof *shares, error));
    for (int32_t i = 0; i <= count; i++) own->share_entries[i] = shares[i].step * own->slices.height;
    own->resident_shares = shares_within(own, 0, count, MAX(room, 0));
    own->resident_entries = own->share_entries[own->resident_shares];
    size_t streamed = (size_t)(entries - own->resident_entries);
    card->device.streamed_bytes = (int64_t)streamed * (weighted ? 12 : 4);
    TRY(swr_require_memory((double)card->device.streamed_bytes, "holding the streamed arcs", error));
    CUDA(cudaStreamCreateWithFlags(&own->copies, cudaStreamNonBlocking));
    TRY(host_memory(4 * streamed, (void **)&own->indices[1], &own->pinned[0], error));
    if (weighted) TRY(host_memory(8 * streamed, (void **)&own->values[1], &own->pinned[1], error));
    for (swr_transit *t = own->transits; t < own->transits + 2; t++) {
        TRY(swr_card_memory(card, 4 * own->transit_entries, NULL, &t->indices, error));
        if (weighted) TRY(swr_card_memory(card, 8 * own->transit_entries, NULL, &t->values, error));
        CUDA(cudaEventCreateWithFlags(&t->filled, cudaEventDisableTiming));
        CUDA(cudaEventCreateWithFlags(&t->used, cudaEventDisableTiming));
        CUDA(cudaEventRecord(t->used, card->grid.stream));
    }
    return SWR_OK;
}

swr_status swr_own_house_entries(swr_own *own, int64_t entries, bool weighted, int64_t passing,
                                 const swr_tuning *tuning, swr_error *error) {
    swr_card *card = &own->card;
    int64_t entry_bytes = weighted ? 12 : 4, carries = swr_own_sums(own) - card->device.matrix->rows;
    int64_t fixed = MAX(card->reserve + 9 * carries - passing, 0);
    int64_t room = (card->device.spare_bytes - fixed) / entry_bytes;
    if (tuning->resident_entries) room = MIN(room, tuning->resident_entries);
    own->resident_shares = own->colour_shares[SWR_GPU_COLOURS];
    own->resident_entries = entries;
    if (card->device.spare_bytes < fixed || room < entries) {
        own->transit_entries = MAX(MIN(TRANSIT_BYTES / entry_bytes, room / 4), card->device.piece);
        TRY(swr_card_require(card, fixed + 2 * own->transit_entries * entry_bytes,
                             "arcs can be streamed, but the vectors must fit, so use `backend=openmp`",
                             error));
        TRY(prepare_streaming(own, entries, room - 2 * own->transit_entries, weighted, error));
    }
    return SWR_OK;
}

static swr_status launch(const swr_own *own, const swr_gpu_product *p, swr_error *error) {
    int64_t threads = (int64_t)(p->end_share - p->first_share) * p->height * p->lanes;
    if (threads > 0) CUDA(swr_launch_product(swr_card_grid(&own->card, threads), p));
    return SWR_OK;
}

swr_status swr_own_queue_product(swr_own *own, swr_gpu_product p, swr_error *error) {
    cudaStream_t stream = own->card.grid.stream;
    int32_t end = p.end_share;
    p.end_share = MAX(MIN(end, own->resident_shares), p.first_share);
    p.indices = own->indices[0];
    p.single_values = p.single;
    p.values = p.single ? (void *)own->single_values : own->values[0];
    TRY(launch(own, &p, error));
    for (p.single_values = false; p.end_share < end; own->transit = !own->transit) {
        const swr_transit *t = &own->transits[own->transit];
        p.first_share = p.end_share;
        p.end_share = shares_within(own, p.first_share, end, own->transit_entries);
        p.first_entry = own->share_entries[p.first_share];
        p.indices = t->indices;
        p.values = t->values;
        int64_t first = p.first_entry - own->resident_entries;
        size_t count = (size_t)(own->share_entries[p.end_share] - p.first_entry);
        CUDA(cudaStreamWaitEvent(own->copies, t->used, 0));
        CUDA(cudaMemcpyAsync(t->indices, own->indices[1] + first, 4 * count, cudaMemcpyHostToDevice,
                             own->copies));
        if (t->values)
            CUDA(cudaMemcpyAsync(t->values, own->values[1] + first, 8 * count, cudaMemcpyHostToDevice,
                                 own->copies));
        CUDA(cudaEventRecord(t->filled, own->copies));
        CUDA(cudaStreamWaitEvent(stream, t->filled, 0));
        TRY(launch(own, &p, error));
        CUDA(cudaEventRecord(t->used, stream));
    }
    return SWR_OK;
}

void swr_own_close_streaming(swr_own *own) {
    if (own->copies) cudaStreamDestroy(own->copies);
    for (swr_transit *t = own->transits; t < own->transits + 2; t++) {
        if (t->filled) cudaEventDestroy(t->filled);
        if (t->used) cudaEventDestroy(t->used);
    }
    void *const streamed[] = {own->indices[1], own->values[1]};
    for (int i = 0; i < 2; i++)
        if (own->pinned[i])
            cudaFreeHost(streamed[i]);
        else
            free(streamed[i]);
    free(own->share_entries);
}
