// Opening a card, and keeping account of its memory.
#include "kernels/cuda/card.h"

#include "support/machine.h"
#include "support/number.h"

enum { LEAST_STAGE_BYTES = 4096, MOST_STAGE_BYTES = 8 << 20 };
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

swr_status swr_card_open(swr_card *card, const swr_matrix *matrix, const swr_device_settings *settings,
                         swr_error *error) {
    const swr_tuning *tuning = &settings->tuning;
    int processors, integrated;
    size_t free_bytes, total_bytes;
    card->device = (swr_device){.matrix = matrix, .batch_lanes = SWR_GPU_LANES, .threads = settings->threads};
    card->number = settings->device;
    CUDA(cudaDeviceGetAttribute(&processors, cudaDevAttrMultiProcessorCount, card->number));
    CUDA(cudaMemGetInfo(&free_bytes, &total_bytes));
    CUDA(cudaDeviceGetAttribute(&integrated, cudaDevAttrIntegrated, card->number));
    // A GPU that shares the host's memory counts the page cache as used.
    if (integrated) free_bytes = MIN(MAX(free_bytes, (size_t)swr_memory_available()), total_bytes);
    card->reserve = settings->reserve;
    // The driver and the libraries allocate too.
    card->device.spare_bytes = (int64_t)(free_bytes - free_bytes / 16);
    card->grid.threads = tuning->block_threads ? (int)tuning->block_threads : BLOCK_THREADS;
    card->grid.blocks =
        processors * (tuning->blocks_a_processor ? (int)tuning->blocks_a_processor
                                                 : MAX(THREADS_A_PROCESSOR / card->grid.threads, 1));
    card->grid.processors = tuning->blocks_a_processor ? 0 : processors;
    card->device.mass_depth = swr_card_sum_depth(card, 1);
    CUDA(cudaStreamCreateWithFlags(&card->grid.stream, cudaStreamNonBlocking));
    for (int i = 0; i < 2; i++) CUDA(cudaEventCreateWithFlags(&card->ticks[i], cudaEventDefault));
    card->stage_bytes = MIN(MAX(16 * matrix->slots, LEAST_STAGE_BYTES), MOST_STAGE_BYTES);
    for (swr_stage *stage = card->stages; stage < card->stages + 2; stage++) {
        CUDA(cudaMallocHost((void **)&stage->data, (size_t)card->stage_bytes));
        CUDA(cudaEventCreateWithFlags(&stage->copied, cudaEventDisableTiming));
    }
    TRY(swr_card_memory(card, sizeof *card->scalars, NULL, &card->scalars, error));
    return swr_card_memory(card, (int64_t)card->grid.blocks * SWR_MOST_TERMS * (int64_t)sizeof(swr_lanes),
                           NULL, &card->partials, error);
}

int64_t swr_card_sum_depth(const swr_card *card, int lanes) {
    const swr_matrix *matrix = card->device.matrix;
    swr_grid grid = card->grid;
    int64_t fewest_threads = (int64_t)(grid.processors ? grid.processors : grid.blocks) * grid.threads;
    // A thread's rows, a block's warps, and the blocks; the rest is for shuffles and for the colours.
    return ((int64_t)matrix->rows * lanes + matrix->long_count * SWR_WARP) / fewest_threads +
           2 * grid.threads / SWR_WARP + (int64_t)grid.blocks * lanes / grid.threads + 32;
}

swr_status swr_card_require(const swr_card *card, int64_t bytes, const char *advice, swr_error *error) {
    if (bytes <= card->device.spare_bytes) return SWR_OK;
    return FAIL(SWR_ERROR_DEVICE, "too little device memory: %s more is needed, and %s is free; %s",
                swr_format_bytes((double)bytes).text,
                swr_format_bytes((double)MAX(card->device.spare_bytes, 0)).text, advice);
}

void swr_card_close(swr_card *card) {
    if (card->grid.stream) cudaStreamSynchronize(card->grid.stream);
    for (int64_t i = 0; i < card->buffers.count; i++) cudaFree(card->buffers.items[i].data);
    free(card->buffers.items);
    for (int i = 0; i < 2; i++) {
        if (card->stages[i].data) cudaFreeHost(card->stages[i].data);
        if (card->stages[i].copied) cudaEventDestroy(card->stages[i].copied);
        if (card->ticks[i]) cudaEventDestroy(card->ticks[i]);
    }
    if (card->grid.stream) cudaStreamDestroy(card->grid.stream);
}

swr_status swr_card_memory(swr_card *card, int64_t bytes, const void *content, void *pointer,
                           swr_error *error) {
    swr_buffer buffer = {NULL, MAX(bytes, 1)};
    TRY(swr_card_require(card, bytes, "use `backend=openmp`", error));
    RESERVE(card->buffers.items, card->buffers.capacity, card->buffers.count + 1);
    CUDA(cudaMalloc(&buffer.data, (size_t)buffer.bytes));
    card->buffers.items[card->buffers.count++] = buffer;
    card->device.bytes += buffer.bytes;
    card->device.spare_bytes -= buffer.bytes;
    if (content)
        TRY(swr_card_send(card, buffer.data, content, bytes, error));
    else
        CUDA(cudaMemsetAsync(buffer.data, 0, (size_t)bytes, card->grid.stream));
    memcpy(pointer, &buffer.data, sizeof buffer.data);
    return SWR_OK;
}

void swr_card_free(swr_card *card, void *data) {
    for (swr_buffer *buffer = card->buffers.items; data && buffer < card->buffers.items + card->buffers.count;
         buffer++) {
        if (buffer->data != data) continue;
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

swr_status swr_card_sorting(swr_card *card, int32_t count, swr_gpu_sorting *sorting, swr_error *error) {
    if (sorting->room) return SWR_OK;
    for (int i = 0; i < 2; i++) {
        if (!sorting->keys[i]) TRY(swr_card_memory(card, 4 * (int64_t)count, NULL, &sorting->keys[i], error));
        if (!sorting->items[i])
            TRY(swr_card_memory(card, 4 * (int64_t)count, NULL, &sorting->items[i], error));
    }
    CUDA(swr_launch_sort(card->grid.stream, sorting, count, 32));
    return swr_card_memory(card, (int64_t)sorting->room_bytes, NULL, &sorting->room, error);
}

void swr_card_free_sorting(swr_card *card, swr_gpu_sorting *sorting) {
    for (int i = 0; i < 2; i++) {
        swr_card_free(card, sorting->keys[i]);
        swr_card_free(card, sorting->items[i]);
    }
    swr_card_free(card, sorting->room);
    *sorting = (swr_gpu_sorting){0};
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
    ON_CARD(card->number);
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
    ON_CARD(card->number);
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
