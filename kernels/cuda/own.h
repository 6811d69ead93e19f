// The state of the back end that runs our own kernels.
#pragma once
#include "kernels/cuda/card.h"

// Entries for which the card has no room pass through two of these in turn: one fills while the other is
// used.
typedef struct {
    int32_t *indices;
    double *values;
    cudaEvent_t filled, used;
} swr_transit;

typedef struct {
    swr_card card;
    swr_gpu_sweep sweep;        // with the resident entries
    LIST(swr_segment) segments; // the first is resident
    int32_t *pinned_indices;    // of the others
    double *pinned_values;
    swr_transit transits[2];
    cudaStream_t copies;
    float *single_values;
    void *scaled[2][2][2]; // by precision, by one problem or a batch, and old or new
    int current;
} swr_own;

// Works out what fits, and uploads it.
swr_status swr_own_upload(swr_own *own, const swr_tuning *tuning, swr_error *error);
