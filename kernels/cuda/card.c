// Opening a card, and keeping account of its memory.
#include "kernels/cuda/card.h"

#include "support/number.h"

enum { BLOCK_THREADS = 256, THREADS_A_PROCESSOR = 2048, BANDWIDTH_BYTES = 256 << 20, BANDWIDTH_COPIES = 8 };

SWR_API swr_plugin_entry swr_plugin_backend;
const swr_backend_table *swr_plugin_backend(const char *version, size_t table_size, swr_backend backend) {
    if (strcmp(version, SWR_VERSION) != 0 || table_size != sizeof(swr_backend_table)) return NULL;
    return backend == SWR_BACKEND_CUDA ? &swr_cuda_backend : &swr_cusparse_backend;
}

swr_status swr_cuda_failure(cudaError_t result, const char *call, swr_error *error) {
    return FAIL(SWR_ERROR_DEVICE, "CUDA failed in %.*s: %s", (int)strcspn(call, "("), call,
                cudaGetErrorString(result));
}

swr_status swr_card_query(int device, swr_device_info *info, swr_error *error) {
    struct cudaDeviceProp properties;
    int driver, runtime;
    size_t free_bytes, total_bytes;
    CUDA(cudaGetDeviceCount(&info->count));
    if (device < 0 || device >= info->count)
        return FAIL(SWR_ERROR_DEVICE, "there is no CUDA device %d; this machine has %d", device, info->count);
    CUDA(cudaSetDevice(device));
    CUDA(cudaGetDeviceProperties(&properties, device));
    CUDA(cudaDriverGetVersion(&driver));
    CUDA(cudaRuntimeGetVersion(&runtime));
    CUDA(cudaMemGetInfo(&free_bytes, &total_bytes));
    snprintf(info->name, sizeof info->name, "%s", properties.name);
    snprintf(info->details, sizeof info->details,
             "compute capability %d.%d, %d multiprocessors, driver %d.%d, runtime %d.%d", properties.major,
             properties.minor, properties.multiProcessorCount, driver / 1000, driver % 1000 / 10,
             runtime / 1000, runtime % 1000 / 10);
    info->emulated = strstr(properties.name, "emulated") != NULL;
    info->memory_bytes = (int64_t)total_bytes;
    info->free_bytes = (int64_t)free_bytes;
    return SWR_OK;
}

swr_status swr_card_open(swr_card *card, const swr_matrix *matrix, const swr_device_settings *settings,
                         swr_error *error) {
    const swr_tuning *tuning = &settings->tuning;
    int processors;
    size_t free_bytes, total_bytes;
    card->device = (swr_device){.matrix = matrix, .batch_lanes = SWR_GPU_LANES};
    card->number = settings->device;
    CUDA(cudaSetDevice(card->number));
    CUDA(cudaDeviceGetAttribute(&processors, cudaDevAttrMultiProcessorCount, card->number));
    CUDA(cudaMemGetInfo(&free_bytes, &total_bytes));
    // The driver and the libraries allocate too.
    card->device.spare_bytes = (int64_t)(free_bytes - free_bytes / 16);
    card->grid.threads = tuning->block_threads ? (int)tuning->block_threads : BLOCK_THREADS;
    card->grid.blocks =
        processors * (tuning->blocks_a_processor ? (int)tuning->blocks_a_processor
                                                 : MAX(THREADS_A_PROCESSOR / card->grid.threads, 1));
    card->device.mass_depth = swr_card_sum_depth(card, 1);
    CUDA(cudaStreamCreateWithFlags(&card->grid.stream, cudaStreamNonBlocking));
    for (int i = 0; i < 2; i++) CUDA(cudaEventCreateWithFlags(&card->ticks[i], cudaEventDefault));
    TRY(swr_card_memory(card, sizeof *card->scalars, NULL, &card->scalars, error));
    TRY(swr_card_memory(card, SWR_MOST_TERMS * sizeof *card->dots, NULL, &card->dots, error));
    return swr_card_memory(card, (int64_t)card->grid.blocks * SWR_MOST_TERMS * (int64_t)sizeof(swr_lanes),
                           NULL, &card->partials, error);
}

int64_t swr_card_sum_depth(const swr_card *card, int lanes) {
    const swr_matrix *matrix = card->device.matrix;
    int64_t threads = (int64_t)card->grid.blocks * card->grid.threads;
    return ((int64_t)matrix->rows * lanes + 2 * matrix->long_count * SWR_WARP) / threads +
           (card->grid.blocks + matrix->long_count) * lanes / SWR_FINISH_THREADS +
           card->grid.threads / SWR_WARP + 24;
}

swr_status swr_card_require(const swr_card *card, int64_t bytes, const char *advice, swr_error *error) {
    if (bytes <= card->device.spare_bytes) return SWR_OK;
    return FAIL(SWR_ERROR_DEVICE, "too little device memory: %s more is needed, and %s is free; %s",
                swr_format_bytes((double)bytes).text,
                swr_format_bytes((double)MAX(card->device.spare_bytes, 0)).text, advice);
}

