#ifdef __x86_64__
#include <immintrin.h>

#define KERNELS swr_avx2_kernels
#define KERNELS_NAME "avx2"
#define WIDTH 8
#define VECTOR_BYTES 32
#define GATHER_DOUBLE(base, indices) _mm256_i32gather_pd(base, (__m128i)(indices), 8)
#define GATHER_SINGLE(base, indices) _mm256_i32gather_ps(base, (__m256i)(indices), 4)
#include "kernels/openmp/instantiate.inc"
#endif
