// Stand-ins for cuSPARSE, declared by its real header. They refuse whatever its rules forbid.
#include "tests/emulator/reals.h"

#include <cusparse.h>
#include <string.h>

enum { BUFFER_BYTES = 64 };

#define REQUIRE(condition)                                                                                   \
    if (!(condition)) return CUSPARSE_STATUS_INVALID_VALUE
#define CALL                                                                                                 \
    if (emulator_fails()) return CUSPARSE_STATUS_INTERNAL_ERROR

struct cusparseContext {
    cudaStream_t stream;
};

struct cusparseSpMatDescr {
    int64_t rows, columns, nonzeros, stored, height; // CSR has a height of 1
    const void *offsets, *indices, *values;
    bool wide, single, sliced, size_asked;
    void *buffer;
};

typedef struct {
    int64_t rows, lanes;
    void *values;
    bool single;
} dense;

struct cusparseDnVecDescr {
    dense is;
};
struct cusparseDnMatDescr {
    dense is;
};

typedef struct {
    struct cusparseSpMatDescr matrix;
    dense in, out;
    double alpha, beta;
    bool claims, multiplies; // the buffer
} product;

static int64_t index_at(const struct cusparseSpMatDescr *m, const void *data, int64_t at) {
    return m->wide ? ((const int64_t *)data)[at] : ((const int32_t *)data)[at];
}

static void multiply_row(const product *p, int64_t row, int64_t *seen_in, int64_t *nonzeros) {
    const struct cusparseSpMatDescr *m = &p->matrix;
    int64_t begin = index_at(m, m->offsets, row / m->height),
            end = index_at(m, m->offsets, row / m->height + 1);
    double sums[64] = {0};
    if ((end - begin) % m->height) emulator_fault("cuSPARSE: a slice is not filled to its full height");
    for (int64_t at = begin + row % m->height; at < end; at += m->height) {
        int64_t column = index_at(m, m->indices, at);
        double value = real_at(m->values, m->single, at);
        if (m->sliced && column == -1 && value == 0) continue;
        if (column < 0 || column >= m->columns || row >= m->rows || seen_in[column] == row + 1) {
            emulator_fault("cuSPARSE: a column is out of range or repeated, or padding is not -1 and 0");
            return;
        }
        seen_in[column] = row + 1;
        ++*nonzeros;
        for (int64_t lane = 0; lane < p->in.lanes; lane++)
            sums[lane] += value * real_at(p->in.values, m->single, column * p->in.lanes + lane);
    }
    for (int64_t lane = 0, at = row * p->in.lanes; row < m->rows && lane < p->in.lanes; lane++, at++)
        set_real(p->out.values, m->single, at,
                 p->alpha * sums[lane] +
                     (p->beta != 0 ? p->beta * real_at(p->out.values, m->single, at) : 0));
}

static void run_product(void *closure) {
    const product *p = closure;
    const struct cusparseSpMatDescr *m = &p->matrix;
    // The buffer remembers whose it is.
    if (p->claims) memcpy(m->buffer, &m->values, sizeof m->values);
    if (memcmp(m->buffer, &m->values, sizeof m->values) != 0)
        emulator_fault("cuSPARSE: a matrix's buffer was shared or overwritten");
    if (!p->multiplies) return;
    int64_t groups = (m->rows + m->height - 1) / m->height, nonzeros = 0,
            *seen_in = calloc((size_t)m->columns, sizeof *seen_in);
    if (!seen_in) abort();
    for (int64_t row = 0; row < groups * m->height; row++) multiply_row(p, row, seen_in, &nonzeros);
    if (nonzeros != m->nonzeros || index_at(m, m->offsets, groups) != m->stored)
        emulator_fault("cuSPARSE: the counts of entries are wrong");
    free(seen_in);
}

static cusparseStatus_t operate(cusparseHandle_t handle, bool plain, const void *alpha,
                                cusparseConstSpMatDescr_t matrix, dense in, const void *beta, dense out,
                                cudaDataType type, size_t *size, void *buffer, bool multiplies) {
    struct cusparseSpMatDescr *m = (struct cusparseSpMatDescr *)matrix;
    CALL;
    REQUIRE(plain && m->rows > 0 && m->nonzeros > 0 && in.rows == m->columns && out.rows == m->rows &&
            in.lanes == out.lanes && in.lanes <= 64);
    REQUIRE(in.single == m->single && out.single == m->single && m->single == (type == CUDA_R_32F) &&
            in.values != out.values);
    REQUIRE((uintptr_t)in.values % 16 == 0 && (uintptr_t)out.values % 16 == 0 && !emulator_holds(alpha, 4) &&
            !emulator_holds(beta, 4));
    REQUIRE(holds_reals(in.values, in.single, in.rows * in.lanes) &&
            holds_reals(out.values, out.single, out.rows * out.lanes));
    if (size) {
        *size = BUFFER_BYTES;
        m->size_asked = true;
        return CUSPARSE_STATUS_SUCCESS;
    }
    REQUIRE(m->size_asked && emulator_holds(buffer, BUFFER_BYTES) && (!m->buffer || m->buffer == buffer));
    bool claims = !m->buffer;
    m->buffer = buffer;
    swr_emulator.launches++;
    emulator_queue(handle->stream, run_product,
                   &(product){*m, in, out, real_at(alpha, m->single, 0), real_at(beta, m->single, 0), claims,
                              multiplies},
                   sizeof(product));
    return CUSPARSE_STATUS_SUCCESS;
}

