#include "formats/graph/names.h"

#include "support/machine.h"
#include "support/number.h"

#include <stdatomic.h>

struct swr_name_index {
    uint64_t seed, mask;
    uint32_t slots[]; // a node plus 1; 0 when empty
};

swr_span swr_names_at(const swr_names *names, int32_t node, char buffer[SWR_NAME_BUFFER]) {
    if (swr_names_are_text(names)) return swr_strings_at(&names->text, node);
    char *end = swr_put_count(buffer, swr_names_number(names, node));
    *end = 0;
    return swr_span_between(buffer, end);
}

const char *swr_names_label(const swr_names *names, int32_t node) {
    if (node >= swr_strings_count(&names->labels)) return NULL;
    swr_span label = swr_strings_at(&names->labels, node);
    return label.size ? label.data : NULL;
}

static swr_status make_index(const swr_names *names, swr_name_index **made, swr_error *error) {
    int64_t slots = (int64_t)1 << swr_bit_length((uint64_t)names->count * 3 / 2 + 1);
    swr_name_index *index =
        swr_allocate_zeroed(slots + (int64_t)(sizeof *index / sizeof(uint32_t)), sizeof(uint32_t), error);
    if (!index) return SWR_ERROR_MEMORY;
    index->seed = swr_hash_seed();
    index->mask = (uint64_t)slots - 1;
    for (int32_t node = 0; node < names->count; node++) {
        uint64_t at = names->numbers ? swr_hash_number(names->numbers[node], index->seed)
                                     : swr_hash_text(swr_strings_at(&names->text, node), index->seed);
        while (index->slots[at & index->mask]) at++;
        index->slots[at & index->mask] = (uint32_t)node + 1;
    }
    // Threads that share the graph may race to here; the loser takes the winner's index.
    *made = NULL;
    if (atomic_compare_exchange_strong(&((swr_names *)names)->index, made, index))
        *made = index;
    else
        free(index);
    return SWR_OK;
}

swr_status swr_names_find(const swr_names *names, swr_span name, int32_t *node, swr_error *error) {
    *node = -1;
    uint32_t number = 0;
    bool text = swr_names_are_text(names);
    if (!text && !swr_plain_integer(name, &number)) return SWR_OK;
    if (!text && !names->numbers) {
        if (number - (uint32_t)names->first < (uint32_t)names->count) *node = (int32_t)number - names->first;
        return SWR_OK;
    }
    swr_name_index *index = atomic_load(&((swr_names *)names)->index);
    if (!index) TRY(make_index(names, &index, error));
    for (uint64_t at = text ? swr_hash_text(name, index->seed) : swr_hash_number(number, index->seed);;
         at++) {
        *node = (int32_t)(index->slots[at & index->mask] - 1);
        if (*node < 0) return SWR_OK;
        if (text ? swr_span_equal(swr_strings_at(&names->text, *node), name)
                 : names->numbers[*node] == number)
            return SWR_OK;
    }
}

swr_status swr_names_select(const swr_names *names, const int32_t *nodes, int32_t count, swr_names *selected,
                            swr_error *error) {
    *selected = (swr_names){.count = count};
    if (!swr_names_are_text(names)) NEW(selected->numbers, count);
    for (int32_t i = 0; i < count; i++) {
        if (selected->numbers)
            selected->numbers[i] = swr_names_number(names, nodes[i]);
        else
            TRY(swr_strings_add(&selected->text, swr_strings_at(&names->text, nodes[i]), error));
        if (names->labels.offsets.count)
            TRY(swr_strings_add(&selected->labels, swr_strings_at(&names->labels, nodes[i]), error));
    }
    return SWR_OK;
}

void swr_names_free(swr_names *names) {
    free(names->numbers);
    swr_strings_free(&names->text);
    swr_strings_free(&names->labels);
    free(atomic_load(&names->index));
    *names = (swr_names){0};
}
