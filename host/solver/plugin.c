// Opens the CUDA code on demand. Linking it would cost every run a fifth of a second, card or no card.
// A module is never closed, because the CUDA runtime cannot be unloaded safely.
#include "host/solver/solver.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <unistd.h>

const char *swr_named_plugin(void) {
    const char *path = secure_getenv("SWARMRANK_CUDA_PLUGIN");
    return path && *path ? path : NULL;
}

static bool has_driver;
static void look_for_driver(void) { has_driver = dlopen("libcuda.so.1", RTLD_LAZY) != NULL; }

// Only once, since a search that fails takes longer than ranking a tiny graph.
static bool driver_is_installed(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, look_for_driver);
    return has_driver;
}

// Beside the file that holds this code, whatever it is called, so that an installation works from any prefix.
static bool locate(const char *name, char path[PATH_MAX]) {
    static const char *const folders[] = {".", "swarmrank", SWR_BIN_TO_LIB "/swarmrank"};
    Dl_info library;
    struct link_map *map;
    // The program itself has no name there.
    bool shared = dladdr1(folders, &library, (void **)&map, RTLD_DL_LINKMAP) && *map->l_name;
    char home[PATH_MAX];
    if (!realpath(shared ? library.dli_fname : "/proc/self/exe", home)) return false;
    *strrchr(home, '/') = 0;
    for (int i = 0; i < COUNT_OF(folders); i++)
        if (snprintf(path, PATH_MAX, "%s/%s/%s", home, folders[i], name) < PATH_MAX &&
            access(path, R_OK) == 0)
            return true;
    return false;
}

swr_status swr_find_plugin(swr_backend backend, char *path, swr_error *error) {
    char unused[PATH_MAX];
    const char *name = backend == SWR_BACKEND_CUDA ? "libswarmrank-cuda.so" : "libswarmrank-cusparse.so";
    if (!path) path = unused;
    if (swr_named_plugin()) {
        snprintf(path, PATH_MAX, "%s", swr_named_plugin());
        return SWR_OK;
    }
    if (!driver_is_installed()) return FAIL(SWR_ERROR_DEVICE, "no NVIDIA driver was found (libcuda.so.1)");
    if (locate(name, path)) return SWR_OK;
    return FAIL(SWR_ERROR_DEVICE,
                "%s was not found; build with the CUDA toolkit, or name it in SWARMRANK_CUDA_PLUGIN", name);
}

swr_status swr_open_plugin(swr_backend backend, const swr_backend_table **table, swr_error *error) {
    char path[PATH_MAX];
    TRY(swr_find_plugin(backend, path, error));
    void *module = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!module) return FAIL(SWR_ERROR_DEVICE, "cannot open the CUDA plug-in: %s", dlerror());
    swr_plugin_entry *entry = (swr_plugin_entry *)dlsym(module, "swr_plugin_backend");
    *table = entry ? entry(SWR_VERSION, sizeof **table, backend) : NULL;
    if (!*table)
        return FAIL(SWR_ERROR_DEVICE, "%s is not the %s plug-in of swarmrank " SWR_VERSION, path,
                    swr_backend_name(backend));
    return SWR_OK;
}
