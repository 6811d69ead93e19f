#ifdef __x86_64__
#include <immintrin.h>

#define KERNELS swr_avx512_kernels
#define KERNELS_NAME "avx512"
#define WIDTH 16
#define VECTOR_BYTES 64
#define GATHER_DOUBLE(base, indices) _mm512_i32gather_pd((__m256i)(indices), base, 8)
#define GATHER_SINGLE(base, indices) _mm512_i32gather_ps((__m512i)(indices), base, 4)
#include "kernels/openmp/instantiate.inc"
#endif
