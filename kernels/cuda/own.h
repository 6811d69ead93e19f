// The state of the back end that runs our own kernels.
#pragma once
#include "kernels/cuda/card.h"
#include "kernels/cuda/slices.h"

// Entries for which the card has no room pass through two of these in turn: one fills while the other is
// used.
typedef struct {
    int32_t *indices;
    double *values;
    cudaEvent_t filled, used;
} swr_transit;

typedef struct {
    swr_card card;
    swr_slices slices;
    int32_t colour_shares[SWR_GPU_COLOURS + 1]; // where each colour's begin
    int32_t resident_shares;
    int64_t resident_entries, transit_entries;
    int32_t *indices[2]; // on the card, and the rest on the host
    double *values[2];
    bool pinned[2]; // those indices, and those values
    float *single_values;
    int64_t *share_entries; // where each begins, if some are streamed
    swr_transit transits[2];
    int transit;
    cudaStream_t copies;
    struct swr_workspace {
        void *scaled, *sums, *carries, *totals;
    } workspaces[2][2]; // by precision, and by one problem or a batch
} swr_own;

// The sums and carries of one lane.
static inline int64_t swr_own_sums(const swr_own *own) {
    return ((int64_t)own->slices.colours[SWR_GPU_COLOURS].first_slice + own->colour_shares[SWR_GPU_COLOURS]) *
           own->slices.height;
}

// Completes the outline of a matrix, on the card.
swr_status swr_own_lay_out(swr_own *own, swr_matrix *matrix, const swr_device_settings *settings,
                           swr_error *error);
// Decides which shares stay on the card, and makes room on the host for the rest. `passing` bytes of the card
// will be free again before a solve.
swr_status swr_own_house_entries(swr_own *own, int64_t entries, bool weighted, int64_t passing,
                                 const swr_tuning *tuning, swr_error *error);
// Queues the product of the shares that `product` names, from wherever they are.
swr_status swr_own_queue_product(swr_own *own, swr_gpu_product product, swr_error *error);
void swr_own_close_streaming(swr_own *own);
