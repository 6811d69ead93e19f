// Buffered output. A file is written beside its place and renamed, so a failure or an interrupt
// leaves the old one whole. Errors are kept until swr_output_commit, so writers need not check.
#pragma once
#include "support/span.h"
#include "support/status.h"

typedef struct {
    char *buffer;
    size_t used, capacity, unsynced;
    int file;
    int failure; // an errno
    bool owned;
    bool optional;   // it is no failure if nothing reads it
    char *name;      // for messages
    char *target;    // where the finished file goes; NULL when writing in place
    char *temporary; // NULL while the file has no name
    bool gzip, started;
    uint64_t crc, unpacked; // of what has been compressed
} swr_output;

// "-" is standard output. A name that ends in .gz is compressed.
swr_status swr_output_open(swr_output *output, const char *path, swr_error *error);
swr_status swr_output_attach(swr_output *output, int file, const char *name, swr_error *error);
// Collects everything in `buffer`, for a thread that formats its share of a file.
swr_status swr_output_to_memory(swr_output *output, swr_error *error);
// Sends on what is buffered.
void swr_output_flush(swr_output *output);
swr_status swr_output_commit(swr_output *output, swr_error *error);
// Discards a file that was not committed. Accepts a zeroed output.
void swr_output_close(swr_output *output);

// The extension that names the format: "mtx" for a.mtx.gz.
swr_span swr_path_extension(const char *path);

void swr_put_large(swr_output *output, swr_span text);
static inline void swr_put_span(swr_output *output, swr_span text) {
    if (text.size > output->capacity - output->used) {
        swr_put_large(output, text);
    } else if (text.size) {
        memcpy(output->buffer + output->used, text.data, text.size);
        output->used += text.size;
    }
}
static inline void swr_put_text(swr_output *output, const char *text) {
    swr_put_span(output, swr_span_of(text));
}
static inline void swr_put_char(swr_output *output, char c) { swr_put_span(output, (swr_span){&c, 1}); }
void swr_put_integer(swr_output *output, int64_t value);
void swr_put_number(swr_output *output, double value);
// For short text: at most a kilobyte.
PRINTF_LIKE(2) void swr_put_format(swr_output *output, const char *format, ...);

// Formats items [first, end) into `output`.
typedef void (*swr_formatter)(const void *context, int64_t first, int64_t end, swr_output *output);
// Formats `count` items in batches on several threads, and writes them in order.
void swr_put_parallel(swr_output *output, int64_t count, int64_t batch, int threads, swr_formatter format,
                      const void *context);
