// Stand-ins for CUB's sort and scan. They insist on the room that they asked for, and spoil what CUB may.
#include "tests/emulator/emulator.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    uint32_t *keys[2];
    int32_t *items[2];
    const int64_t *in;
    int64_t *out;
    int count, bits;
} work;

static cudaError_t queue(void *room, size_t *room_bytes, void (*run)(void *), work w, cudaStream_t stream) {
    size_t needed = 100 + (size_t)w.count / 64;
    if (emulator_fails()) return cudaErrorUnknown;
    if (cudaGetLastError() != cudaSuccess) return cudaErrorInvalidDevice;
    if (!room) *room_bytes = needed;
    if (!room) return cudaSuccess;
    if (*room_bytes < needed || !emulator_holds(room, needed)) return cudaErrorInvalidValue;
    swr_emulator.launches++;
    emulator_queue(stream, run, &w, sizeof w);
    return cudaSuccess;
}

// In three passes, so that it ends in the second buffers.
static void run_sort(void *closure) {
    enum { DIGIT = 11 };
    const work *w = closure;
    uint32_t mask = (uint32_t)(((uint64_t)1 << w->bits) - 1);
    for (int pass = 0; pass < 3; pass++) {
        int cursors[(1 << DIGIT) + 1] = {0}, from = pass % 2;
        for (int i = 0; i < w->count; i++)
            cursors[((w->keys[from][i] & mask) >> DIGIT * pass) % (1 << DIGIT) + 1]++;
        for (int digit = 0; digit < 1 << DIGIT; digit++) cursors[digit + 1] += cursors[digit];
        for (int i = 0; i < w->count; i++) {
            int at = cursors[((w->keys[from][i] & mask) >> DIGIT * pass) % (1 << DIGIT)]++;
            w->keys[!from][at] = w->keys[from][i];
            w->items[!from][at] = w->items[from][i];
        }
    }
    memset(w->keys[0], 0xff, 4 * (size_t)w->count);
    memset(w->items[0], 0xff, 4 * (size_t)w->count);
}

cudaError_t emulator_sort(void *room, size_t *room_bytes, uint32_t *const keys[2], int32_t *const items[2],
                          int count, int bits, cudaStream_t stream) {
    work w = {{keys[0], keys[1]}, {items[0], items[1]}, .count = count, .bits = bits};
    return bits < 1 || bits > 32 ? cudaErrorInvalidValue : queue(room, room_bytes, run_sort, w, stream);
}

static void run_scan(void *closure) {
    const work *w = closure;
    for (int64_t i = 0, sum = 0; i < w->count; i++) {
        int64_t own = w->in[i];
        w->out[i] = sum;
        sum += own;
    }
}

cudaError_t emulator_scan(void *room, size_t *room_bytes, const int64_t *in, int64_t *out, int count,
                          cudaStream_t stream) {
    return queue(room, room_bytes, run_scan, (work){.in = in, .out = out, .count = count}, stream);
}
