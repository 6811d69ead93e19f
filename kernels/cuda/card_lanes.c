// A vector's lanes by node. The card puts them in order, so only the lane that is wanted crosses the bus.
#include "kernels/cuda/card.h"

static swr_status lane_of(swr_card *card, const swr_vector *vector, int number, swr_gpu_lane *lane,
                          swr_error *error) {
    const swr_matrix *matrix = card->device.matrix;
    if (matrix->slot_of_node && !card->slot_of_node)
        TRY(swr_card_memory(card, 4 * (int64_t)matrix->rows, matrix->slot_of_node, &card->slot_of_node,
                            error));
    *lane = (swr_gpu_lane){vector->data, vector->lanes, number, matrix->rows, card->slot_of_node};
    return swr_card_reserve(card, &card->scratch, 8 * (int64_t)matrix->rows, error);
}

swr_status swr_card_fill(swr_device *device, const swr_vector *vector, int number, swr_node_value value,
                         const void *context, swr_error *error) {
    swr_card *card = (swr_card *)device;
    swr_gpu_lane lane;
    ON_CARD(card->number);
    TRY(lane_of(card, vector, number, &lane, error));
    TRY(swr_card_send_values(card, card->scratch.data, value, context, error));
    CUDA(swr_launch_reorder(swr_card_grid(card, lane.nodes), lane, card->scratch.data, false));
    return SWR_OK;
}

swr_status swr_card_fetch(swr_device *device, const swr_vector *vector, double *const *scores,
                          swr_error *error) {
    swr_card *card = (swr_card *)device;
    swr_gpu_lane lane;
    ON_CARD(card->number);
    for (int number = 0; number < vector->lanes; number++) {
        if (!scores[number]) continue;
        TRY(lane_of(card, vector, number, &lane, error));
        CUDA(swr_launch_reorder(swr_card_grid(card, lane.nodes), lane, card->scratch.data, true));
        TRY(swr_card_receive(card, scores[number], card->scratch.data, 8 * (int64_t)lane.nodes, error));
    }
    return SWR_OK;
}

swr_status swr_card_fetch_best(swr_device *device, const swr_vector *vector, int number, int32_t count,
                               int32_t *nodes, double *scores, swr_error *error) {
    swr_card *card = (swr_card *)device;
    swr_gpu_sorting *sorting = &card->sorting;
    swr_gpu_lane lane;
    ON_CARD(card->number);
    TRY(lane_of(card, vector, number, &lane, error));
    TRY(swr_card_sorting(card, lane.nodes, sorting, error));
    for (int high = 0; high < 2; high++) {
        CUDA(swr_launch_score_keys(swr_card_grid(card, lane.nodes), lane, sorting, high));
        CUDA(swr_launch_sort(card->grid.stream, sorting, lane.nodes, 32));
    }
    CUDA(swr_launch_listed_scores(swr_card_grid(card, count), lane, sorting->items[0], count,
                                  card->scratch.data));
    TRY(swr_card_read(card, nodes, sorting->items[0], 4 * (int64_t)count, error));
    return swr_card_read(card, scores, card->scratch.data, 8 * (int64_t)count, error);
}

swr_status swr_card_transfer(swr_device *device, const swr_vector *out, const swr_vector *factors,
                             swr_device *other, const swr_vector *source, swr_error *error) {
    swr_card *card = (swr_card *)device, *giver = (swr_card *)other;
    swr_gpu_lane to, from;
    ON_CARD(card->number);
    TRY(lane_of(card, out, 0, &to, error));
    TRY(lane_of(giver, source, 0, &from, error));
    // Each has a stream of its own, and neither may overtake the other here.
    CUDA(cudaStreamSynchronize(giver->grid.stream));
    CUDA(swr_launch_transfer(swr_card_grid(card, to.nodes), to, factors->data, from));
    CUDA(cudaStreamSynchronize(card->grid.stream));
    return SWR_OK;
}
