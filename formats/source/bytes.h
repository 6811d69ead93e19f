// A stream of bytes: a file, under any number of layers that unpack or recode it.
#pragma once
#include "support/base.h"
#include "support/span.h"

typedef struct swr_bytes swr_bytes;

// A layer's own struct begins with this one.
struct swr_bytes {
    // Gives some bytes, or none at the end.
    swr_status (*pull)(swr_bytes *self, char *out, size_t size, size_t *got, swr_error *error);
    void (*release)(swr_bytes *self);
    swr_bytes *inner;
    int64_t position, size; // in the file at the bottom; the size is 0 when unknown
    bool ended;
    size_t ahead_at, ahead_size;
    char ahead[1024];
};

// "-" is standard input.
swr_status swr_bytes_open(const char *path, swr_bytes **bytes, swr_error *error);
// The text must outlive them.
swr_status swr_bytes_from_memory(swr_span text, swr_bytes **bytes, swr_error *error);
void swr_bytes_close(swr_bytes **bytes);
#define SCOPED_BYTES CLEANUP(swr_bytes_close) swr_bytes

// Puts a zeroed layer of `size` bytes on top.
swr_status swr_bytes_push(swr_bytes **bytes, size_t size, swr_error *error);
// Adds layers until the content is no longer compressed.
swr_status swr_bytes_decompress(swr_bytes **bytes, swr_error *error);
// Adds a layer that turns the named encoding into UTF-8.
swr_status swr_bytes_recode(swr_bytes **bytes, const char *encoding, swr_error *error);

// Where the bytes are those of a regular file, any thread may read any part. This is the place in that file
// of the next byte to read; otherwise -1.
int64_t swr_bytes_offset(const swr_bytes *bytes);
// Whether it got all `size` of them.
bool swr_bytes_read_at(const swr_bytes *bytes, int64_t offset, char *out, int64_t size);
swr_status swr_bytes_seek(swr_bytes *bytes, int64_t offset, swr_error *error);

// Gives fewer than `size` bytes only at the end.
swr_status swr_bytes_read(swr_bytes *bytes, void *out, size_t size, size_t *got, swr_error *error);
// The first kilobyte, still unread.
swr_status swr_bytes_peek(swr_bytes *bytes, swr_span *head, swr_error *error);
// Refuses what has grown so far beyond its packed size that only a hostile file would.
swr_status swr_check_expansion(int64_t packed, int64_t unpacked, swr_error *error);
// How much of the file has been read, or -1.
double swr_bytes_fraction(const swr_bytes *bytes);

#define HAS_MAGIC(head, magic)                                                                               \
    ((head).size >= sizeof(magic) - 1 && memcmp((head).data, magic, sizeof(magic) - 1) == 0)

// Refuses a file of this kind, since the library that reads it was left out of the build.
swr_status swr_lacks_library(const char *kind, const char *library, swr_error *error);
