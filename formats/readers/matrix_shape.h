// Where a table that holds a matrix has its names and its values.
#pragma once
#include "formats/readers/evidence.h"

typedef struct {
    int start; // in the sample: the header, or the first row
    bool header, corner, row_names;
    int size; // the columns of values
} swr_matrix_shape;

swr_matrix_shape swr_find_matrix_shape(const swr_sample *sample);
// R makes a column's name one that it could use for a variable: "X1" or "V1" for "1", and "a.b" for "a b".
bool swr_is_mangled(swr_span row, swr_span column);
