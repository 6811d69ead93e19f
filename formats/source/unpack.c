#include "formats/source/unpack.h"

#include <errno.h>
#include <locale.h>

swr_status swr_unpacker_create(swr_unpacker *unpacker, const char *kind, swr_error *error) {
    unpacker->kind = kind;
    unpacker->source_error.status = SWR_OK;
    unpacker->archive = archive_read_new();
    return unpacker->archive ? SWR_OK : FAIL(SWR_ERROR_MEMORY, "out of memory while opening a %s", kind);
}

swr_status swr_unpacker_failure(const swr_unpacker *unpacker, swr_error *error) {
    const char *cause = archive_error_string(unpacker->archive);
    TRY(swr_error_forward(&unpacker->source_error, error));
    if (archive_errno(unpacker->archive) == ENOMEM)
        return FAIL(SWR_ERROR_MEMORY, "out of memory while reading a %s", unpacker->kind);
    if (cause && strstr(cause, "Unsupported ZIP compression"))
        return REFUSE("a file in the zip archive is packed with %s, which is not read; unpack it first, or "
                      "pipe `unzip -p` into `swarmrank rank -`",
                      strstr(cause, "64") ? "Deflate64" : "a rare method");
    return REFUSE("the %s is truncated or damaged (%s); fetch or copy the file again", unpacker->kind,
                  cause ? cause : "it was cut short");
}

static la_ssize_t feed(struct archive *archive, void *context, const void **data) {
    (void)archive;
    swr_unpacker *unpacker = context;
    size_t got;
    *data = unpacker->buffer;
    return swr_bytes_read(unpacker->source, unpacker->buffer, sizeof unpacker->buffer, &got,
                          &unpacker->source_error) == SWR_OK
               ? (la_ssize_t)got
               : -1;
}

swr_status swr_unpacker_open(swr_unpacker *unpacker, swr_bytes *source, swr_error *error) {
    unpacker->source = source;
    return archive_read_open(unpacker->archive, unpacker, NULL, feed, NULL) == ARCHIVE_OK
               ? SWR_OK
               : swr_unpacker_failure(unpacker, error);
}

swr_status swr_unpacker_next(swr_unpacker *unpacker, struct archive_entry **entry, swr_error *error) {
    // libarchive drops a name that the locale cannot show.
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0), before = uselocale(utf8);
    int result = archive_read_next_header(unpacker->archive, entry);
    bool found = result == ARCHIVE_OK || result == ARCHIVE_WARN;
    unpacker->name = found ? archive_entry_pathname(*entry) : NULL;
    uselocale(before);
    if (utf8) freelocale(utf8);
    if (!found) *entry = NULL;
    return found || result == ARCHIVE_EOF ? SWR_OK : swr_unpacker_failure(unpacker, error);
}

swr_status swr_unpacker_read(swr_unpacker *unpacker, char *out, size_t size, size_t *got, swr_error *error) {
    la_ssize_t count = archive_read_data(unpacker->archive, out, size);
    *got = (size_t)MAX(count, 0);
    return count >= 0 ? SWR_OK : swr_unpacker_failure(unpacker, error);
}

void swr_unpacker_close(swr_unpacker *unpacker) {
    if (unpacker->archive) archive_read_free(TAKE(unpacker->archive));
}
