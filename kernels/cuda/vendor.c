// The cusparse back end: the baseline that our kernels are measured against. It stores the transpose, so
// the product is the fast, untransposed one; it preprocesses; and cuBLAS leaves its sums on the device, so
// the host waits only once for a queue of sweeps.
#include "kernels/cuda/card.h"

#include <cublas_v2.h>
#include <cusparse.h>

#define VENDOR(call, library)                                                                                \
    do {                                                                                                     \
        int vendor_result = (int)(call);                                                                     \
        if (vendor_result != 0)                                                                              \
            return FAIL(SWR_ERROR_DEVICE, library " failed in %.*s, with status %d",                         \
                        (int)strcspn(#call, "("), #call, vendor_result);                                     \
    } while (0)
#define SPARSE(call) VENDOR(call, "cuSPARSE")
#define BLAS(call) VENDOR(call, "cuBLAS")

// Each operation has a description of the matrix to itself, since preprocessing ties one to its buffer.
typedef struct {
    cusparseSpMatDescr_t matrix;
    cusparseDnVecDescr_t vectors[2]; // in and out
    cusparseDnMatDescr_t blocks[2];
    void *buffer, *product, *sums;
    bool ready;
} operation;

typedef struct {
    swr_card card;
    cusparseHandle_t sparse;
    cublasHandle_t blas;
    cusparseIndexType_t width;
    int64_t nonzeros;
    void *offsets, *columns;
    void *values[2], *ones[2], *dangling[2], *constants[2]; // double, then single; the constants are 1 and 0
    operation operations[2][2];                             // by precision, and by one problem or a batch
} vendor;

static swr_status request(const swr_device_settings *settings, swr_matrix_request *wanted, swr_error *error) {
    (void)settings;
    if (wanted->kind == SWR_LAYOUT_TILES || wanted->kind == SWR_LAYOUT_ELL)
        return REFUSE("cuSPARSE has no %s; the cusparse back end has csr and sell",
                      wanted->kind == SWR_LAYOUT_ELL ? "plain ELL" : "tiles");
    if (wanted->kind == SWR_LAYOUT_SELL && CUSPARSE_VERSION < 12100)
        return REFUSE("sliced ELL needs cuSPARSE 12.1 or later");
    wanted->vendor = true;
    wanted->height = SWR_WARP;
    wanted->window = INT32_MAX;
    return SWR_OK;
}

// cuSPARSE wants offsets and columns of one width.
static swr_status upload_indices(vendor *v, swr_error *error) {
    const swr_matrix *matrix = v->card.device.matrix;
    SCOPED int64_t *wide = NULL;
    SCOPED int32_t *narrow = NULL;
    bool is_wide = v->width == CUSPARSE_INDEX_64I;
    if (is_wide)
        NEW(wide, matrix->entries);
    else
        NEW(narrow, matrix->groups + 1);
    for (int64_t at = 0; at < matrix->entries; at++) {
        v->nonzeros += matrix->indices[at] >= 0;
        if (is_wide) wide[at] = matrix->indices[at];
    }
    for (int64_t group = 0; !is_wide && group <= matrix->groups; group++)
        narrow[group] = (int32_t)matrix->offsets[group];
    TRY(swr_card_memory(&v->card, (is_wide ? 8 : 4) * (matrix->groups + 1),
                        is_wide ? (void *)matrix->offsets : narrow, &v->offsets, error));
    return swr_card_memory(&v->card, (is_wide ? 8 : 4) * matrix->entries,
                           is_wide ? (void *)wide : matrix->indices, &v->columns, error);
}

static swr_status upload(vendor *v, swr_error *error) {
    PHASE("upload");
    swr_card *card = &v->card;
    const swr_matrix *matrix = card->device.matrix;
    SCOPED double *flags = NULL;
    TRY(swr_card_require(card,
                         matrix->entries * (v->width == CUSPARSE_INDEX_64I ? 20 : 16) + 20 * matrix->slots +
                             card->reserve,
                         "`backend=cuda` can stream a graph that is larger than the card", error));
    TRY(upload_indices(v, error));
    TRY(swr_card_memory(card, 8 * matrix->entries, matrix->values, &v->values[0], error));
    TRY(swr_card_memory(card, 8 * matrix->slots, matrix->scale, &card->scale[0], error));
    TRY(swr_card_memory(card, 16, (double[]){1, 0}, &v->constants[0], error));
    NEW(flags, matrix->rows);
    for (int64_t row = 0; row < matrix->rows; row++) flags[row] = matrix->scale[row] < 0;
    TRY(swr_card_memory(card, 8 * (int64_t)matrix->rows, flags, &v->dangling[0], error));
    for (int64_t row = 0; row < matrix->rows; row++) flags[row] = 1;
    TRY(swr_card_memory(card, 8 * (int64_t)matrix->rows, flags, &v->ones[0], error));
    CUDA(cudaStreamSynchronize(card->grid.stream));
    return SWR_OK;
}

static swr_status create(swr_matrix *matrix, const swr_device_settings *settings, swr_device **device,
                         swr_error *error) {
    vendor *v;
    ON_CARD(settings->device);
    NEW_ZEROED(v, 1);
    *device = &v->card.device;
    TRY(swr_card_open(&v->card, matrix, settings, error));
    // There is no product of sliced ELL with a block.
    if (matrix->kind != SWR_LAYOUT_CSR) v->card.device.batch_lanes = 1;
    v->card.device.piece = 1;
    v->width = matrix->entries > (settings->tuning.wide_from ? settings->tuning.wide_from : INT32_MAX)
                   ? CUSPARSE_INDEX_64I
                   : CUSPARSE_INDEX_32I;
    SPARSE(cusparseCreate(&v->sparse));
    SPARSE(cusparseSetStream(v->sparse, v->card.grid.stream));
    BLAS(cublasCreate(&v->blas));
    BLAS(cublasSetStream(v->blas, v->card.grid.stream));
    BLAS(cublasSetPointerMode(v->blas, CUBLAS_POINTER_MODE_DEVICE));
    return upload(v, error);
}

static void forget(operation *o) {
    if (o->matrix) cusparseDestroySpMat(TAKE(o->matrix));
    for (int i = 0; i < 2; i++) {
        if (o->vectors[i]) cusparseDestroyDnVec(TAKE(o->vectors[i]));
        if (o->blocks[i]) cusparseDestroyDnMat(TAKE(o->blocks[i]));
    }
}

static void destroy(swr_device *device) {
    vendor *v = (vendor *)device;
    VISIT;
    cudaSetDevice(v->card.number);
    for (int i = 0; i < 4; i++) forget(&v->operations[i / 2][i % 2]);
    if (v->sparse) cusparseDestroy(v->sparse);
    if (v->blas) cublasDestroy(v->blas);
    swr_card_close(&v->card);
    free(v);
}

static swr_status describe(vendor *v, operation *o, const swr_epilogue *e, cudaDataType type,
                           swr_error *error) {
    const swr_matrix *m = v->card.device.matrix;
    void *values = v->values[e->single], *dense[] = {(void *)e->in, o->product};
    forget(o);
    if (m->kind == SWR_LAYOUT_CSR)
        SPARSE(cusparseCreateCsr(&o->matrix, m->rows, m->columns, v->nonzeros, v->offsets, v->columns, values,
                                 v->width, v->width, CUSPARSE_INDEX_BASE_ZERO, type));
#if CUSPARSE_VERSION >= 12100
    else
        SPARSE(cusparseCreateSlicedEll(&o->matrix, m->rows, m->columns, v->nonzeros, m->entries, m->height,
                                       v->offsets, v->columns, values, v->width, v->width,
                                       CUSPARSE_INDEX_BASE_ZERO, type));
#endif
    for (int i = 0; i < 2; i++) {
        int64_t size = i ? m->rows : m->columns;
        if (e->lanes == 1)
            SPARSE(cusparseCreateDnVec(&o->vectors[i], size, dense[i], type));
        else
            SPARSE(cusparseCreateDnMat(&o->blocks[i], size, e->lanes, e->lanes, dense[i], type,
                                       CUSPARSE_ORDER_ROW));
    }
    return SWR_OK;
}

static swr_status multiply(vendor *v, operation *o, const swr_epilogue *e, swr_error *error) {
    static const double doubles[] = {1, 0};
    static const float floats[] = {1, 0};
    const void *one = e->single ? (const void *)floats : doubles,
               *zero = e->single ? (const void *)(floats + 1) : doubles + 1;
    const cusparseOperation_t plain = CUSPARSE_OPERATION_NON_TRANSPOSE;
    cudaDataType type = e->single ? CUDA_R_32F : CUDA_R_64F;
    // The fastest of each, although they need not repeat to the last bit.
    cusparseSpMVAlg_t algorithm =
        v->card.device.matrix->kind == SWR_LAYOUT_CSR ? CUSPARSE_SPMV_CSR_ALG1 : CUSPARSE_SPMV_ALG_DEFAULT;
#define VECTOR_PRODUCT v->sparse, plain, one, o->matrix, o->vectors[0], zero, o->vectors[1], type, algorithm
#define BLOCK_PRODUCT                                                                                        \
    v->sparse, plain, plain, one, o->matrix, o->blocks[0], zero, o->blocks[1], type, CUSPARSE_SPMM_CSR_ALG2
    if (v->nonzeros == 0) {
        CUDA(cudaMemsetAsync(o->product, 0, (size_t)(e->rows * e->lanes) * swr_real_size(e->single),
                             v->card.grid.stream));
        return SWR_OK;
    }
    if (!o->ready) {
        size_t bytes = 0;
        TRY(describe(v, o, e, type, error));
        if (e->lanes == 1)
            SPARSE(cusparseSpMV_bufferSize(VECTOR_PRODUCT, &bytes));
        else
            SPARSE(cusparseSpMM_bufferSize(BLOCK_PRODUCT, &bytes));
        TRY(swr_card_memory(&v->card, (int64_t)bytes, NULL, &o->buffer, error));
#if CUDART_VERSION >= 12040
        if (e->lanes == 1 && v->card.device.matrix->kind == SWR_LAYOUT_CSR)
            SPARSE(cusparseSpMV_preprocess(VECTOR_PRODUCT, o->buffer));
#endif
        if (e->lanes > 1) SPARSE(cusparseSpMM_preprocess(BLOCK_PRODUCT, o->buffer));
        o->ready = true;
    }
    if (e->lanes == 1) {
        SPARSE(cusparseDnVecSetValues(o->vectors[0], (void *)e->in));
        SPARSE(cusparseSpMV(VECTOR_PRODUCT, o->buffer));
    } else {
        SPARSE(cusparseDnMatSetValues(o->blocks[0], (void *)e->in));
        SPARSE(cusparseSpMM(BLOCK_PRODUCT, o->buffer));
    }
    return SWR_OK;
}

// One of the sums, in each lane: of `data` times `weights`, or, for NULL, of what has no negative terms.
static swr_status reduce(const vendor *v, const operation *o, const swr_epilogue *e, int which,
                         const void *data, const void *weights, swr_error *error) {
    int rows = (int)e->rows;
    const void *factors = weights ? weights : v->ones[e->single];
    const double *doubles = v->constants[0];
    const float *floats = v->constants[1];
    void *sum = (char *)o->sums + (size_t)which * SWR_GPU_LANES * swr_real_size(e->single);
    if (e->lanes > 1 && e->single)
        BLAS(cublasSgemv(v->blas, CUBLAS_OP_N, e->lanes, rows, floats, data, e->lanes, factors, 1, floats + 1,
                         sum, 1));
    else if (e->lanes > 1)
        BLAS(cublasDgemv(v->blas, CUBLAS_OP_N, e->lanes, rows, doubles, data, e->lanes, factors, 1,
                         doubles + 1, sum, 1));
    else if (weights && e->single)
        BLAS(cublasSdot(v->blas, rows, data, 1, weights, 1, sum));
    else if (weights)
        BLAS(cublasDdot(v->blas, rows, data, 1, weights, 1, sum));
    else if (e->single)
        BLAS(cublasSasum(v->blas, rows, data, 1, sum));
    else
        BLAS(cublasDasum(v->blas, rows, data, 1, sum));
    return SWR_OK;
}

static swr_status make_room(vendor *v, operation *o, const swr_epilogue *e, swr_error *error) {
    swr_card *card = &v->card;
    if (!o->product)
        TRY(swr_card_memory(card, e->rows * e->lanes * (int64_t)swr_real_size(e->single), NULL, &o->product,
                            error));
    if (!o->sums) TRY(swr_card_memory(card, SWR_SUMS * sizeof(swr_lanes), NULL, &o->sums, error));
    if (!e->single) return SWR_OK;
    TRY(swr_card_narrow(card, v->values[0], card->device.matrix->entries, &v->values[1], error));
    TRY(swr_card_narrow(card, v->ones[0], e->rows, &v->ones[1], error));
    TRY(swr_card_narrow(card, v->dangling[0], e->rows, &v->dangling[1], error));
    return swr_card_narrow(card, v->constants[0], 2, &v->constants[1], error);
}

static swr_status iterate(swr_device *device, const swr_step *step, swr_step_result *result,
                          swr_error *error) {
    PHASE("sweeps");
    vendor *v = (vendor *)device;
    swr_epilogue e;
    ON_CARD(v->card.number);
    TRY(swr_card_epilogue(&v->card, step, &e, error));
    operation *o = &v->operations[e.single][e.lanes > 1];
    swr_grid grid = swr_card_grid(&v->card, e.rows * e.lanes);
    TRY(make_room(v, o, &e, error));
    if (!step->resume) TRY(swr_card_prime(&v->card, &e, NULL, error));
    bool needs_mass = false, needs_total = false;
    for (int i = 0; i < step->term_count; i++) {
        needs_mass |= step->terms[i].per_mass != 0;
        needs_total |= step->terms[i].per_total != 0;
    }
    for (int64_t queued = 0; queued < step->sweeps; queued++) {
        TRY(multiply(v, o, &e, error));
        CUDA(swr_launch_epilogue(grid, &e, o->product));
        TRY(reduce(v, o, &e, SWR_CHANGE, o->product, NULL, error));
        if (needs_mass) TRY(reduce(v, o, &e, SWR_MASS, e.out, v->dangling[e.single], error));
        if (needs_total || queued + 1 == step->sweeps)
            TRY(reduce(v, o, &e, SWR_TOTAL, e.out, v->ones[e.single], error));
        CUDA(swr_launch_judge(grid, &e, o->sums, queued + 1 == step->sweeps));
        e.in = e.out;
        e.first = false;
    }
    TRY(swr_card_result(&v->card, step, result, error));
    // cuBLAS promises no order of addition.
    if (!needs_mass)
        result->mass_depth = 0;
    else if (step->resume || result->sweeps > 1)
        result->mass_depth = e.rows;
    return SWR_OK;
}

const swr_backend_table swr_cusparse_backend = {.id = SWR_BACKEND_CUSPARSE,
                                                .runs_on = true,
                                                .request = request,
                                                .create = create,
                                                .destroy = destroy,
                                                .iterate = iterate,
                                                SWR_CARD_FUNCTIONS};
