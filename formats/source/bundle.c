#include "formats/source/archive.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <sys/stat.h>

enum { TAR_MAGIC_AT = 257, DEEPEST_FOLDER = 4 };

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

// NOLINTNEXTLINE(misc-no-recursion): the depth has a limit
static swr_status list_folder(swr_bundle *bundle, const char *below, int depth, swr_error *error) {
    struct dirent **entries;
    struct stat file;
    char path[2 * PATH_MAX], name[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", bundle->path, below);
    int count = scandir(path, &entries, NULL, in_natural_order);
    if (count < 0)
        return FAIL(errno == ENOMEM ? SWR_ERROR_MEMORY : SWR_ERROR_INPUT, "cannot list it: %s",
                    strerror(errno));
    swr_status status = SWR_OK;
    for (int i = 0; i < count; i++) {
        const char *own = entries[i]->d_name;
        snprintf(path, sizeof path, "%s/%s%s", bundle->path, below, own);
        bool folder = stat(path, &file) == 0 && S_ISDIR(file.st_mode);
        snprintf(name, sizeof name, "%s%s%s", below, own, folder ? "/" : "");
        if (status == SWR_OK && *own != '.' && !(folder && (*own == '_' || depth == DEEPEST_FOLDER)))
            status = folder ? list_folder(bundle, name, depth + 1, error)
                            : swr_bundle_add_name(bundle, name, error);
        free(entries[i]);
    }
    free((void *)entries);
    return status;
}

swr_status swr_bundle_from_folder(swr_bundle *bundle, const char *path, swr_error *error) {
    bundle->path = path;
    return list_folder(bundle, "", 0, error);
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
