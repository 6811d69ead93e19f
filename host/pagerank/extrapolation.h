#pragma once
#include "host/solver/solver.h"

// Quadratic extrapolation (Kamvar, Haveliwala, Manning and Golub). With d[i] = x[i] - x[0], `products` are
// d1.d1, d1.d2, d1.d3, d2.d2 and d2.d3. The guess is the sum of weights[i] * x[i + 1]; they add up to 1.
void swr_quadratic_weights(const double products[5], double weights[3]);
// Replaces iterates[3] by the guess, and spoils the others.
swr_status swr_extrapolate(swr_solver *solver, const swr_vector *const iterates[4], swr_error *error);
