// Stand-ins for cuBLAS. They refuse the host pointer mode, in which every sum would wait for the device.
#include "tests/emulator/reals.h"

#include <cublas_v2.h>
#include <math.h>

struct cublasContext {
    cudaStream_t stream;
    cublasPointerMode_t mode;
};

// result[i] = alpha * the sum over j of matrix[j * rows + i] * vector[j]; without a vector, of the sizes.
typedef struct {
    bool single;
    int rows, columns;
    const void *matrix, *vector, *alpha, *beta;
    void *result;
} product;

static void run_product(void *closure) {
    const product *p = closure;
    for (int i = 0; i < p->rows; i++) {
        double sum = 0;
        for (int64_t j = 0; j < p->columns; j++) {
            double value = real_at(p->matrix, p->single, j * p->rows + i);
            sum += p->vector ? value * real_at(p->vector, p->single, j) : fabs(value);
        }
        if (p->alpha) sum *= real_at(p->alpha, p->single, 0);
        if (p->beta && real_at(p->beta, p->single, 0) != 0)
            sum += real_at(p->beta, p->single, 0) * real_at(p->result, p->single, i);
        set_real(p->result, p->single, i, sum);
    }
}

static cublasStatus_t queue(cublasHandle_t handle, product p, bool plain) {
    if (emulator_fails()) return CUBLAS_STATUS_EXECUTION_FAILED;
    if (!plain || handle->mode != CUBLAS_POINTER_MODE_DEVICE || !holds_reals(p.result, p.single, p.rows) ||
        !holds_reals(p.matrix, p.single, (int64_t)p.rows * p.columns) ||
        (p.vector && !holds_reals(p.vector, p.single, p.columns)) ||
        (p.alpha && (!holds_reals(p.alpha, p.single, 1) || !holds_reals(p.beta, p.single, 1))))
        return CUBLAS_STATUS_INVALID_VALUE;
    swr_emulator.launches++;
    emulator_queue(handle->stream, run_product, &p, sizeof p);
    return CUBLAS_STATUS_SUCCESS;
}

#define STAND_INS(letter, real, single)                                                                      \
    cublasStatus_t cublas##letter##asum_v2(cublasHandle_t handle, int n, const real x[], int step,           \
                                           real result[]) {                                                  \
        return queue(handle, (product){single, 1, n, x, NULL, NULL, NULL, result}, step == 1);               \
    }                                                                                                        \
    cublasStatus_t cublas##letter##dot_v2(cublasHandle_t handle, int n, const real x[], int x_step,          \
                                          const real y[], int y_step, real result[]) {                       \
        return queue(handle, (product){single, 1, n, x, y, NULL, NULL, result}, x_step == 1 && y_step == 1); \
    }                                                                                                        \
    cublasStatus_t cublas##letter##gemv_v2(cublasHandle_t handle, cublasOperation_t operation, int m, int n, \
                                           const real alpha[], const real a[], int lead, const real x[],     \
                                           int x_step, const real beta[], real y[], int y_step) {            \
        return queue(handle, (product){single, m, n, a, x, alpha, beta, y},                                  \
                     operation == CUBLAS_OP_N && lead == m && x_step == 1 && y_step == 1);                   \
    }
STAND_INS(S, float, true)
STAND_INS(D, double, false)

cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    if (emulator_fails()) return CUBLAS_STATUS_ALLOC_FAILED;
    *handle = create_object(sizeof **handle);
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) { return destroy_object(handle); }

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetPointerMode(cublasHandle_t handle, cublasPointerMode_t mode) {
    handle->mode = mode;
    return CUBLAS_STATUS_SUCCESS;
}
