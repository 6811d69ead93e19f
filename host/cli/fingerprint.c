#include "host/cli/fingerprint.h"

#include "host/solver/solver.h"

uint64_t swr_hash_bytes(uint64_t hash, const void *data, int64_t bytes) {
    return data ? swr_hash_text((swr_span){data, (size_t)bytes}, hash) : hash;
}

uint64_t swr_hash_values(uint64_t hash, const swr_distribution *d) {
    return swr_hash_bytes(swr_hash_bytes(hash, d->nodes, 4 * d->count), d->values, 8 * d->count);
}

swr_status swr_hash_arcs(const swr_session *session, uint64_t *hash, swr_error *error) {
    const swr_csr *in = &session->graph->in;
    CLEANUP(swr_csr_window_free) swr_csr_window window = {0};
    uint64_t sum = 0;
    for (int64_t row = session->solver->first_row; row < session->solver->end_row; row++) {
        TRY(swr_csr_view(in, in->offsets[row], in->offsets[row + 1], &window, error));
        for (int64_t at = in->offsets[row]; at < in->offsets[row + 1]; at++) {
            uint64_t bits;
            memcpy(&bits, window.weights ? &window.weights[at] : &(const double){1}, sizeof bits);
            sum +=
                swr_hash_number(swr_hash_number((uint64_t)row << 32 | (uint32_t)window.columns[at], 0), bits);
        }
    }
    *hash = session->settings->engine.add_up ? session->settings->engine.add_up(sum) : sum;
    return SWR_OK;
}

swr_status swr_agree_on_model(const swr_session *session, swr_error *error) {
    static const char *const names[] = {"the teleport vector", "the dangling vector", "the start vector"};
    const swr_distribution *vectors[] = {&session->pagerank.teleport, &session->pagerank.dangling,
                                         &session->pagerank.start};
    for (int i = 0; session->settings->engine.agree && i < COUNT_OF(vectors); i++)
        TRY(swr_agree(session->settings, names[i], swr_hash_values(vectors[i]->kind, vectors[i]), error));
    return SWR_OK;
}
