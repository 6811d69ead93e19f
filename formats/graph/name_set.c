#include "formats/graph/name_set.h"

#include "support/machine.h"
#include "support/scan.h"

#include <stdatomic.h>

enum { FIRST_SLOTS = 16, BYTES_A_RECORD = 32, LARGEST_BLOCK = 1 << 19 };

typedef _Atomic(const swr_name_record *) slot;
typedef struct swr_name_table {
    uint64_t mask;
    slot slots[];
} table;

void swr_name_set_start(swr_name_set *set) {
    set->seed = swr_hash_seed();
    for (int i = 0; i < SWR_SHARDS; i++) set->shards[i] = (swr_shard){PTHREAD_MUTEX_INITIALIZER};
}

void swr_name_set_empty(swr_name_set *set) {
    for (int i = 0; i < SWR_SHARDS; i++) {
        swr_shard *shard = &set->shards[i];
        for (int64_t block = 0; block < shard->blocks.count; block++) free(shard->blocks.items[block]);
        free(shard->blocks.items);
        free(shard->records.items);
        *shard = (swr_shard){PTHREAD_MUTEX_INITIALIZER};
        atomic_init(&set->tables[i], NULL);
    }
}

// The name's record, or NULL and the slot where it belongs.
ALWAYS_INLINE const swr_name_record *probe(table *t, swr_span name, uint32_t hash, bool has_slack,
                                           slot **place) {
    for (uint64_t at = hash; t; at++) {
        const swr_name_record *record =
            atomic_load_explicit(*place = &t->slots[at & t->mask], memory_order_acquire);
        if (!record) return NULL;
        swr_span text = {record->text, record->size};
        if (record->hash == hash && (has_slack ? swr_scan_equal(text, name) : swr_span_equal(text, name)))
            return record;
    }
    return NULL;
}

static swr_status new_block(swr_shard *shard, size_t bytes, char **block, swr_error *error) {
    RESERVE(shard->blocks.items, shard->blocks.capacity, shard->blocks.count + 1);
    NEW(*block, (int64_t)bytes);
    shard->blocks.items[shard->blocks.count++] = *block;
    return SWR_OK;
}

static swr_status enlarge(swr_name_set *set, uint32_t index, swr_error *error) {
    swr_shard *shard = &set->shards[index];
    size_t slots = MAX(4 * (size_t)shard->records.count, FIRST_SLOTS),
           bytes = sizeof(table) + slots * sizeof(slot);
    char *block;
    TRY(new_block(shard, bytes, &block, error));
    table *larger = memset(block, 0, bytes);
    larger->mask = slots - 1;
    for (int64_t i = 0; i < shard->records.count; i++) {
        uint64_t at = shard->records.items[i]->hash;
        while (atomic_load_explicit(&larger->slots[at & larger->mask], memory_order_relaxed)) at++;
        atomic_init(&larger->slots[at & larger->mask], shard->records.items[i]);
    }
    atomic_store_explicit(&set->tables[index], larger, memory_order_release);
    return SWR_OK;
}

static swr_status add_locked(swr_name_set *set, uint32_t index, swr_span name, uint32_t hash,
                             uint32_t *number, swr_error *error) {
    swr_shard *shard = &set->shards[index];
    int64_t count = shard->records.count;
    if (!set->tables[index] || 2 * (uint64_t)count > set->tables[index]->mask)
        TRY(enlarge(set, index, error));
    slot *place = NULL;
    const swr_name_record *found = probe(set->tables[index], name, hash, false, &place);
    *number = found ? found->number : (uint32_t)count << SWR_SHARD_BITS | index;
    if (found) return SWR_OK;
    if (count >> (31 - SWR_SHARD_BITS)) return REFUSE("there are too many nodes; the limit is %d", INT32_MAX);
    size_t bytes = (size_t)swr_round_up((int64_t)(sizeof *found + name.size), _Alignof(swr_name_record));
    if (bytes > shard->room_left) {
        size_t room = MAX(bytes, (size_t)MIN((count + 4) * BYTES_A_RECORD, LARGEST_BLOCK));
        shard->room_left = 0;
        TRY(new_block(shard, room + sizeof(swr_sixteen), &shard->room, error));
        shard->room_left = room;
    }
    swr_name_record *record = (void *)shard->room;
    PUSH(shard->records, record);
    shard->room += bytes;
    shard->room_left -= bytes;
    *record = (swr_name_record){hash, *number, (uint32_t)name.size};
    memcpy(record->text, name.data, name.size);
    atomic_store_explicit(place, record, memory_order_release);
    return SWR_OK;
}

swr_status swr_name_set_add(swr_name_set *set, swr_span name, uint32_t *number, swr_error *error) {
    uint64_t hash = swr_hash_text(name, set->seed);
    uint32_t index = (uint32_t)(hash >> (64 - SWR_SHARD_BITS));
    slot *place;
    const swr_name_record *found = probe(atomic_load_explicit(&set->tables[index], memory_order_acquire),
                                         name, (uint32_t)hash, false, &place);
    if (found) {
        *number = found->number;
        return SWR_OK;
    }
    pthread_mutex_lock(&set->shards[index].lock);
    swr_status status = add_locked(set, index, name, (uint32_t)hash, number, error);
    pthread_mutex_unlock(&set->shards[index].lock);
    return status;
}

void swr_name_set_find(swr_name_set *set, int count, const swr_span *names, bool have_slack,
                       uint32_t *numbers) {
    uint64_t hashes[SWR_NAMES_AT_ONCE];
    table *tables[SWR_NAMES_AT_ONCE];
    for (int i = 0; i < count; i++) {
        hashes[i] = swr_hash_text(names[i], set->seed);
        tables[i] =
            atomic_load_explicit(&set->tables[hashes[i] >> (64 - SWR_SHARD_BITS)], memory_order_acquire);
        if (tables[i]) __builtin_prefetch(&tables[i]->slots[hashes[i] & tables[i]->mask]);
    }
    for (int i = 0; i < count; i++)
        if (tables[i])
            __builtin_prefetch(
                atomic_load_explicit(&tables[i]->slots[hashes[i] & tables[i]->mask], memory_order_relaxed));
    for (int i = 0; i < count; i++) {
        slot *place;
        const swr_name_record *found = probe(tables[i], names[i], (uint32_t)hashes[i], have_slack, &place);
        numbers[i] = found ? found->number : UINT32_MAX;
    }
}

int64_t swr_name_set_count(const swr_name_set *set) {
    int64_t count = 0;
    for (int i = 0; i < SWR_SHARDS; i++) count += set->shards[i].records.count;
    return count;
}

int64_t swr_name_set_end(const swr_name_set *set) {
    int64_t end = 0;
    for (int i = 0; i < SWR_SHARDS; i++) end = MAX(end, SWR_SHARDS * set->shards[i].records.count);
    return end;
}
