#include "formats/graph/names.h"

#include "support/machine.h"
#include "support/number.h"

#include <stdatomic.h>

struct swr_name_index {
    uint64_t seed, mask;
    bool direct;      // the numbers are so dense that they are their own slots
    uint32_t slots[]; // a node plus 1; 0 when empty
};

swr_status swr_name_arena_extend(swr_name_arena *arena, uint32_t words, uint32_t *place, swr_error *error) {
    if (arena->count == SWR_ARENA_BLOCKS)
        return REFUSE("the nodes' names take more than the limit of 30 GiB");
    if (!arena->blocks) NEW(arena->blocks, SWR_ARENA_BLOCKS);
    NEW(arena->blocks[arena->count], words);
    *place = arena->count++ * (uint32_t)SWR_ARENA_BLOCK_WORDS;
    return SWR_OK;
}

void swr_name_arena_free(swr_name_arena *arena) {
    while (arena->count) free(arena->blocks[--arena->count]);
    free(TAKE(arena->blocks));
}

swr_span swr_names_at(const swr_names *names, int32_t node, char buffer[SWR_NAME_BUFFER]) {
    if (swr_names_are_text(names)) return swr_names_text(names, node);
    char *end = swr_put_count(buffer, swr_names_number(names, node));
    *end = 0;
    return swr_span_between(buffer, end);
}

const char *swr_names_label(const swr_names *names, int32_t node) {
    if (node >= swr_strings_count(&names->labels)) return NULL;
    swr_span label = swr_strings_at(&names->labels, node);
    return label.size ? label.data : NULL;
}

static uint64_t first_slot(const swr_names *names, const swr_name_index *index, int32_t node) {
    return (index->direct    ? names->numbers[node]
            : names->numbers ? swr_hash_number(names->numbers[node], index->seed)
                             : swr_hash_text(swr_names_text(names, node), index->seed)) &
           index->mask;
}

static swr_status make_index(const swr_names *names, swr_name_index **made, swr_error *error) {
    enum { AHEAD = 16 };
    int64_t slots = (int64_t)1 << swr_bit_length((uint64_t)names->count * 3 / 2 + 1);
    swr_name_index *index =
        swr_allocate_zeroed(slots + (int64_t)(sizeof *index / sizeof(uint32_t)), sizeof(uint32_t), error);
    if (!index) return SWR_ERROR_MEMORY;
    uint32_t bits = 0;
    uint64_t coming[AHEAD] = {0};
    for (int32_t node = 0; names->numbers && node < names->count; node++) bits |= names->numbers[node];
    *index = (swr_name_index){swr_hash_seed(), (uint64_t)slots - 1, names->numbers && bits < slots};
    for (int64_t next = 0; next < (int64_t)names->count + AHEAD; next++) {
        uint64_t at = coming[next % AHEAD];
        if (next < names->count)
            __builtin_prefetch(
                index->slots + (coming[next % AHEAD] = first_slot(names, index, (int32_t)next)), 1);
        if (next < AHEAD) continue;
        while (index->slots[at & index->mask]) at++;
        index->slots[at & index->mask] = (uint32_t)(next - AHEAD) + 1;
    }
    // Threads that share the graph may race to here; the loser takes the winner's index.
    *made = NULL;
    if (atomic_compare_exchange_strong(&((swr_names *)names)->index, made, index))
        *made = index;
    else
        free(index);
    return SWR_OK;
}

// One name's way through the index.
typedef struct {
    uint64_t slot;
    uint32_t number;
    bool possible;
} search;

static search start_search(const swr_names *names, const swr_name_index *index, swr_span name) {
    search s = {0};
    if (swr_names_are_text(names)) return (search){swr_hash_text(name, index->seed) & index->mask, 0, true};
    s.possible = swr_plain_integer(name, &s.number) && (!index->direct || s.number <= index->mask);
    s.slot = (index->direct ? s.number : swr_hash_number(s.number, index->seed)) & index->mask;
    return s;
}

static int32_t finish_search(const swr_names *names, const swr_name_index *index, swr_span name, search s) {
    for (; s.possible; s.slot++) {
        int32_t node = (int32_t)(index->slots[s.slot & index->mask] - 1);
        if (node < 0 || index->direct ||
            (names->numbers ? names->numbers[node] == s.number
                            : swr_span_equal(swr_names_text(names, node), name)))
            return node;
    }
    return -1;
}

swr_status swr_names_find_some(const swr_names *names, int count, const swr_span *wanted, int32_t *nodes,
                               swr_error *error) {
    if (names->owner) names = names->owner;
    bool text = swr_names_are_text(names);
    if (!text && !names->numbers) {
        for (int i = 0; i < count; i++) {
            uint32_t number;
            bool there = swr_plain_integer(wanted[i], &number) &&
                         number - (uint32_t)names->first < (uint32_t)names->count;
            nodes[i] = there ? (int32_t)number - names->first : -1;
        }
        return SWR_OK;
    }
    search searches[SWR_NAMES_AT_ONCE];
    swr_name_index *index = atomic_load(&((swr_names *)names)->index);
    if (!index) TRY(make_index(names, &index, error));
    for (int i = 0; i < count; i++)
        __builtin_prefetch(index->slots + (searches[i] = start_search(names, index, wanted[i])).slot);
    for (int i = 0; !index->direct && i < count; i++) {
        nodes[i] = MAX((int32_t)(index->slots[searches[i].slot] - 1), 0);
        text ? swr_names_prefetch_place(names, nodes[i]) : __builtin_prefetch(names->numbers + nodes[i]);
    }
    for (int i = 0; text && i < count; i++) swr_names_prefetch_text(names, nodes[i]);
    for (int i = 0; i < count; i++) nodes[i] = finish_search(names, index, wanted[i], searches[i]);
    return SWR_OK;
}

swr_status swr_names_select(const swr_names *names, const int32_t *nodes, int32_t count, swr_names *selected,
                            swr_error *error) {
    *selected = (swr_names){.count = count};
    if (!swr_names_are_text(names)) NEW(selected->numbers, count);
    for (int32_t i = 0; i < count; i++) {
        int32_t node = nodes ? nodes[i] : i;
        if (selected->numbers)
            selected->numbers[i] = swr_names_number(names, node);
        else
            TRY(swr_strings_add(&selected->text, swr_names_text(names, node), error));
        if (names->labels.offsets.count)
            TRY(swr_strings_add(&selected->labels, swr_strings_at(&names->labels, node), error));
    }
    return SWR_OK;
}

void swr_names_free(swr_names *names) {
    if (names->owner) *names = (swr_names){0};
    free(names->numbers);
    free(names->places);
    swr_name_arena_free(&names->arena);
    swr_strings_free(&names->text);
    swr_strings_free(&names->labels);
    free(atomic_load(&names->index));
    *names = (swr_names){0};
}
