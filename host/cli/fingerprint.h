// Hashes by which a checkpoint knows its problem, and processes know that they share one.
#pragma once
#include "host/cli/session.h"

// `data` may be NULL.
uint64_t swr_hash_bytes(uint64_t hash, const void *data, int64_t bytes);
uint64_t swr_hash_values(uint64_t hash, const swr_distribution *distribution);
// Of the arcs and their weights. It is the same however the graph is stored or shared out.
swr_status swr_hash_arcs(const swr_session *session, uint64_t *hash, swr_error *error);

static inline swr_status swr_agree(const swr_settings *settings, const char *what, uint64_t hash,
                                   swr_error *error) {
    return settings->engine.agree ? settings->engine.agree(what, hash, error) : SWR_OK;
}
// On the teleport, dangling and start vectors.
swr_status swr_agree_on_model(const swr_session *session, swr_error *error);
