// Files that belong together: those in a folder, or in a zip or tar archive.
#pragma once
#include "formats/graph/dictionary.h"
#include "formats/source/bytes.h"

enum { SWR_MOST_MEMBERS = 1 << 20 };

typedef struct swr_bundle {
    const char *path;
    swr_strings names;
    struct swr_open_archive *archive; // NULL for a folder
    int64_t packed_bytes, unpacked_bytes;
} swr_bundle;

bool swr_is_zip(swr_span head);
bool swr_is_archive(swr_span head);
swr_status swr_bundle_from_folder(swr_bundle *bundle, const char *path, swr_error *error);
// Takes the bytes over; they are those of `path`, decompressed and unread. It reads the archive to its end.
swr_status swr_bundle_from_archive(swr_bundle *bundle, const char *path, swr_bytes **bytes, swr_error *error);
// Decompressed. Only one member may be open at a time.
swr_status swr_bundle_open(swr_bundle *bundle, int64_t member, swr_bytes **bytes, swr_error *error);
// -1 if there is no such member.
int64_t swr_bundle_find(const swr_bundle *bundle, const char *name);
void swr_bundle_close(swr_bundle *bundle);
#define SCOPED_BUNDLE CLEANUP(swr_bundle_close) swr_bundle
