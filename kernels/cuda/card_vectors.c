// Vectors on a card, and the parts of a sweep that do not depend on who multiplies.
#include "kernels/cuda/card.h"

static int64_t bytes_of(const swr_device *device, const swr_vector *vector) {
    return device->matrix->slots * vector->lanes * (int64_t)swr_real_size(vector->single);
}

swr_status swr_card_allocate(swr_device *device, swr_vector *vector, swr_error *error) {
    ON_CARD(((swr_card *)device)->number);
    return swr_card_memory((swr_card *)device, bytes_of(device, vector), NULL, &vector->data, error);
}

void swr_card_release(swr_device *device, swr_vector *vector) {
    VISIT;
    cudaSetDevice(((swr_card *)device)->number);
    swr_card_free((swr_card *)device, TAKE(vector->data));
}

// With no values to scatter, it gathers them to the start of the scratch buffer.
static swr_status pick(swr_card *card, const swr_vector *vector, int64_t count, const int64_t *elements,
                       const double *values, swr_error *error) {
    TRY(swr_card_reserve(card, &card->scratch, 16 * count, error));
    int64_t *own_elements = (int64_t *)card->scratch.data + count;
    TRY(swr_card_send(card, own_elements, elements, 8 * count, error));
    if (values) TRY(swr_card_send(card, card->scratch.data, values, 8 * count, error));
    CUDA(swr_launch_pick(swr_card_grid(card, count), *vector, count, own_elements, card->scratch.data,
                         !values));
    return SWR_OK;
}

swr_status swr_card_scatter(swr_device *device, const swr_vector *vector, int64_t count,
                            const int64_t *elements, const double *values, swr_error *error) {
    ON_CARD(((swr_card *)device)->number);
    return pick((swr_card *)device, vector, count, elements, values, error);
}

swr_status swr_card_gather(swr_device *device, const swr_vector *vector, int64_t count,
                           const int64_t *elements, double *values, swr_error *error) {
    swr_card *card = (swr_card *)device;
    ON_CARD(card->number);
    TRY(pick(card, vector, count, elements, NULL, error));
    return swr_card_read(card, values, card->scratch.data, 8 * count, error);
}

static swr_gpu_dense dense_of(const swr_card *card, const swr_vector *out, int count,
                              const swr_vector *const *vectors) {
    swr_gpu_dense dense = {.elements = (int64_t)card->device.matrix->rows * out->lanes,
                           .lanes = out->lanes,
                           .count = count,
                           .all_single = out->single,
                           .out = *out,
                           .partials = card->partials,
                           .scalars = card->scalars};
    for (int i = 0; i < count; i++) {
        dense.vectors[i] = *vectors[i];
        dense.all_single &= vectors[i]->single;
    }
    return dense;
}

static swr_gpu_dense combination_of(const swr_card *card, const swr_combination *c) {
    swr_gpu_dense dense = dense_of(card, c->out, c->count, c->vectors);
    memcpy(dense.factors, c->factors, sizeof dense.factors);
    dense.constant = c->constant;
    dense.clip = c->clip;
    return dense;
}

swr_status swr_card_combine(swr_device *device, const swr_combination *c, swr_error *error) {
    swr_card *card = (swr_card *)device;
    swr_gpu_dense dense = combination_of(card, c);
    ON_CARD(card->number);
    CUDA(swr_launch_combine(swr_card_grid(card, dense.elements), &dense));
    return SWR_OK;
}

swr_status swr_card_queue_dots(swr_card *card, const swr_vector *vector, int count,
                               const swr_vector *const *others, swr_error *error) {
    swr_gpu_dense dense = dense_of(card, vector, count, others);
    CUDA(swr_launch_dots(swr_card_grid(card, dense.elements), &dense));
    return SWR_OK;
}

swr_status swr_card_dots(swr_device *device, const swr_vector *vector, int count,
                         const swr_vector *const *others, swr_lanes *dots, swr_error *error) {
    swr_card *card = (swr_card *)device;
    ON_CARD(card->number);
    TRY(swr_card_queue_dots(card, vector, count, others, error));
    return swr_card_read(card, dots, card->scalars->dots, count * (int64_t)sizeof *dots, error);
}

swr_status swr_card_narrow(swr_card *card, const void *doubles, int64_t count, void *floats,
                           swr_error *error) {
    swr_gpu_dense dense = {.elements = count,
                           .lanes = 1,
                           .count = 1,
                           .out = {NULL, 1, true},
                           .vectors = {{(void *)doubles, 1}},
                           .factors = {{{1}}}};
    memcpy(&dense.out.data, floats, sizeof dense.out.data);
    if (dense.out.data || !doubles) return SWR_OK;
    TRY(swr_card_memory(card, count * (int64_t)sizeof(float), NULL, &dense.out.data, error));
    CUDA(swr_launch_combine(swr_card_grid(card, count), &dense));
    memcpy(floats, &dense.out.data, sizeof dense.out.data);
    return SWR_OK;
}

static const void *data_of(const swr_vector *vector) { return vector ? vector->data : NULL; }

swr_status swr_card_epilogue(swr_card *card, const swr_step *step, swr_epilogue *e, swr_error *error) {
    const swr_matrix *matrix = card->device.matrix;
    bool single = step->in->single;
    if (single) TRY(swr_card_narrow(card, card->scale[0], matrix->slots, &card->scale[1], error));
    *e = (swr_epilogue){.single = single,
                        .keep_dangling = step->keep_dangling,
                        .first = true,
                        .lanes = step->in->lanes,
                        .term_count = step->term_count,
                        .rows = matrix->rows,
                        .columns = matrix->columns,
                        .damping = step->damping,
                        .residual = data_of(step->residual),
                        .relax = data_of(step->relax),
                        .scale = card->scale[single],
                        .in = step->in->data,
                        .out = (void *)data_of(step->out),
                        .scalars = card->scalars,
                        .partials = card->partials,
                        .threshold = step->threshold};
    for (int i = 0; i < step->term_count; i++) {
        e->terms[i] = step->terms[i];
        e->term_data[i] = data_of(step->terms[i].vector);
    }
    return SWR_OK;
}

swr_status swr_card_prime(swr_card *card, const swr_epilogue *e, const swr_combination *start,
                          swr_error *error) {
    swr_gpu_dense dense = start ? combination_of(card, start) : (swr_gpu_dense){.lanes = 1};
    CUDA(swr_launch_prime(swr_card_grid(card, e->columns * e->lanes), e, &dense));
    return SWR_OK;
}

swr_status swr_card_result(swr_card *card, const swr_step *step, swr_step_result *result, swr_error *error) {
    swr_gpu_scalars scalars;
    TRY(swr_card_read(card, &scalars, card->scalars, sizeof scalars, error));
    *result = (swr_step_result){scalars.sums[SWR_CHANGE], scalars.sums[SWR_MASS], scalars.sums[SWR_TOTAL],
                                step->sweeps ? scalars.sweeps : 0, swr_card_sum_depth(card, step->in->lanes)};
    if (step->anderson) memcpy(step->anderson->products, scalars.dots, sizeof scalars.dots);
    if (result->sweeps > step->sweeps || result->sweeps < MIN(step->sweeps, 1))
        return FAIL(SWR_ERROR_DEVICE,
                    "the card reports %" PRId64 " sweeps of the %" PRId64 " that were queued", result->sweeps,
                    step->sweeps);
    return SWR_OK;
}
