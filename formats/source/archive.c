// An archive is read twice: once for its names, since which member is the graph depends on them all, and
// once for the graph. What cannot be read twice, such as a pipe, is first copied to a temporary file.
#include "formats/source/archive.h"

#include "formats/source/unpack.h"
#include "support/machine.h"

#include <errno.h>
#include <limits.h>
#include <sys/stat.h>

enum { TAR_BLOCK = 512 };

typedef struct swr_open_archive {
    swr_unpacker unpacker;
    swr_bytes *source;
    FILE *spool;
    char path[PATH_MAX];
    bool zip;
    int64_t current;
} open_archive;

static swr_status spool(open_archive *a, swr_bytes *bytes, swr_error *error) {
    a->spool = swr_temporary_file();
    for (size_t got = 1; a->spool && got && !ferror(a->spool); fwrite(a->unpacker.buffer, 1, got, a->spool))
        TRY(swr_bytes_read(bytes, a->unpacker.buffer, sizeof a->unpacker.buffer, &got, error));
    if (!a->spool || fflush(a->spool) != 0 || ferror(a->spool))
        return FAIL(SWR_ERROR_IO, "cannot copy the archive to a temporary file in %s: %s",
                    swr_temporary_folder(), strerror(errno));
    snprintf(a->path, sizeof a->path, "/proc/self/fd/%d", fileno(a->spool));
    return SWR_OK;
}

static swr_status rewind_archive(open_archive *a, swr_error *error) {
    swr_unpacker *unpacker = &a->unpacker;
    swr_unpacker_close(unpacker);
    swr_bytes_close(&a->source);
    a->current = -1;
    TRY(swr_unpacker_create(unpacker, a->zip ? "zip archive" : "tar archive", error));
    if (a->zip) {
        // Going by the directory at its end, a zip that was cut short cannot pass for a smaller one.
        archive_read_support_format_zip_seekable(unpacker->archive);
        return archive_read_open_filename(unpacker->archive, a->path, sizeof unpacker->buffer) == ARCHIVE_OK
                   ? SWR_OK
                   : swr_unpacker_failure(unpacker, error);
    }
    archive_read_support_format_tar(unpacker->archive);
    TRY(swr_bytes_open(a->path, &a->source, error));
    TRY(swr_bytes_decompress(&a->source, error));
    return swr_unpacker_open(unpacker, a->source, error);
}

static swr_status next_file(open_archive *a, struct archive_entry **entry, swr_error *error) {
    do TRY(swr_unpacker_next(&a->unpacker, entry, error));
    while (*entry && archive_entry_filetype(*entry) != AE_IFREG);
    a->current++;
    return SWR_OK;
}

static swr_status check_tar_end(open_archive *a, swr_error *error) {
    if (archive_filter_bytes(a->unpacker.archive, -1) - archive_read_header_position(a->unpacker.archive) <
        TAR_BLOCK)
        return REFUSE(
            "the tar archive is truncated: it was cut short between two files; fetch or copy it again");
    // A compressed stream has its checksum at the very end.
    for (size_t got = 1; got;)
        TRY(swr_bytes_read(a->source, a->unpacker.buffer, sizeof a->unpacker.buffer, &got, error));
    return SWR_OK;
}

swr_status swr_bundle_from_archive(swr_bundle *bundle, const char *path, swr_bytes **given,
                                   swr_error *error) {
    SCOPED_BYTES *bytes = TAKE(*given);
    swr_span head;
    struct stat status;
    bundle->path = path;
    NEW_ZEROED(bundle->archive, 1);
    open_archive *a = bundle->archive;
    TRY(swr_bytes_peek(bytes, &head, error));
    a->zip = swr_is_zip(head);
    snprintf(a->path, sizeof a->path, "%s", path);
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        (a->zip && bytes->inner))
        TRY(spool(a, bytes, error));
    bundle->packed_bytes = stat(a->path, &status) == 0 ? status.st_size : 0;
    TRY(rewind_archive(a, error));
    bool nameless = false;
    for (struct archive_entry *entry;;) {
        TRY(next_file(a, &entry, error));
        if (!entry) return a->zip ? SWR_OK : check_tar_end(a, error);
        if (archive_entry_is_encrypted(entry)) return REFUSE("the archive is encrypted; unpack it first");
        nameless |= !a->unpacker.name;
        if (nameless && a->current)
            return REFUSE("a file's name in it cannot be decoded, so it is not clear which is the graph; "
                          "unpack it first");
        TRY(swr_bundle_add_name(bundle, nameless ? "unnamed" : a->unpacker.name, error));
    }
}

typedef struct {
    swr_bytes bytes;
    swr_bundle *bundle;
} member_layer;

static swr_status pull_member(swr_bytes *self, char *out, size_t size, size_t *got, swr_error *error) {
    swr_bundle *bundle = ((member_layer *)self)->bundle;
    TRY(swr_unpacker_read(&bundle->archive->unpacker, out, size, got, error));
    self->position += (int64_t)*got;
    return swr_check_expansion(bundle->packed_bytes, bundle->unpacked_bytes += (int64_t)*got, error);
}

swr_status swr_archive_open_member(swr_bundle *bundle, int64_t member, swr_bytes **bytes, swr_error *error) {
    open_archive *a = bundle->archive;
    struct archive_entry *entry = NULL;
    if (member <= a->current) TRY(rewind_archive(a, error));
    do TRY(next_file(a, &entry, error));
    while (entry && a->current < member);
    if (!entry) return FAIL(SWR_ERROR_IO, "the archive changed while it was being read");
    TRY(swr_bytes_push(bytes, sizeof(member_layer), error));
    ((member_layer *)*bytes)->bundle = bundle;
    (*bytes)->pull = pull_member;
    (*bytes)->size = archive_entry_size(entry);
    return swr_bytes_decompress(bytes, error);
}

void swr_archive_close(swr_bundle *bundle) {
    swr_unpacker_close(&bundle->archive->unpacker);
    swr_bytes_close(&bundle->archive->source);
    if (bundle->archive->spool) fclose(bundle->archive->spool);
    free(TAKE(bundle->archive));
}
