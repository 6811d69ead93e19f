// The book-keeping of exchanges between processes.
#include "host/mpi/cluster.h"

swr_status swr_shares_create(swr_shares *shares, swr_error *error) {
    NEW_ZEROED(shares->counts, swr_own_band().count);
    NEW_ZEROED(shares->starts, swr_own_band().count);
    return SWR_OK;
}

swr_status swr_shares_settle(swr_shares *shares, swr_error *error) {
    shares->total = 0;
    for (int i = 0, count = swr_own_band().count; i < count; i++) {
        shares->starts[i] = shares->total;
        if (__builtin_add_overflow(shares->total, shares->counts[i], &shares->total))
            return FAIL(SWR_ERROR_MEMORY,
                        "one process would exchange more than %d items at once, which is MPI's limit",
                        INT32_MAX);
    }
    return SWR_OK;
}

swr_status swr_shares_answer(const swr_shares *sent, swr_shares *received, swr_error *error) {
    TRY(swr_shares_create(received, error));
    MPI_Alltoall(sent->counts, 1, MPI_INT, received->counts, 1, MPI_INT, MPI_COMM_WORLD);
    return swr_shares_settle(received, error);
}

void swr_shares_exchange(const void *from, const swr_shares *sent, void *to, const swr_shares *received,
                         MPI_Datatype type) {
    MPI_Alltoallv(from, sent->counts, sent->starts, type, to, received->counts, received->starts, type,
                  MPI_COMM_WORLD);
}

void swr_shares_free(swr_shares *shares) {
    free(shares->counts);
    free(shares->starts);
}

swr_status swr_id_set_create(int64_t ids, swr_id_set *set, swr_error *error) {
    set->words = ids / 64 + 1;
    NEW_ZEROED(set->bits, set->words);
    NEW(set->before, set->words);
    return SWR_OK;
}

void swr_id_set_number(swr_id_set *set) {
    for (int64_t word = 0; word < set->words; word++) {
        set->before[word] = set->count;
        set->count += __builtin_popcountll(set->bits[word]);
    }
}

void swr_id_set_free(swr_id_set *set) {
    free(set->bits);
    free(set->before);
}
