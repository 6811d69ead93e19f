// libarchive, reading from our bytes and failing with our messages.
#pragma once
#include "formats/source/bytes.h"

#include <archive.h>
#include <archive_entry.h>

typedef struct {
    struct archive *archive;
    const char *kind; // for messages
    const char *name; // of the current entry; NULL if it cannot be decoded
    swr_bytes *source;
    swr_error source_error;
    char buffer[1 << 16];
} swr_unpacker;

// Between these two, the caller turns its format on.
swr_status swr_unpacker_create(swr_unpacker *unpacker, const char *kind, swr_error *error);
swr_status swr_unpacker_open(swr_unpacker *unpacker, swr_bytes *source, swr_error *error);
// NULL after the last entry.
swr_status swr_unpacker_next(swr_unpacker *unpacker, struct archive_entry **entry, swr_error *error);
swr_status swr_unpacker_read(swr_unpacker *unpacker, char *out, size_t size, size_t *got, swr_error *error);
swr_status swr_unpacker_failure(const swr_unpacker *unpacker, swr_error *error);
void swr_unpacker_close(swr_unpacker *unpacker);
