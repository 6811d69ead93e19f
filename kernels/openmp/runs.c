// In a crawl, a long row is mostly runs of neighbouring pages. Such a row is also stored as aligned blocks
// of columns with a bit for each, so one masked load does the work of several gathered ones.
#include "kernels/openmp/device.h"

// A row is tried only if two of its entries that are this far apart are, on average, near each other.
enum { FEWEST_ARCS_A_BLOCK = 2, PROBE = 16, NEAR = 2048 };

static bool is_promising(const int32_t *columns, int64_t length) {
    int near = 0;
    for (int64_t i = 0; i < 4; i++) {
        int64_t at = (length - 1) * i / 4;
        near += abs(columns[at] - columns[MIN(at + PROBE, length - 1)]) < NEAR;
    }
    return near >= 2 && length <= INT32_MAX;
}

// `masks` has a zero for each block of the matrix, before and after. A repeated arc gets a block of its own.
static int64_t encode(const int32_t *columns, int64_t count, int shift, uint16_t *masks,
                      swr_column_block *blocks) {
    int64_t used = 0;
    for (int64_t i = 0; i < count; i++) {
        int32_t number = columns[i] >> shift, bit = 1 << (columns[i] - (number << shift)),
                mask = masks[number];
        blocks[used] = (swr_column_block){number << shift, mask & bit};
        used += (mask == 0) | ((mask & bit) != 0);
        masks[number] = (uint16_t)(mask | bit);
    }
    for (int64_t i = 0; i < used; i++) {
        if (blocks[i].mask) continue;
        blocks[i].mask = masks[blocks[i].first >> shift];
        masks[blocks[i].first >> shift] = 0;
    }
    return used;
}

typedef struct {
    const swr_cpu *cpu;
    uint16_t **masks; // for each thread
} search;

static swr_status encode_block(void *context, int64_t block, int worker, swr_error *error) {
    const swr_cpu *cpu = ((search *)context)->cpu;
    uint16_t **masks = &((search *)context)->masks[worker];
    const swr_matrix *matrix = cpu->device.matrix;
    swr_block_runs *runs = &cpu->runs[block];
    int shift = swr_bit_length((uint64_t)cpu->kernels->width) - 1;
    int64_t end = swr_first_long_row(matrix, swr_block_row(matrix, block + 1));
    for (int64_t i = swr_first_long_row(matrix, swr_block_row(matrix, block)); i < end; i++) {
        const int32_t *columns = matrix->indices + matrix->long_rows[i].begin;
        int64_t length = matrix->long_rows[i].end - matrix->long_rows[i].begin, blocks = 0;
        while (columns[length - 1] == matrix->columns) length--;
        bool promising = is_promising(columns, length);
        if (promising && !*masks) NEW_ZEROED(*masks, (matrix->blocks.stale + matrix->slots) >> shift);
        RESERVE(runs->items, runs->capacity, runs->count + 1 + (promising ? length : 0));
        if (promising) blocks = encode(columns, length, shift, *masks, runs->items + runs->count + 1);
        if (FEWEST_ARCS_A_BLOCK * blocks > length) blocks = 0;
        // Each long row has a header that counts its blocks; with none, it is gathered.
        runs->items[runs->count] = (swr_column_block){(int32_t)blocks, 0};
        runs->count += 1 + blocks;
    }
    return SWR_OK;
}

swr_status swr_find_runs(swr_cpu *cpu, swr_error *error) {
    const swr_matrix *matrix = cpu->device.matrix;
    SCOPED uint16_t **masks = NULL;
    if (matrix->kind != SWR_LAYOUT_SELL || matrix->values) return SWR_OK;
    NEW_ZEROED(cpu->runs, swr_block_count(matrix));
    NEW_ZEROED(masks, cpu->threads);
    swr_status status =
        swr_run_tasks(cpu->threads, swr_block_count(matrix), encode_block, &(search){cpu, masks}, error);
    for (int i = 0; i < cpu->threads; i++) free(masks[i]);
    return status;
}
