// 128-bit vectors, which the compiler maps to SSE2, NEON or whatever the target has.
#define KERNELS swr_portable_kernels
#define KERNELS_NAME "portable"
#define WIDTH 8
#define VECTOR_BYTES 16
#include "kernels/openmp/instantiate.inc"