void swr_card_close(swr_card *card) {
    cudaSetDevice(card->number);
    if (card->grid.stream) cudaStreamSynchronize(card->grid.stream);
    for (int64_t i = 0; i < card->buffers.count; i++) cudaFree(card->buffers.items[i].data);
    free(card->buffers.items);
    if (card->staging.data) cudaFreeHost(card->staging.data);
    for (int i = 0; i < 2; i++)
        if (card->ticks[i]) cudaEventDestroy(card->ticks[i]);
    if (card->grid.stream) cudaStreamDestroy(card->grid.stream);
}

swr_status swr_card_memory(swr_card *card, int64_t bytes, const void *content, void *pointer,
                           swr_error *error) {
    swr_buffer buffer = {NULL, MAX(bytes, 1)};
    TRY(swr_card_require(card, bytes, "use --backend openmp", error));
    RESERVE(card->buffers.items, card->buffers.capacity, card->buffers.count + 1);
    CUDA(cudaSetDevice(card->number));
    CUDA(cudaMalloc(&buffer.data, (size_t)buffer.bytes));
    card->buffers.items[card->buffers.count++] = buffer;
    card->device.bytes += buffer.bytes;
    card->device.spare_bytes -= buffer.bytes;
    // From pageable memory, the copy has left `content` by the time that it returns.
    if (content)
        CUDA(cudaMemcpyAsync(buffer.data, content, (size_t)bytes, cudaMemcpyHostToDevice, card->grid.stream));
    else
        CUDA(cudaMemsetAsync(buffer.data, 0, (size_t)bytes, card->grid.stream));
    memcpy(pointer, &buffer.data, sizeof buffer.data);
    return SWR_OK;
}

void swr_card_free(swr_card *card, void *data) {
    for (swr_buffer *buffer = card->buffers.items; data && buffer < card->buffers.items + card->buffers.count;
         buffer++) {
        if (buffer->data != data) continue;
        cudaSetDevice(card->number);
        cudaFree(data);
        card->device.bytes -= buffer->bytes;
        card->device.spare_bytes += buffer->bytes;
        *buffer = card->buffers.items[--card->buffers.count];
        return;
    }
}

swr_status swr_card_reserve(swr_card *card, swr_buffer *buffer, int64_t bytes, swr_error *error) {
    if (buffer->data && buffer->bytes >= bytes) return SWR_OK;
    swr_card_free(card, TAKE(buffer->data));
    buffer->bytes = bytes;
    return swr_card_memory(card, bytes, NULL, &buffer->data, error);
}

swr_status swr_card_fetch(swr_card *card, void *host, const void *data, int64_t bytes, swr_error *error) {
    CUDA(cudaMemcpyAsync(host, data, (size_t)bytes, cudaMemcpyDeviceToHost, card->grid.stream));
    CUDA(cudaStreamSynchronize(card->grid.stream));
    return SWR_OK;
}

swr_grid swr_card_grid(const swr_card *card, int64_t items) {
    swr_grid grid = card->grid;
    grid.blocks = (int)MAX(MIN(grid.blocks, swr_divide_up(items, grid.threads)), 1);
    return grid;
}

swr_status swr_card_clock(swr_device *device, double *seconds, swr_error *error) {
    swr_card *card = (swr_card *)device;
    cudaEvent_t now = card->ticks[0], before = card->ticks[1];
    float milliseconds = 0;
    CUDA(cudaSetDevice(card->number));
    CUDA(cudaEventRecord(now, card->grid.stream));
    CUDA(cudaEventSynchronize(now));
    if (card->ticking) CUDA(cudaEventElapsedTime(&milliseconds, before, now));
    card->ticks[0] = before;
    card->ticks[1] = now;
    card->ticking = true;
    *seconds = card->seconds += 1e-3 * milliseconds;
    return SWR_OK;
}

swr_status swr_card_bandwidth(swr_device *device, double *rate, swr_error *error) {
    swr_card *card = (swr_card *)device;
    int64_t bytes = MIN(BANDWIDTH_BYTES, device->spare_bytes / 4);
    char *both;
    double start = 0, end;
    TRY(swr_card_memory(card, 2 * bytes, NULL, &both, error));
    for (int copy = -1; copy < BANDWIDTH_COPIES; copy++) {
        if (copy == 0) TRY(swr_card_clock(device, &start, error));
        CUDA(cudaMemcpyAsync(both, both + bytes, (size_t)bytes, cudaMemcpyDeviceToDevice, card->grid.stream));
    }
    TRY(swr_card_clock(device, &end, error));
    swr_card_free(card, both);
    *rate = 2.0 * BANDWIDTH_COPIES * (double)bytes / (end - start);
    return SWR_OK;
}
