// Names that many threads add at once. Finding one that is there takes no lock and writes nothing.
#pragma once
#include "formats/graph/names.h"

#include <pthread.h>

enum { SWR_NAME_WRITERS = 48 };
// So many names are looked up together, so that their cache misses overlap.
enum { SWR_NAME_BATCH = 256 };

// Where a thread puts new names. Threads seldom share one, so its lock is seldom contended.
typedef struct {
    _Alignas(64) pthread_mutex_t lock;
    uint32_t room, room_left, block_words; // in words of the arena
    uint32_t next_number, numbers_left, *places;
    int64_t count;
} swr_name_writer;

typedef struct {
    uint64_t seed;
    _Atomic(struct swr_name_table *) table;
    swr_name_arena arena;
    _Alignas(64) pthread_mutex_t lock; // for the arena's blocks, and what follows
    LIST(uint32_t *) places;           // in the arena, for each run of numbers
    swr_name_writer writers[SWR_NAME_WRITERS];
} swr_name_set;

// For a zeroed set.
void swr_name_set_start(swr_name_set *set);
// Frees all but the arena, which the caller takes or frees.
void swr_name_set_empty(swr_name_set *set);

// Up to SWR_NAME_BATCH names. A name's number is below 2^31, and depends on the threads' timing.
typedef struct {
    int count;
    bool have_slack; // SWR_SCAN_SLACK bytes after each name may be read
    swr_span names[SWR_NAME_BATCH];
    uint32_t hashes[SWR_NAME_BATCH], numbers[SWR_NAME_BATCH];
} swr_name_batch;

// Sets the hashes and the numbers. A name that is absent gets UINT32_MAX, and so may one that another thread
// is adding.
void swr_name_set_find(swr_name_set *set, swr_name_batch *batch);
// After that, adds the listed ones, and sets their numbers.
swr_status swr_name_set_add_some(swr_name_set *set, swr_name_batch *batch, int count, const int *listed,
                                 swr_error *error);
swr_status swr_name_set_add(swr_name_set *set, swr_span name, uint32_t *number, swr_error *error);

// These need all adding to be over. The second is one past the largest number.
int64_t swr_name_set_count(const swr_name_set *set);
int64_t swr_name_set_end(const swr_name_set *set);
uint32_t swr_name_set_place(const swr_name_set *set, uint32_t number);
