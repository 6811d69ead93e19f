// Checked allocation. Everything but pages is released with free().
#pragma once
#include "support/status.h"

#include <stdlib.h>

// Aligned to a cache line; large blocks are checked against the machine, and get huge pages.
void *swr_allocate(int64_t count, size_t size, swr_error *error);
void *swr_allocate_zeroed(int64_t count, size_t size, swr_error *error);
// Zeroed, but touched only when used, so a large block costs nothing until then.
void *swr_allocate_pages(int64_t count, size_t size, swr_error *error);
void swr_free_pages(void *memory);
// Gives a large block's pages back. It can still be read, and holds what it did or zeros.
void swr_discard_pages(void *memory);
// Grows *(T **)array geometrically; on failure the array is unchanged.
swr_status swr_grow(void *array, int64_t *capacity, int64_t needed, size_t size, swr_error *error);
// Refuses work that cannot fit, before any of it is allocated.
swr_status swr_require_memory(double bytes, const char *purpose, swr_error *error);

#define NEW(pointer, count)                                                                                  \
    do {                                                                                                     \
        (pointer) = (__typeof__(pointer))swr_allocate(count, sizeof *(pointer), error);                      \
        if (!(pointer)) return SWR_ERROR_MEMORY;                                                             \
    } while (0)
#define NEW_ZEROED(pointer, count)                                                                           \
    do {                                                                                                     \
        (pointer) = (__typeof__(pointer))swr_allocate_zeroed(count, sizeof *(pointer), error);               \
        if (!(pointer)) return SWR_ERROR_MEMORY;                                                             \
    } while (0)
#define NEW_PAGES(pointer, count)                                                                            \
    do {                                                                                                     \
        (pointer) = (__typeof__(pointer))swr_allocate_pages(count, sizeof *(pointer), error);                \
        if (!(pointer)) return SWR_ERROR_MEMORY;                                                             \
    } while (0)
#define RESERVE(array, capacity, needed)                                                                     \
    do {                                                                                                     \
        if ((needed) > (capacity)) TRY(swr_grow(&(array), &(capacity), needed, sizeof *(array), error));     \
    } while (0)

// A growing array, and appending to it.
#define LIST(type)                                                                                           \
    struct {                                                                                                 \
        type *items;                                                                                         \
        int64_t count, capacity;                                                                             \
    }
#define PUSH(list, ...)                                                                                      \
    do {                                                                                                     \
        RESERVE((list).items, (list).capacity, (list).count + 1);                                            \
        (list).items[(list).count] = (__VA_ARGS__);                                                          \
        (list).count++;                                                                                      \
    } while (0)

// A SCOPED pointer, or LIST, is freed when it goes out of scope, so a failure path is just a return.
static inline void swr_free_scoped(void *variable) {
    void *pointer;
    __builtin_memcpy(&pointer, variable, sizeof pointer);
    free(pointer);
}
#define CLEANUP(function) __attribute__((cleanup(function)))
#define SCOPED CLEANUP(swr_free_scoped)
// Hands a scoped pointer over to a new owner.
#define TAKE(pointer)                                                                                        \
    __extension__({                                                                                          \
        __typeof__(pointer) taken = (pointer);                                                               \
        (pointer) = NULL;                                                                                    \
        taken;                                                                                               \
    })

// Has the heap keep what is freed, for the next step to use: on a middling graph, a fifth of the time would
// go to fresh pages. It changes the whole process, so only the commands call it.
void swr_tune_heap(void);
