// Compiles the kernels in both precisions. The including file defines KERNELS, KERNELS_NAME, WIDTH and
// VECTOR_BYTES, and may define GATHER_DOUBLE and GATHER_SINGLE.
#include "kernels/openmp/kernels.h"

#define EACH_PART _Pragma("GCC unroll 8") for (int part = 0; part < PARTS; part++)
#define VECTOR_LANES (VECTOR_BYTES / (int)sizeof(REAL))
#define PARTS (WIDTH / VECTOR_LANES)
#define vec OWN(vec)
#define pack OWN(pack)
#define context OWN(context)
#define tally OWN(tally)

#define REAL double
#define BITS int64_t
#define OWN(name) name##_double
#ifdef GATHER_DOUBLE
#define GATHER GATHER_DOUBLE
#endif
#include "kernels/openmp/sweep.inc"
#undef REAL
#undef BITS
#undef OWN
#undef GATHER

#define REAL float
#define BITS int32_t
#define OWN(name) name##_single
#ifdef GATHER_SINGLE
#define GATHER GATHER_SINGLE
#endif
#include "kernels/openmp/sweep.inc"

const swr_cpu_kernels KERNELS = {
    KERNELS_NAME,
    WIDTH,
    {{sweep_double, sum_tiles_double, prime_double, combine_double, dots_double},
     {sweep_single, sum_tiles_single, prime_single, combine_single, dots_single}}};
