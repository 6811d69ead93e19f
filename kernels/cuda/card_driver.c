// What is asked of the driver itself: the caller's context, and a card's state without opening one.
#include "kernels/cuda/card.h"

#include <dlfcn.h>
#include <pthread.h>

// Linking the driver's libraries would stop the plug-in from saying that they are missing.
static void *symbol_of(const char *library, const char *name) {
    void *symbol = dlsym(RTLD_DEFAULT, name), *handle = symbol ? NULL : dlopen(library, RTLD_LAZY);
    return handle ? dlsym(handle, name) : symbol;
}

static int (*get_context)(void **context), (*set_context)(void *context);

static void find_context_calls(void) {
    get_context = (int (*)(void **))symbol_of("libcuda.so.1", "cuCtxGetCurrent");
    set_context = (int (*)(void *))symbol_of("libcuda.so.1", "cuCtxSetCurrent");
}

swr_visit swr_visit_begin(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_context_calls);
    swr_visit visit = {NULL, get_context && set_context};
    // It fails before the driver has started, and then there is no context.
    if (visit.known && get_context(&visit.context) != 0) visit.context = NULL;
    return visit;
}

void swr_visit_end(const swr_visit *visit) {
    if (visit->known) set_context(visit->context);
}

// From the management library, which comes with the driver. Without it, all the memory is taken to be free.
int64_t swr_card_free_bytes(int device) {
    typedef struct {
        unsigned long long total, free, used;
    } memory;
    const char *library = "libnvidia-ml.so.1";
    int (*start)(void) = (int (*)(void))symbol_of(library, "nvmlInit_v2");
    int (*stop)(void) = (int (*)(void))symbol_of(library, "nvmlShutdown");
    int (*find)(const char *, void **) =
        (int (*)(const char *, void **))symbol_of(library, "nvmlDeviceGetHandleByPciBusId_v2");
    int (*ask)(void *, memory *) = (int (*)(void *, memory *))symbol_of(library, "nvmlDeviceGetMemoryInfo");
    char address[32];
    void *card;
    memory found;
    struct cudaDeviceProp properties;
    if (cudaGetDeviceProperties(&properties, device) != cudaSuccess) return 0;
    if (!start || !stop || !find || !ask || start() != 0) return (int64_t)properties.totalGlobalMem;
    snprintf(address, sizeof address, "%08x:%02x:%02x.0", properties.pciDomainID, properties.pciBusID,
             properties.pciDeviceID);
    bool known = find(address, &card) == 0 && ask(card, &found) == 0;
    stop();
    return (int64_t)(known ? MIN(found.free, properties.totalGlobalMem) : properties.totalGlobalMem);
}

swr_status swr_card_query(int device, swr_device_info *info, swr_error *error) {
    struct cudaDeviceProp properties;
    int driver, runtime = CUDART_VERSION, oldest = swr_oldest_architecture();
    CUDA(cudaDriverGetVersion(&driver));
    // Any driver of the toolkit's own series will do. With none, the next call says what is wrong.
    if (driver && driver / 1000 < runtime / 1000)
        return FAIL(SWR_ERROR_DEVICE,
                    "the driver serves CUDA %d.%d, and this build needs CUDA %d; update the driver, or build "
                    "with an older toolkit",
                    driver / 1000, driver % 1000 / 10, runtime / 1000);
    CUDA(cudaGetDeviceCount(&info->count));
    if (device < 0 || device >= info->count)
        return FAIL(SWR_ERROR_DEVICE, "there is no CUDA device %d; this machine has %d", device, info->count);
    CUDA(cudaGetDeviceProperties(&properties, device));
    if (10 * properties.major + properties.minor < oldest)
        return FAIL(SWR_ERROR_DEVICE,
                    "%s has compute capability %d.%d, and this build, with CUDA %d.%d, needs %d.%d or more",
                    properties.name, properties.major, properties.minor, runtime / 1000, runtime % 1000 / 10,
                    oldest / 10, oldest % 10);
    snprintf(info->name, sizeof info->name, "%s", properties.name);
    snprintf(info->details, sizeof info->details,
             "compute capability %d.%d, %d multiprocessors, driver %d.%d, runtime %d.%d", properties.major,
             properties.minor, properties.multiProcessorCount, driver / 1000, driver % 1000 / 10,
             runtime / 1000, runtime % 1000 / 10);
    info->emulated = strstr(properties.name, "emulated") != NULL;
    info->memory_bytes = (int64_t)properties.totalGlobalMem;
    return SWR_OK;
}

// From CUDA 12 on, this is what makes the context.
swr_status swr_card_start(int device, swr_error *error) {
    ON_CARD(device);
    return SWR_OK;
}
