#ifdef __x86_64__
#define KERNELS swr_avx2_kernels
#define KERNELS_NAME "avx2"
#define WIDTH 8
#define VECTOR_BYTES 32
#include "kernels/openmp/instantiate.inc"
#endif
