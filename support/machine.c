#include "support/machine.h"

#include "support/base.h"
#include "support/span.h"

#include <fcntl.h>
#include <omp.h>
#include <pthread.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { TEXT_BYTES = 4096 };

// It allocates nothing, since it runs when memory is short.
static bool read_system_file(const char *path, char text[TEXT_BYTES]) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return false;
    ssize_t size = read(file, text, TEXT_BYTES - 1);
    close(file);
    text[MAX(size, 0)] = 0;
    return true;
}

// The rest of the line after `key`.
static const char *system_field(const char *path, const char *key, char text[TEXT_BYTES]) {
    if (!read_system_file(path, text)) return NULL;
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

// What does not change is read once, since a tiny graph is ranked in less time than that takes.
static struct {
    int64_t core_quota, cache_bytes;
    char processor[128];
} facts;

static void read_facts(void) {
    char text[TEXT_BYTES];
    const char *model = system_field("/proc/cpuinfo", "model name", text);
    snprintf(facts.processor, sizeof facts.processor, "%s", model ? model : "CPU");
    facts.cache_bytes = 1024 * system_number("/sys/devices/system/cpu/cpu0/cache/index2/size", "", 512);
    facts.core_quota = getenv("OMP_NUM_THREADS") ? INT64_MAX : swr_core_quota("");
}

static void know_facts(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_facts);
}

swr_status swr_resolve_threads(int *threads, swr_error *error) {
    if (*threads < 0 || *threads > SWR_MAX_THREADS)
        return REFUSE("%d threads were asked for; give 1 to %d, or 0 for all", *threads, SWR_MAX_THREADS);
    know_facts();
    if (*threads == 0) *threads = (int)MIN(MIN(omp_get_max_threads(), SWR_MAX_THREADS), facts.core_quota);
    return SWR_OK;
}

int64_t swr_core_cache_bytes(void) {
    know_facts();
    return facts.cache_bytes;
}

int64_t swr_memory_total(void) { return (int64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE); }
int64_t swr_memory_in_use(void) { return 1024 * system_number("/proc/self/status", "RssAnon", 0); }

static int64_t left_under_limit(int resource, const char *usage_key) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur > INT64_MAX) return INT64_MAX;
    return (int64_t)limit.rlim_cur - 1024 * system_number("/proc/self/status", usage_key, 0);
}

typedef int64_t (*limit_reader)(const char *folder, bool unified);

static int64_t number_in(const char *folder, const char *file, const char *key) {
    char path[2 * TEXT_BYTES];
    snprintf(path, sizeof path, "%.4096s/%s", folder, file);
    return system_number(path, key, INT64_MAX);
}

// A limit may be set on any ancestor of the process's control group, in the unified hierarchy or in the
// controller's own. A container may see its group at the root, under a path that does not exist.
static int64_t control_group_limit(const char *root, const char *controller, limit_reader read_limit) {
    char text[TEXT_BYTES], folder[TEXT_BYTES];
    int64_t least = INT64_MAX;
    snprintf(folder, sizeof folder, "%s/proc/self/cgroup", root);
    for (swr_span rest = swr_span_of(read_system_file(folder, text) ? text : ""); rest.size;) {
        swr_span group = swr_span_cut(&rest, '\n'),
                 names = (swr_span_cut(&group, ':'), swr_span_cut(&group, ':'));
        bool unified = names.size == 0, wanted = unified;
        while (names.size) wanted |= swr_span_is(swr_span_cut(&names, ','), controller);
        int base = snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s", root, unified ? "" : controller);
        snprintf(folder + base, sizeof folder - (size_t)base, "%.*s/", (int)group.size, group.data);
        for (char *slash; wanted && (slash = strrchr(folder + base, '/'));) {
            *slash = 0;
            int64_t limit = read_limit(folder, unified);
            least = MIN(least, limit);
        }
    }
    return least;
}

static int64_t read_memory_limit(const char *folder, bool unified) {
    return number_in(folder, unified ? "memory.max" : "memory.limit_in_bytes", "");
}

static int64_t read_core_quota(const char *folder, bool unified) {
    int64_t quota = number_in(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", "");
    if (quota == INT64_MAX) return quota;
    int64_t period = unified ? number_in(folder, "cpu.max", " ") : number_in(folder, "cpu.cfs_period_us", "");
    return period > 0 && period < INT64_MAX ? MAX(swr_divide_up(quota, period), 1) : INT64_MAX;
}

int64_t swr_memory_quota(const char *root) { return control_group_limit(root, "memory", read_memory_limit); }
int64_t swr_core_quota(const char *root) { return control_group_limit(root, "cpu", read_core_quota); }

int64_t swr_memory_available(void) {
    const int64_t limits[] = {1024 *
                                  (system_number("/proc/meminfo", "MemAvailable", swr_memory_total() / 1024) +
                                   system_number("/proc/meminfo", "SwapFree", 0)),
                              swr_memory_quota("") - swr_memory_in_use(),
                              left_under_limit(RLIMIT_AS, "VmSize"), left_under_limit(RLIMIT_DATA, "VmData")};
    int64_t least = INT64_MAX;
    for (int i = 0; i < COUNT_OF(limits); i++) least = MIN(least, limits[i]);
    return MAX(least, 0);
}

void swr_processor_name(char *name, size_t size) {
    know_facts();
    snprintf(name, size, "%s", facts.processor);
}

const char *swr_temporary_folder(void) {
    const char *folder = secure_getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

FILE *swr_temporary_file(void) {
    char path[TEXT_BYTES];
    snprintf(path, sizeof path, "%s/swarmrank-XXXXXX", swr_temporary_folder());
    int file = mkostemp(path, O_CLOEXEC);
    if (file < 0) return NULL;
    unlink(path);
    FILE *stream = fdopen(file, "w+");
    if (!stream) close(file);
    return stream;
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
