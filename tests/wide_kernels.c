#define KERNELS wide_kernels
#define KERNELS_NAME "wide"
#define WIDTH 16
#define VECTOR_BYTES 64
#include "kernels/openmp/instantiate.inc"
