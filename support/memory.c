#include "support/base.h"
#include "support/machine.h"
#include "support/number.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, CHECKED_BYTES = 64 << 20, STAGGER_BYTES = 64 << 10 };

static swr_status out_of_memory(double bytes, const char *purpose, swr_error *error) {
    return FAIL(SWR_ERROR_MEMORY, "out of memory: %s needed %s beyond the %s in use, and %s is available",
                purpose, swr_format_bytes(bytes).text, swr_format_bytes((double)swr_memory_in_use()).text,
                swr_format_bytes((double)swr_memory_available()).text);
}

void swr_tune_heap(void) {
    enum { LARGEST_REUSED = 32 << 20, KEPT = 128 << 20, FIRST_BYTES = 24 << 20 };
    mallopt(M_MMAP_THRESHOLD, LARGEST_REUSED);
    mallopt(M_TRIM_THRESHOLD, KEPT);
    mallopt(M_ARENA_MAX, 1);
    // The advice outlives the block, so the small blocks that follow lie on huge pages too.
    void *first;
    if (posix_memalign(&first, (size_t)sysconf(_SC_PAGESIZE), FIRST_BYTES) != 0) return;
    madvise(first, FIRST_BYTES, MADV_HUGEPAGE);
    free(first);
}

swr_status swr_require_memory(double bytes, const char *purpose, swr_error *error) {
    // Linux grants more than it has and kills later, so ask first.
    if (bytes < CHECKED_BYTES || bytes <= (double)swr_memory_available()) return SWR_OK;
    malloc_trim(0);
    return bytes <= (double)swr_memory_available() ? SWR_OK : out_of_memory(bytes, purpose, error);
}

void *swr_allocate(int64_t count, size_t size, swr_error *error) {
    double wanted = (double)(uint64_t)count * (double)size;
    if (swr_require_memory(wanted, "the next step", error) != SWR_OK) return NULL;
    size_t bytes = MAX((size_t)count * size, 1);
    bool huge = bytes >= HUGE_PAGE / 2;
    if (huge) bytes = (size_t)swr_round_up((int64_t)bytes, HUGE_PAGE);
    void *memory = NULL;
    if (posix_memalign(&memory, huge ? HUGE_PAGE : CACHE_LINE, bytes) != 0) {
        out_of_memory(wanted, "the next step", error);
        return NULL;
    }
    if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
    return memory;
}

void *swr_allocate_zeroed(int64_t count, size_t size, swr_error *error) {
    void *memory = swr_allocate(count, size, error);
    return memory ? memset(memory, 0, (size_t)count * size) : NULL;
}

typedef struct {
    void *block;
    size_t mapped; // 0 if the block is from the heap
} page_header;

void *swr_allocate_pages(int64_t count, size_t size, swr_error *error) {
    double wanted = (double)(uint64_t)count * (double)size;
    if (swr_require_memory(wanted, "the next step", error) != SWR_OK) return NULL;
    size_t bytes = (size_t)count * size;
    page_header header = {0};
    char *memory;
    if (bytes < HUGE_PAGE / 2) {
        if (!(header.block = swr_allocate_zeroed((int64_t)bytes + CACHE_LINE, 1, error))) return NULL;
        memory = (char *)header.block + CACHE_LINE;
    } else {
        header.mapped = (size_t)swr_round_up((int64_t)bytes + STAGGER_BYTES, HUGE_PAGE) + HUGE_PAGE;
        header.block = mmap(NULL, header.mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (header.block == MAP_FAILED) {
            out_of_memory(wanted, "the next step", error);
            return NULL;
        }
        madvise(header.block, header.mapped, MADV_HUGEPAGE);
        // Vectors that are walked together must not all start in one set of the cache.
        uintptr_t address = (uintptr_t)header.block, lines = address / HUGE_PAGE * 0x9e3779b1u >> 8;
        memory = (char *)header.block + -address % HUGE_PAGE +
                 (lines % (STAGGER_BYTES / CACHE_LINE) + 1) * CACHE_LINE;
    }
    memcpy(memory - sizeof header, &header, sizeof header);
    return memory;
}

void swr_free_pages(void *memory) {
    if (!memory) return;
    page_header header = ((page_header *)memory)[-1];
    if (header.mapped)
        munmap(header.block, header.mapped);
    else
        free(header.block);
}

void swr_discard_pages(void *memory) {
    page_header header = ((page_header *)memory)[-1];
    // The first huge page holds the header.
    char *second = (char *)memory + -(uintptr_t)memory % HUGE_PAGE;
    if (header.mapped)
        madvise(second, (size_t)((char *)header.block + header.mapped - second), MADV_DONTNEED);
}

swr_status swr_grow(void *array, int64_t *capacity, int64_t needed, size_t size, swr_error *error) {
    int64_t larger = MAX(needed, MAX(2 * *capacity, 16));
    double more = (double)(larger - *capacity) * (double)size;
    TRY(swr_require_memory(more, "the next step", error));
    void *memory;
    memcpy(&memory, array, sizeof memory);
    memory = realloc(memory, (size_t)larger * size);
    if (!memory) return out_of_memory(more, "the next step", error);
    memcpy(array, &memory, sizeof memory);
    *capacity = larger;
    return SWR_OK;
}
