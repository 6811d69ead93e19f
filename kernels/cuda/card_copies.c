// Copies to and from a card. An asynchronous copy may read pageable memory at any later time, so nothing is
// sent from there: the host fills one pinned stage while the other is on its way.
#include "kernels/cuda/card.h"

static swr_status await_stage(swr_stage *stage, swr_error *error) {
    if (stage->busy) CUDA(cudaEventSynchronize(stage->copied));
    stage->busy = false;
    return SWR_OK;
}

static swr_status leave_stage(swr_card *card, swr_error *error) {
    CUDA(cudaEventRecord(card->stages[card->stage].copied, card->grid.stream));
    card->stages[card->stage].busy = true;
    card->stage = !card->stage;
    card->stage_used = 0;
    return await_stage(&card->stages[card->stage], error);
}

// A stretch of items is written into a stage by several threads.
typedef struct {
    int64_t item_bytes, first;
    char *stage;
    const void *source;
    swr_node_value value; // NULL: the source is an array
} staging;

static void stage_items(void *context, int64_t first, int64_t end) {
    const staging s = *(const staging *)context;
    if (!s.value) memcpy(s.stage + first, (const char *)s.source + s.first + first, (size_t)(end - first));
    for (; s.value && first < end; first++)
        ((double *)s.stage)[first] = s.value(s.source, (int32_t)(s.first + first));
}

static swr_status send(swr_card *card, char *data, staging s, int64_t count, swr_error *error) {
    while (s.first < count) {
        if (card->stage_used == card->stage_bytes) TRY(leave_stage(card, error));
        int64_t items = MIN(count - s.first, (card->stage_bytes - card->stage_used) / s.item_bytes);
        s.stage = card->stages[card->stage].data + card->stage_used;
        swr_run_ranges(swr_threads_for(items * s.item_bytes / 32, card->device.threads), items, stage_items,
                       &s);
        CUDA(cudaMemcpyAsync(data + s.first * s.item_bytes, s.stage, (size_t)(items * s.item_bytes),
                             cudaMemcpyHostToDevice, card->grid.stream));
        card->stage_used += swr_round_up(items * s.item_bytes, 64);
        s.first += items;
    }
    return SWR_OK;
}

swr_status swr_card_send(swr_card *card, void *data, const void *host, int64_t bytes, swr_error *error) {
    return send(card, data, (staging){1, .source = host}, bytes, error);
}

swr_status swr_card_send_values(swr_card *card, double *data, swr_node_value value, const void *context,
                                swr_error *error) {
    return send(card, (char *)data, (staging){sizeof *data, .source = context, .value = value},
                card->device.matrix->rows, error);
}

// The stream keeps its order, so a stage is written only after all that was sent from it has left.
swr_status swr_card_receive(swr_card *card, void *host, const void *data, int64_t bytes, swr_error *error) {
    int64_t size = card->stage_bytes;
    for (int64_t at = 0; at < bytes + size; at += size) {
        swr_stage *coming = &card->stages[at / size % 2], *come = &card->stages[!(at / size % 2)];
        if (at < bytes) {
            CUDA(cudaMemcpyAsync(coming->data, (const char *)data + at, (size_t)MIN(size, bytes - at),
                                 cudaMemcpyDeviceToHost, card->grid.stream));
            CUDA(cudaEventRecord(coming->copied, card->grid.stream));
            coming->busy = true;
        }
        if (at == 0) continue;
        TRY(await_stage(come, error));
        memcpy((char *)host + at - size, come->data, (size_t)MIN(size, bytes - (at - size)));
        card->stage_used = 0;
    }
    return SWR_OK;
}

swr_status swr_card_read(swr_card *card, void *host, const void *data, int64_t bytes, swr_error *error) {
    CUDA(cudaMemcpyAsync(host, data, (size_t)bytes, cudaMemcpyDeviceToHost, card->grid.stream));
    CUDA(cudaStreamSynchronize(card->grid.stream));
    card->stages[0].busy = card->stages[1].busy = false;
    card->stage_used = 0;
    return SWR_OK;
}
