#pragma once

// With d[i] = x[i] - x[0], `products` are d1.d1, d1.d2, d1.d3, d2.d2 and d2.d3. The guess at the limit is the
// sum of weights[i] * x[i + 1]; they add up to 1.
void swr_quadratic_weights(const double products[5], double weights[3]);
