// One open-addressed table. A slot is 32 bits of hash and a place in the arena, and a name enters by one
// compare-and-swap. The table is indexed by the hash's leading bits, so growing it is a pass in order that
// touches no name.
#include "formats/graph/name_set.h"

#include "support/machine.h"

#include <stdatomic.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

// Writers take numbers in runs, and only then is the table's load looked at.
enum { RUN = 256, FIRST_BITS = 10, FIRST_BLOCK_WORDS = 512 };
// A small table grows fourfold, which halves the pages that are touched in all; a large one only doubles.
enum { MOST_BITS_TO_QUADRUPLE = 21 };

typedef struct swr_name_table {
    int bits;
    _Atomic uint64_t *slots; // 0 is empty
    struct swr_name_table *older;
} table;

static uint64_t mask_of(const table *t) { return ((uint64_t)1 << t->bits) - 1; }
static uint64_t home_of(const table *t, uint32_t hash) { return hash >> (32 - t->bits); }

// Never 0, so that no slot in use is.
ALWAYS_INLINE uint32_t hash_of(const swr_name_set *set, swr_span name) {
    return (uint32_t)(XXH3_64bits_withSeed(name.data, name.size, set->seed) >> 32) | 1;
}

void swr_name_set_start(swr_name_set *set) {
    set->seed = swr_hash_seed();
    pthread_mutex_init(&set->lock, NULL);
    for (int i = 0; i < SWR_NAME_WRITERS; i++) pthread_mutex_init(&set->writers[i].lock, NULL);
}

void swr_name_set_empty(swr_name_set *set) {
    for (table *t = atomic_exchange(&set->table, NULL), *older; t; t = older) {
        older = t->older;
        swr_free_pages((void *)t->slots);
        free(t);
    }
    while (set->places.count) free(set->places.items[--set->places.count]);
    free(TAKE(set->places.items));
}

// A record's text is padded with zeros to whole words, so this reads nothing of its neighbour's.
ALWAYS_INLINE bool holds(const swr_name_record *record, swr_span name, bool has_slack) {
    if (record->size != name.size) return false;
    if (!has_slack) return memcmp(record->text, name.data, name.size) == 0;
    uint64_t ours, theirs, differ = 0;
    for (size_t at = 0;; at += sizeof ours, differ |= ours ^ theirs) {
        memcpy(&ours, record->text + at, sizeof ours);
        memcpy(&theirs, name.data + at, sizeof theirs);
        size_t left = name.size - at;
        if (left < sizeof ours) return !(differ | (ours ^ (theirs & (((uint64_t)1 << 8 * left) - 1))));
    }
}

// From `at` on, the first slot that is empty or has the hash.
ALWAYS_INLINE uint64_t next_candidate(const table *t, uint32_t hash, uint64_t *at) {
    for (;; *at = (*at + 1) & mask_of(t)) {
        uint64_t slot = atomic_load_explicit(&t->slots[*at], memory_order_acquire);
        if (!slot || slot >> 32 == hash) return slot;
    }
}

// The name's number; or UINT32_MAX, with `at` where it belongs.
ALWAYS_INLINE uint32_t probe(const swr_name_set *set, const table *t, swr_span name, uint32_t hash,
                             bool has_slack, uint64_t *at) {
    for (uint64_t slot; (slot = next_candidate(t, hash, at)); *at = (*at + 1) & mask_of(t)) {
        const swr_name_record *record = swr_name_record_at(&set->arena, (uint32_t)slot);
        if (holds(record, name, has_slack)) return record->number;
    }
    return UINT32_MAX;
}

