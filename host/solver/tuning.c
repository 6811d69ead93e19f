// The settings that `bench --tune` found, in the user's cache folder. An entry is one line, which is used
// only if writing its numbers for this device and version would give the very same line.
#include "host/solver/solver.h"
#include "support/output.h"

#include <limits.h>
#include <sys/stat.h>

enum { ENTRY_BYTES = 1024 };

static bool entry_path(const swr_device_info *info, char path[PATH_MAX]) {
    const char *cache = secure_getenv("XDG_CACHE_HOME"), *home = secure_getenv("HOME");
    bool named = cache && *cache == '/';
    if (!named && (!home || !*home)) return false;
    return snprintf(path, PATH_MAX, "%s%s/swarmrank/tuning-%016" PRIx64 ".txt", named ? cache : home,
                    named ? "" : "/.cache", swr_hash_text(swr_span_of(info->name), 0)) < PATH_MAX;
}

static void write_entry(const swr_device_info *info, const swr_tuning *t, char entry[ENTRY_BYTES]) {
    int size =
        snprintf(entry, ENTRY_BYTES,
                 "%" PRId64 " %" PRId64 " %" PRId64 " %" PRId64 " for swarmrank " SWR_VERSION " on %s, %s",
                 t->block_threads, t->blocks_a_processor, t->long_limit, t->piece, info->name, info->details);
    snprintf(entry + size, (size_t)(ENTRY_BYTES - size), " %016" PRIx64 "\n",
             swr_hash_text((swr_span){entry, (size_t)size}, 0));
}

void swr_load_tuning(const swr_device_info *info, swr_tuning *tuning) {
    char path[PATH_MAX], stored[ENTRY_BYTES] = "", expected[ENTRY_BYTES], *at = stored;
    FILE *file = entry_path(info, path) ? fopen(path, "re") : NULL;
    if (!file) return;
    stored[fread(stored, 1, sizeof stored - 1, file)] = 0;
    fclose(file);
    swr_tuning t = *tuning;
    int64_t *const numbers[] = {&t.block_threads, &t.blocks_a_processor, &t.long_limit, &t.piece};
    for (int i = 0; i < COUNT_OF(numbers); i++) *numbers[i] = strtoll(at, &at, 10);
    write_entry(info, &t, expected);
    bool possible = t.block_threads >= 32 && t.block_threads <= 1024 && t.block_threads % 32 == 0 &&
                    t.blocks_a_processor >= 0 && t.blocks_a_processor <= 256 && t.long_limit >= 1 &&
                    t.long_limit <= 256 && t.piece >= 32 && t.piece <= 1 << 20;
    if (possible && strcmp(stored, expected) == 0) *tuning = t;
}

swr_status swr_store_tuning(const swr_device_info *info, const swr_tuning *tuning, char *stored_path,
                            size_t path_size, swr_error *error) {
    char path[PATH_MAX], entry[ENTRY_BYTES];
    if (!entry_path(info, path))
        return FAIL(SWR_ERROR_IO, "there is no cache folder to store the tuning in; set XDG_CACHE_HOME");
    // A folder that cannot be made shows when the file is opened.
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = 0;
        mkdir(path, 0700);
    }
    CLEANUP(swr_output_close) swr_output output = {0};
    write_entry(info, tuning, entry);
    snprintf(stored_path, path_size, "%s", path);
    TRY(swr_output_open(&output, path, error));
    swr_put_text(&output, entry);
    return swr_output_commit(&output, error);
}
