#include "host/solver/solver.h"

#include <stdatomic.h>

typedef struct {
    const swr_csr *csr;
    bool flipped;
    _Atomic uint64_t sum;
} digest;

static void digest_rows(void *context, int64_t first, int64_t end) {
    digest *d = context;
    const swr_csr csr = *d->csr;
    int row_shift = d->flipped ? 0 : 32;
    uint64_t sum = 0, weight = 0;
    for (int64_t row = first; row < end; row++)
        for (int64_t at = csr.offsets[row]; at < csr.offsets[row + 1]; at++) {
            if (csr.weights) memcpy(&weight, csr.weights + at, sizeof weight);
            sum += swr_hash_number((uint64_t)row << row_shift | (uint64_t)csr.columns[at] << (32 - row_shift),
                                   weight);
        }
    d->sum += sum;
}

// A sum over the arcs, in any order, at a small part of the cost of transposing them again.
static uint64_t digest_of(const swr_csr *csr, bool flipped, int threads) {
    digest d = {csr, flipped};
    swr_run_ranges(swr_threads_for(swr_csr_entries(csr), threads), csr->rows, digest_rows, &d);
    return d.sum;
}

// Even unverified, it must not lead the host out of its arrays.
static bool is_in_range(const swr_csr *out, int64_t entries) {
    int sound = out->offsets[0] == 0 && swr_csr_entries(out) == entries;
    for (int32_t row = 0; row < out->rows; row++) sound &= out->offsets[row] <= out->offsets[row + 1];
    for (int64_t at = 0; at < entries; at++) sound &= (uint32_t)out->columns[at] < (uint32_t)out->rows;
    return sound;
}

swr_status swr_transpose(swr_solver *solver, bool for_walks, swr_csr *out, swr_error *error) {
    const swr_csr *in = &solver->graph->in;
    int threads = solver->options.threads;
    if (solver->table->transpose) TRY(solver->table->transpose(solver->device, in, for_walks, out, error));
    if (!out->offsets) return swr_csr_transpose(in, in->rows, threads, out, error);
    if (is_in_range(out, swr_csr_entries(in)) &&
        (!swr_solver_verifies(solver) || digest_of(in, false, threads) == digest_of(out, true, threads)))
        return SWR_OK;
    return swr_backend_is_wrong(solver, "turned the arcs round wrongly", error);
}