void swr_name_set_find(swr_name_set *set, swr_name_batch *b) {
    const table *shared = atomic_load_explicit(&set->table, memory_order_acquire);
    uint64_t slots[SWR_NAME_BATCH];
    for (int i = 0; i < b->count; i++) {
        b->hashes[i] = hash_of(set, b->names[i]);
        b->numbers[i] = UINT32_MAX;
        if (shared) __builtin_prefetch((const void *)&shared->slots[home_of(shared, b->hashes[i])]);
    }
    if (!shared) return;
    const table t = {shared->bits, shared->slots};
    for (int i = 0; i < b->count; i++) {
        slots[i] = next_candidate(&t, b->hashes[i], &(uint64_t){home_of(&t, b->hashes[i])});
        if (!slots[i]) continue;
        const swr_name_record *record = swr_name_record_at(&set->arena, (uint32_t)slots[i]);
        __builtin_prefetch(record);
        __builtin_prefetch(record->text + b->names[i].size);
    }
    // Another name with the same hash makes this one seem absent, and adding it then finds it.
    for (int i = 0; i < b->count; i++) {
        if (!slots[i]) continue;
        const swr_name_record *record = swr_name_record_at(&set->arena, (uint32_t)slots[i]);
        if (holds(record, b->names[i], b->have_slack)) b->numbers[i] = record->number;
    }
}

// A thread that still reads the old table finds it empty, and so comes to add.
static swr_status replace_table(swr_name_set *set, table *old, swr_error *error) {
    SCOPED table *t = NULL;
    NEW(t, 1);
    *t = (table){!old ? FIRST_BITS : old->bits + (old->bits <= MOST_BITS_TO_QUADRUPLE ? 2 : 1), .older = old};
    NEW_PAGES(t->slots, (int64_t)mask_of(t) + 1);
    for (uint64_t i = 0, end = old ? mask_of(old) + 1 : 0; i < end; i++) {
        uint64_t slot = atomic_load_explicit(&old->slots[i], memory_order_relaxed),
                 at = home_of(t, slot >> 32);
        if (!slot) continue;
        while (atomic_load_explicit(&t->slots[at], memory_order_relaxed)) at = (at + 1) & mask_of(t);
        atomic_store_explicit(&t->slots[at], slot, memory_order_relaxed);
    }
    atomic_store_explicit(&set->table, TAKE(t), memory_order_release);
    if (old) swr_discard_pages((void *)old->slots);
    return SWR_OK;
}

// With every writer locked, no name is on its way in.
static swr_status enlarge(swr_name_set *set, table *full, swr_error *error) {
    for (int i = 0; i < SWR_NAME_WRITERS; i++) pthread_mutex_lock(&set->writers[i].lock);
    swr_status status = set->table == full ? replace_table(set, full, error) : SWR_OK;
    for (int i = 0; i < SWR_NAME_WRITERS; i++) pthread_mutex_unlock(&set->writers[i].lock);
    return status;
}

// Leaves the writer without numbers if they would fill more than two thirds of the table.
static swr_status take_numbers(swr_name_set *set, swr_name_writer *w, swr_error *error) {
    int64_t first = swr_name_set_end(set);
    const table *t = set->table;
    if (first + RUN > INT32_MAX) return REFUSE("there are too many nodes; the limit is %d", INT32_MAX);
    if (!t || (uint64_t)(first + RUN) > mask_of(t) / 3 * 2) return SWR_OK;
    RESERVE(set->places.items, set->places.capacity, set->places.count + 1);
    NEW(w->places, RUN);
    set->places.items[set->places.count++] = w->places;
    w->next_number = (uint32_t)first;
    w->numbers_left = RUN;
    return SWR_OK;
}

// Blocks grow, so that a small graph costs little and a large one lies on huge pages.
static swr_status resupply(swr_name_set *set, swr_name_writer *w, uint32_t words, swr_error *error) {
    if (!w->numbers_left) TRY(take_numbers(set, w, error));
    if (words <= w->room_left) return SWR_OK;
    w->room_left = 0;
    w->block_words = MIN(MAX(MAX(8 * w->block_words, FIRST_BLOCK_WORDS), words), SWR_ARENA_BLOCK_WORDS);
    TRY(swr_name_arena_extend(&set->arena, w->block_words, &w->room, error));
    w->room_left = w->block_words;
    return SWR_OK;
}