#define VECTOR_PRODUCT(name, last, size, buffer, multiplies)                                                 \
    cusparseStatus_t name(cusparseHandle_t handle, cusparseOperation_t operation, const void *alpha,         \
                          cusparseConstSpMatDescr_t matrix, cusparseConstDnVecDescr_t in, const void *beta,  \
                          cusparseDnVecDescr_t out, cudaDataType type, cusparseSpMVAlg_t algorithm, last) {  \
        bool suits =                                                                                         \
            algorithm == CUSPARSE_SPMV_ALG_DEFAULT ||                                                        \
            matrix->sliced != (algorithm == CUSPARSE_SPMV_CSR_ALG1 || algorithm == CUSPARSE_SPMV_CSR_ALG2);  \
        return operate(handle, suits && operation == CUSPARSE_OPERATION_NON_TRANSPOSE, alpha, matrix,        \
                       in->is, beta, out->is, type, size, buffer, multiplies);                               \
    }
VECTOR_PRODUCT(cusparseSpMV_bufferSize, size_t *size, size, NULL, false)
VECTOR_PRODUCT(cusparseSpMV_preprocess, void *buffer, NULL, buffer, false)
VECTOR_PRODUCT(cusparseSpMV, void *buffer, NULL, buffer, true)

#define BLOCK_PRODUCT(name, last, size, buffer, multiplies)                                                  \
    cusparseStatus_t name(cusparseHandle_t handle, cusparseOperation_t left, cusparseOperation_t right,      \
                          const void *alpha, cusparseConstSpMatDescr_t matrix, cusparseConstDnMatDescr_t in, \
                          const void *beta, cusparseDnMatDescr_t out, cudaDataType type,                     \
                          cusparseSpMMAlg_t algorithm, last) {                                               \
        bool suits = !matrix->sliced && algorithm != CUSPARSE_SPMM_CSR_ALG1 &&                               \
                     left == CUSPARSE_OPERATION_NON_TRANSPOSE && right == left;                              \
        return operate(handle, suits, alpha, matrix, in->is, beta, out->is, type, size, buffer, multiplies); \
    }
BLOCK_PRODUCT(cusparseSpMM_bufferSize, size_t *size, size, NULL, false)
BLOCK_PRODUCT(cusparseSpMM_preprocess, void *buffer, NULL, buffer, false)
BLOCK_PRODUCT(cusparseSpMM, void *buffer, NULL, buffer, true)

static cusparseStatus_t create_matrix(cusparseSpMatDescr_t *made, struct cusparseSpMatDescr m,
                                      cusparseIndexType_t offset_type, cusparseIndexType_t index_type,
                                      cusparseIndexBase_t base, cudaDataType type) {
    CALL;
    m.wide = index_type == CUSPARSE_INDEX_64I;
    m.single = type == CUDA_R_32F;
    REQUIRE(offset_type == index_type && base == CUSPARSE_INDEX_BASE_ZERO &&
            (m.wide || m.stored <= INT32_MAX) && m.nonzeros <= m.stored);
    REQUIRE(holds_reals(m.values, m.single, m.stored) && holds_reals(m.indices, !m.wide, m.stored));
    REQUIRE(holds_reals(m.offsets, !m.wide, (m.rows + m.height - 1) / m.height + 1));
    swr_emulator.wide_matrices += m.wide;
    *made = create_object(sizeof m);
    **made = m;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseCreateCsr(cusparseSpMatDescr_t *made, int64_t rows, int64_t columns,
                                   int64_t nonzeros, void *offsets, void *indices, void *values,
                                   cusparseIndexType_t offset_type, cusparseIndexType_t index_type,
                                   cusparseIndexBase_t base, cudaDataType type) {
    return create_matrix(
        made, (struct cusparseSpMatDescr){rows, columns, nonzeros, nonzeros, 1, offsets, indices, values},
        offset_type, index_type, base, type);
}

#if CUSPARSE_VERSION >= 12100
cusparseStatus_t cusparseCreateSlicedEll(cusparseSpMatDescr_t *made, int64_t rows, int64_t columns,
                                         int64_t nonzeros, int64_t stored, int64_t height, void *offsets,
                                         void *indices, void *values, cusparseIndexType_t offset_type,
                                         cusparseIndexType_t index_type, cusparseIndexBase_t base,
                                         cudaDataType type) {
    return create_matrix(made,
                         (struct cusparseSpMatDescr){rows, columns, nonzeros, stored, height, offsets,
                                                     indices, values, .sliced = true},
                         offset_type, index_type, base, type);
}
#endif

cusparseStatus_t cusparseCreateDnVec(cusparseDnVecDescr_t *made, int64_t size, void *values,
                                     cudaDataType type) {
    CALL;
    *made = create_object(sizeof **made);
    (*made)->is = (dense){size, 1, values, type == CUDA_R_32F};
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseCreateDnMat(cusparseDnMatDescr_t *made, int64_t rows, int64_t columns, int64_t lead,
                                     void *values, cudaDataType type, cusparseOrder_t order) {
    CALL;
    REQUIRE(order == CUSPARSE_ORDER_ROW && lead == columns && lead % (type == CUDA_R_32F ? 4 : 2) == 0);
    *made = create_object(sizeof **made);
    (*made)->is = (dense){rows, columns, values, type == CUDA_R_32F};
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDnVecSetValues(cusparseDnVecDescr_t vector, void *values) {
    vector->is.values = values;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDnMatSetValues(cusparseDnMatDescr_t block, void *values) {
    block->is.values = values;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseCreate(cusparseHandle_t *handle) {
    CALL;
    *handle = create_object(sizeof **handle);
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) { return destroy_object(handle); }
cusparseStatus_t cusparseDestroySpMat(cusparseConstSpMatDescr_t matrix) { return destroy_object(matrix); }
cusparseStatus_t cusparseDestroyDnVec(cusparseConstDnVecDescr_t vector) { return destroy_object(vector); }
cusparseStatus_t cusparseDestroyDnMat(cusparseConstDnMatDescr_t block) { return destroy_object(block); }
