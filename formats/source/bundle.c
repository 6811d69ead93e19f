#include "formats/source/archive.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>

enum { TAR_MAGIC_AT = 257 };

bool swr_is_zip(swr_span head) { return HAS_MAGIC(head, "PK\3\4") || HAS_MAGIC(head, "PK\5\6"); }

bool swr_is_archive(swr_span head) {
    return swr_is_zip(head) ||
           (head.size > TAR_MAGIC_AT + 8 && memcmp(head.data + TAR_MAGIC_AT, "ustar", 5) == 0 &&
            memchr(head.data, 0, TAR_MAGIC_AT));
}

swr_status swr_bundle_add_name(swr_bundle *bundle, const char *name, swr_error *error) {
    if (swr_strings_count(&bundle->names) == SWR_MOST_MEMBERS)
        return REFUSE("it holds more than %d files, which is the limit", SWR_MOST_MEMBERS);
    return swr_strings_add(&bundle->names, swr_span_of(name), error);
}

static int in_natural_order(const struct dirent **a, const struct dirent **b) {
    return strverscmp((*a)->d_name, (*b)->d_name);
}

swr_status swr_bundle_from_folder(swr_bundle *bundle, const char *path, swr_error *error) {
    struct dirent **entries;
    int count = scandir(path, &entries, NULL, in_natural_order);
    if (count < 0)
        return FAIL(errno == ENOMEM ? SWR_ERROR_MEMORY : SWR_ERROR_INPUT, "cannot list it: %s",
                    strerror(errno));
    swr_status status = SWR_OK;
    bundle->path = path;
    for (int i = 0; i < count; i++) {
        if (status == SWR_OK && entries[i]->d_name[0] != '.')
            status = swr_bundle_add_name(bundle, entries[i]->d_name, error);
        free(entries[i]);
    }
    free((void *)entries);
    return status;
}

swr_status swr_bundle_open(swr_bundle *bundle, int64_t member, swr_bytes **bytes, swr_error *error) {
    char path[2 * PATH_MAX];
    if (bundle->archive) return swr_archive_open_member(bundle, member, bytes, error);
    snprintf(path, sizeof path, "%s/%s", bundle->path, swr_strings_at(&bundle->names, member).data);
    TRY(swr_bytes_open(path, bytes, error));
    return swr_bytes_decompress(bytes, error);
}

int64_t swr_bundle_find(const swr_bundle *bundle, const char *name) {
    for (int64_t i = 0; i < swr_strings_count(&bundle->names); i++)
        if (swr_span_is(swr_strings_at(&bundle->names, i), name)) return i;
    return -1;
}

void swr_bundle_close(swr_bundle *bundle) {
    swr_strings_free(&bundle->names);
    if (bundle->archive) swr_archive_close(bundle);
}
