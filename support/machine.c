#include "support/machine.h"

#include "support/base.h"

#include <fcntl.h>
#include <omp.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { TEXT_BYTES = 4096 };

// The text after `key` in a small system file. It allocates nothing, since it runs when memory is short.
static const char *system_field(const char *path, const char *key, char text[TEXT_BYTES]) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return NULL;
    ssize_t size = read(file, text, TEXT_BYTES - 1);
    close(file);
    text[MAX(size, 0)] = 0;
    char *found = strstr(text, key);
    if (!found) return NULL;
    found += strlen(key);
    found[strcspn(found, "\n")] = 0;
    return found + strspn(found, " \t:");
}

static int64_t system_number(const char *path, const char *key, int64_t otherwise) {
    char text[TEXT_BYTES];
    const char *field = system_field(path, key, text);
    return field && *field >= '0' && *field <= '9' ? strtoll(field, NULL, 10) : otherwise;
}

swr_status swr_resolve_threads(int *threads, swr_error *error) {
    if (*threads < 0 || *threads > SWR_MAX_THREADS)
        return REFUSE("%d threads were asked for; give 1 to %d, or 0 for all", *threads, SWR_MAX_THREADS);
    if (*threads == 0) *threads = MIN(omp_get_max_threads(), SWR_MAX_THREADS);
    return SWR_OK;
}

int64_t swr_core_cache_bytes(void) {
    return 1024 * system_number("/sys/devices/system/cpu/cpu0/cache/index2/size", "", 512);
}

int64_t swr_memory_total(void) { return (int64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE); }
int64_t swr_memory_in_use(void) { return 1024 * system_number("/proc/self/status", "RssAnon", 0); }

static int64_t left_under_limit(int resource, const char *usage_key) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur > INT64_MAX) return INT64_MAX;
    return (int64_t)limit.rlim_cur - 1024 * system_number("/proc/self/status", usage_key, 0);
}

// A limit may be set on any ancestor of the process's control group.
static int64_t control_group_limit(void) {
    char text[TEXT_BYTES], group[TEXT_BYTES], path[2 * TEXT_BYTES];
    int64_t least = system_number("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", INT64_MAX);
    const char *own = system_field("/proc/self/cgroup", "0::", text);
    snprintf(group, sizeof group, "%s/", own ? own : "");
    for (char *slash; (slash = strrchr(group, '/'));) {
        *slash = 0;
        snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group);
        least = system_number(path, "", INT64_MAX) < least ? system_number(path, "", INT64_MAX) : least;
    }
    return least;
}

int64_t swr_memory_available(void) {
    const int64_t limits[] = {1024 *
                                  (system_number("/proc/meminfo", "MemAvailable", swr_memory_total() / 1024) +
                                   system_number("/proc/meminfo", "SwapFree", 0)),
                              control_group_limit() - swr_memory_in_use(),
                              left_under_limit(RLIMIT_AS, "VmSize"), left_under_limit(RLIMIT_DATA, "VmData")};
    int64_t least = INT64_MAX;
    for (int i = 0; i < COUNT_OF(limits); i++) least = MIN(least, limits[i]);
    return MAX(least, 0);
}

void swr_processor_name(char *name, size_t size) {
    char text[TEXT_BYTES];
    const char *model = system_field("/proc/cpuinfo", "model name", text);
    snprintf(name, size, "%s", model ? model : "CPU");
}

double swr_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

uint64_t swr_hash_seed(void) {
    uint64_t seed;
    if (getrandom(&seed, sizeof seed, GRND_NONBLOCK) == sizeof seed) return seed;
    return (uint64_t)(swr_seconds() * 1e9) * 0x9e3779b97f4a7c15u;
}
