// The cuda back end. Sweeps are queued in a row, and those after the threshold return at once, so the host
// waits only once for all of them.
#include "kernels/cuda/own.h"

enum { LONG_IN_CSR = 64, LONG_IN_SLICES = 128, PIECE = 2048 };

static swr_status request(const swr_device_settings *settings, swr_matrix_request *wanted, swr_error *error) {
    int cache_bytes;
    CUDA(cudaDeviceGetAttribute(&cache_bytes, cudaDevAttrL2CacheSize, settings->device));
    wanted->outline = true;
    wanted->height = SWR_WARP;
    if (!wanted->cache_bytes) wanted->cache_bytes = cache_bytes;
    if (!wanted->long_limit)
        wanted->long_limit = wanted->kind == SWR_LAYOUT_CSR ? LONG_IN_CSR : LONG_IN_SLICES;
    return SWR_OK;
}

static swr_status create(swr_matrix *matrix, const swr_device_settings *settings, swr_device **made,
                         swr_error *error) {
    swr_own *own;
    ON_CARD(settings->device);
    NEW_ZEROED(own, 1);
    swr_device *device = *made = &own->card.device;
    TRY(swr_card_open(&own->card, matrix, settings, error));
    device->piece = settings->tuning.piece ? settings->tuning.piece : PIECE;
    TRY(swr_own_lay_out(own, matrix, settings, error));
    device->mass_depth = swr_card_sum_depth(&own->card, 1);
    if (12 * swr_own_sums(own) * SWR_GPU_LANES > device->spare_bytes / 4) device->batch_lanes = 1;
    return SWR_OK;
}

static void destroy(swr_device *device) {
    swr_own *own = (swr_own *)device;
    VISIT;
    cudaSetDevice(own->card.number);
    swr_card_close(&own->card);
    swr_own_close_streaming(own);
    free(own);
}

static swr_status find_workspace(swr_own *own, swr_gpu_sweep *s, swr_error *error) {
    swr_card *card = &own->card;
    swr_epilogue *e = &s->epilogue;
    struct swr_workspace *w = &own->workspaces[e->single][e->lanes > 1];
    int64_t size = e->lanes * (int64_t)swr_real_size(e->single), team_size = size * own->slices.height;
    if (!w->scaled) TRY(swr_card_memory(card, card->device.matrix->slots * size, NULL, &w->scaled, error));
    if (!w->sums) TRY(swr_card_memory(card, card->device.matrix->groups * team_size, NULL, &w->sums, error));
    if (!w->carries)
        TRY(swr_card_memory(card, own->colour_shares[SWR_GPU_COLOURS] * team_size, NULL, &w->carries, error));
    if (!w->totals)
        TRY(swr_card_memory(card, own->colour_shares[SWR_GPU_COLOURS] * size, NULL, &w->totals, error));
    e->next = w->scaled;
    s->totals = w->totals;
    s->sums = w->sums;
    s->carries = w->carries;
    return e->single
               ? swr_card_narrow(card, own->values[0], own->resident_entries, &own->single_values, error)
               : SWR_OK;
}

// Gauss-Seidel takes the colours one by one; otherwise they are all taken at once.
static swr_status queue_sweep(swr_own *own, swr_gpu_sweep *s, bool gauss_seidel, swr_error *error) {
    const swr_epilogue *e = &s->epilogue;
    int together = gauss_seidel ? 1 : SWR_GPU_COLOURS;
    int64_t threads = MAX(e->rows * e->lanes, own->card.device.matrix->long_count * SWR_WARP);
    swr_grid grid = swr_card_grid(&own->card, swr_divide_up(threads * together, SWR_GPU_COLOURS));
    for (s->first_colour = 0; s->first_colour < SWR_GPU_COLOURS; s->first_colour = s->end_colour) {
        s->end_colour = s->first_colour + together;
        swr_gpu_product product = {.single = e->single,
                                   .lanes = e->lanes,
                                   .height = s->slices.height,
                                   .first_share = own->colour_shares[s->first_colour],
                                   .end_share = own->colour_shares[s->end_colour],
                                   .scaled = e->next,
                                   .offsets = s->slices.offsets,
                                   .shares = s->slices.shares,
                                   .sums = s->sums,
                                   .carries = s->carries,
                                   .totals = s->totals,
                                   .settled = e->first ? NULL : &e->scalars->settled};
        TRY(swr_own_queue_product(own, product, error));
        CUDA(swr_launch_finish(grid, s));
    }
    return SWR_OK;
}

static swr_status iterate(swr_device *device, const swr_step *step, swr_step_result *result,
                          swr_error *error) {
    PHASE("sweeps");
    swr_own *own = (swr_own *)device;
    swr_card *card = &own->card;
    const swr_anderson_passes *anderson = step->anderson;
    swr_gpu_sweep s = {.slices = own->slices};
    swr_epilogue *e = &s.epilogue;
    ON_CARD(card->number);
    TRY(swr_card_epilogue(card, step, e, error));
    TRY(find_workspace(own, &s, error));
    if (anderson) e->threshold = swr_all_lanes(-1);
    if (!step->resume || anderson) TRY(swr_card_prime(card, e, anderson ? &anderson->start : NULL, error));
    for (int64_t left = step->sweeps; left > 0; left--) {
        // Anderson acceleration wants the result and the change of the last sweep alone.
        if (anderson) e->out = left > 1 ? step->in->data : step->out->data;
        if (anderson && anderson->change && left == 1) e->change = anderson->change->data;
        TRY(queue_sweep(own, &s, step->gauss_seidel, error));
        e->in = e->out;
        e->first = false;
        // Copies cannot return early, and a look costs nothing beside them.
        if (!own->copies || anderson) continue;
        TRY(swr_card_result(card, step, result, error));
        if (swr_step_settled(step, result)) break;
    }
    if (e->change) TRY(swr_card_queue_dots(card, anderson->change, anderson->count, anderson->others, error));
    return swr_card_result(card, step, result, error);
}

const swr_backend_table swr_cuda_backend = {.id = SWR_BACKEND_CUDA,
                                            .gauss_seidel = true,
                                            .fuses = true,
                                            .request = request,
                                            .create = create,
                                            .destroy = destroy,
                                            .iterate = iterate,
                                            SWR_CARD_FUNCTIONS};