// The writer is locked. The number stays UINT32_MAX if the table must grow first.
ALWAYS_INLINE swr_status insert(swr_name_set *set, swr_name_writer *w, swr_span name, uint32_t hash,
                                bool has_slack, uint32_t *number, swr_error *error) {
    uint32_t words = (uint32_t)(sizeof(swr_name_record) + name.size) / sizeof(uint64_t) + 1;
    *number = UINT32_MAX;
    if (!w->numbers_left || words > w->room_left) {
        pthread_mutex_lock(&set->lock);
        swr_status status = resupply(set, w, words, error);
        pthread_mutex_unlock(&set->lock);
        if (status != SWR_OK || !w->numbers_left) return status;
    }
    const table *t = atomic_load_explicit(&set->table, memory_order_relaxed);
    swr_name_record *record = swr_name_record_at(&set->arena, w->room);
    for (uint64_t at = home_of(t, hash);
         (*number = probe(set, t, name, hash, has_slack, &at)) == UINT32_MAX;) {
        memset((uint64_t *)record + words - 1, 0, sizeof(uint64_t));
        *record = (swr_name_record){w->next_number, (uint32_t)name.size};
        memcpy(record->text, name.data, name.size);
        if (!atomic_compare_exchange_strong(&t->slots[at], &(uint64_t){0}, (uint64_t)hash << 32 | w->room))
            continue;
        *w->places++ = w->room;
        *number = w->next_number++;
        w->numbers_left--;
        w->count++;
        w->room += words;
        w->room_left -= words;
        break;
    }
    return SWR_OK;
}

static swr_name_writer *own_writer(swr_name_set *set) {
    static atomic_uint threads_seen;
    static _Thread_local unsigned own;
    if (!own) own = ++threads_seen;
    return &set->writers[own % SWR_NAME_WRITERS];
}

static swr_status add(swr_name_set *set, const swr_span *names, const uint32_t *hashes, bool have_slack,
                      int count, const int *listed, uint32_t *numbers, swr_error *error) {
    swr_name_writer *w = own_writer(set);
    for (int done = 0; done < count;) {
        swr_status status = SWR_OK;
        pthread_mutex_lock(&w->lock);
        table *t = set->table;
        for (; done < count; done++) {
            int i = listed[done];
            status = insert(set, w, names[i], hashes[i], have_slack, &numbers[i], error);
            if (numbers[i] == UINT32_MAX) break;
        }
        pthread_mutex_unlock(&w->lock);
        TRY(status);
        if (done < count) TRY(enlarge(set, t, error));
    }
    return SWR_OK;
}

swr_status swr_name_set_add_some(swr_name_set *set, swr_name_batch *b, int count, const int *listed,
                                 swr_error *error) {
    return add(set, b->names, b->hashes, b->have_slack, count, listed, b->numbers, error);
}

swr_status swr_name_set_add(swr_name_set *set, swr_span name, uint32_t *number, swr_error *error) {
    uint32_t hash = hash_of(set, name);
    const table *t = atomic_load_explicit(&set->table, memory_order_acquire);
    if (t && (*number = probe(set, t, name, hash, false, &(uint64_t){home_of(t, hash)})) != UINT32_MAX)
        return SWR_OK;
    return add(set, &name, &hash, false, 1, &(int){0}, number, error);
}

int64_t swr_name_set_count(const swr_name_set *set) {
    int64_t count = 0;
    for (int i = 0; i < SWR_NAME_WRITERS; i++) count += set->writers[i].count;
    return count;
}

int64_t swr_name_set_end(const swr_name_set *set) { return RUN * set->places.count; }

uint32_t swr_name_set_place(const swr_name_set *set, uint32_t number) {
    return set->places.items[number / RUN][number % RUN];
}
