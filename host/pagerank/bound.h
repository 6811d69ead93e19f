// The proven bound on the L1 error. bound.c derives it.
#pragma once

// What one power step from x to y has measured.
typedef struct {
    double damping;
    double change;    // the L1 norm of y - x
    double total;     // the sum of y
    double additions; // each score of y, times the additions that one of its terms can pass through, summed
} swr_evidence;

// The most that rounding can have moved y from the exact step.
double swr_rounding(swr_evidence step);
// The bound for y, and the larger one for x.
double swr_bound_after(swr_evidence step);
double swr_bound_before(swr_evidence step);
// The change at which the bound for y would meet the tolerance. It is 0 or less if rounding alone does not.
double swr_change_allowed(swr_evidence step, double tolerance);
// The bound for a normalised estimate of which only a part is known. It took `operations` to find that part.
double swr_bound_of_part(double damping, double known, double unknown, double operations);

// The additions that count where a row, and the dangling score, are each a compensated sum.
enum { SWR_COMPENSATED_ADDITIONS = 2 };
