// Names that many threads add at once. Finding one that is there takes no lock and writes nothing.
#pragma once
#include "formats/graph/dictionary.h"

#include <pthread.h>

enum { SWR_SHARD_BITS = 6, SWR_SHARDS = 1 << SWR_SHARD_BITS };

typedef struct {
    uint32_t hash, number, size;
    char text[];
} swr_name_record;

typedef struct {
    _Alignas(64) pthread_mutex_t lock;
    LIST(const swr_name_record *) records;
    LIST(void *) blocks; // of records and tables. They stay until the end, since a reader may be in any
    char *room;
    size_t room_left;
} swr_shard;

typedef struct {
    uint64_t seed;
    _Atomic(struct swr_name_table *) tables[SWR_SHARDS];
    swr_shard shards[SWR_SHARDS];
} swr_name_set;

// For a zeroed set.
void swr_name_set_start(swr_name_set *set);
void swr_name_set_empty(swr_name_set *set);
// A name's number is below 2^31, and depends on the threads' timing.
swr_status swr_name_set_add(swr_name_set *set, swr_span name, uint32_t *number, swr_error *error);
// Finds up to SWR_NAMES_AT_ONCE names, with their cache misses side by side. One that is absent gets
// UINT32_MAX. With `have_slack`, SWR_SCAN_SLACK bytes after each name may be read.
void swr_name_set_find(swr_name_set *set, int count, const swr_span *names, bool have_slack,
                       uint32_t *numbers);

// These need all adding to be over. The second is one past the largest number.
int64_t swr_name_set_count(const swr_name_set *set);
int64_t swr_name_set_end(const swr_name_set *set);
static inline const swr_name_record *swr_name_set_record(const swr_name_set *set, uint32_t number) {
    return set->shards[number % SWR_SHARDS].records.items[number >> SWR_SHARD_BITS];
}
static inline swr_span swr_name_set_at(const swr_name_set *set, uint32_t number) {
    const swr_name_record *record = swr_name_set_record(set, number);
    return (swr_span){record->text, record->size};
}
