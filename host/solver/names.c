// The names that the command gives to the values of the public enums.
#include "support/base.h"

#define NAME_OF(value, ...)                                                                                  \
    static const char *const names[] = {__VA_ARGS__};                                                        \
    return (unsigned)(value) < (unsigned)COUNT_OF(names) ? names[value] : NULL

const char *swr_backend_name(swr_backend backend) {
    NAME_OF(backend, "auto", "cuda", "cusparse", "openmp", "reference");
}
const char *swr_layout_name(swr_layout layout) { NAME_OF(layout, "auto", "csr", "ell", "sell", "tiles"); }
const char *swr_precision_name(swr_precision precision) { NAME_OF(precision, "auto", "double", "single"); }
const char *swr_method_name(swr_method method) {
    NAME_OF(method, "auto", "power", "jacobi", "gauss-seidel", "extrapolated", "anderson", "swarm", "push",
            "aggregation", "hits", "salsa", "hybrid");
}
