// Reading a graph's arcs a stretch at a time. It copies rather than maps, so that it works under a
// limit on address space, and the pages count against no limit of ours.
#include "formats/graph/csr.h"

#include <errno.h>
#include <unistd.h>

enum { FEWEST_ENTRIES = 1 << 16 };

swr_status swr_read_at(int file, void *out, int64_t size, int64_t position, swr_error *error) {
    for (int64_t done = 0; done < size;) {
        ssize_t got = pread(file, (char *)out + done, (size_t)(size - done), position + done);
        if (got == 0) return FAIL(SWR_ERROR_IO, "the graph's file became shorter while it was in use");
        if (got < 0 && errno != EINTR)
            return FAIL(SWR_ERROR_IO, "cannot read the graph's file: %s", strerror(errno));
        done += MAX(got, 0);
    }
    return SWR_OK;
}

// Where element 0 would be. Through an integer, since that may be outside the buffer.
static const void *rebase(const void *buffer, int64_t bytes) {
    return (const void *)((uintptr_t)buffer - (uintptr_t)bytes); // NOLINT(performance-no-int-to-ptr)
}

swr_status swr_csr_view(const swr_csr *csr, int64_t begin, int64_t end, swr_csr_window *window,
                        swr_error *error) {
    const swr_csr_file *file = csr->file;
    if (!file) {
        window->columns = csr->columns;
        window->weights = csr->weights;
        return SWR_OK;
    }
    if (begin >= window->begin && end <= window->end) return SWR_OK;
    int64_t count = MIN(MAX(end - begin, FEWEST_ENTRIES), swr_csr_entries(csr) - begin);
    window->begin = window->end = 0;
    RESERVE(window->column_buffer.items, window->column_buffer.capacity, count);
    TRY(swr_read_at(file->descriptor, window->column_buffer.items, 4 * count, file->columns_at + 4 * begin,
                    error));
    window->columns = rebase(window->column_buffer.items, 4 * begin);
    if (file->weights_at) {
        RESERVE(window->weight_buffer.items, window->weight_buffer.capacity, count);
        TRY(swr_read_at(file->descriptor, window->weight_buffer.items, 8 * count,
                        file->weights_at + 8 * begin, error));
        for (int64_t i = 0; window->divisors && i < count; i++)
            window->weight_buffer.items[i] /= window->divisors[window->column_buffer.items[i]];
        window->weights = rebase(window->weight_buffer.items, 8 * begin);
    }
    window->begin = begin;
    window->end = begin + count;
    return SWR_OK;
}

void swr_csr_window_free(swr_csr_window *window) {
    free(window->column_buffer.items);
    free(window->weight_buffer.items);
    *window = (swr_csr_window){0};
}
