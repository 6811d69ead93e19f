// The bound. All norms are L1, a is the damping, and pi is the true vector.
//
// One power step, G(x) = a P x + a (dangling score) u + (1 - a) v, shrinks distances by a, and G(pi) = pi.
// Let y be G(x) as it was computed, with |y - x| = change and |y - G(x)| <= rounding. Then
//
//     |x - pi| <= |x - y| + |y - G(x)| + |G(x) - G(pi)| <= change + rounding + a |x - pi|
//
// so that, however x was found,
//
//     |x - pi| <= (change + rounding) / (1 - a)
//     |y - pi| <= rounding + a |x - pi| <= (a change + rounding) / (1 - a)
//
// Rounding. With x >= 0, a score of y is a sum of terms that are not negative. If none of them passes through
// more than k roundings, the score is off by at most k e / (1 - 2 k e) of itself, with e = 2^-53 (Higham,
// Accuracy and Stability of Numerical Algorithms, lemma 3.1). The additions within a row and within the
// dangling score depend on the kernel, so the caller counts those. The rest are counted below.
//
// A row has fewer than 2^40 arcs, so 1 / (1 - 2 k e) < 1 + 2^-11. That slack also covers the rounding in the
// change and the total, which are sums of fewer than 2^31 terms, and in the formulas here.
#include "host/pagerank/bound.h"

#include <float.h>
#include <math.h>

// The longest way is that of a teleport value; an arc's weight takes fewer. A compensated sum rounds once.
enum {
    VALUE = 3,                   // it is read, divided by the largest, and added to its repeats
    PROBABILITY = 2 * VALUE + 2, // the values are added up, and each is divided by their sum
    FACTOR = 4,                  // a is read, multiplies the dangling score, joins 1 - a, and multiplies that
    TERMS = 3,      // the result joins the arcs' sum, the dangling vector's term and a kept score
    COMPLEMENT = 1, // 1 - a inherits the error in reading a, which is at most e of all the score
    FIXED_ROUNDINGS = PROBABILITY + FACTOR + TERMS + COMPLEMENT
};
static const double unit_roundoff = DBL_EPSILON / 2, slack = 1 + 0x1p-11;

double swr_rounding(swr_evidence step) {
    return unit_roundoff * (FIXED_ROUNDINGS * step.total + step.additions);
}

double swr_bound_after(swr_evidence step) {
    return slack * (step.damping * step.change + swr_rounding(step)) / (1 - step.damping);
}

double swr_bound_before(swr_evidence step) {
    return slack * (step.change + swr_rounding(step)) / (1 - step.damping);
}

// The second slack keeps it on the safe side of swr_bound_after's own rounding.
double swr_change_allowed(swr_evidence step, double tolerance) {
    return (tolerance * (1 - step.damping) / (slack * slack) - swr_rounding(step)) /
           fmax(step.damping, DBL_MIN);
}

// Before normalising, the estimate and the truth both exceed a common part whose sum is known >= 1, each by
// at most `unknown`. After it they still share known / (known + unknown), and differ by twice the rest.
//
// An operation of a push rounds at most four times, on values of at most 1, so it moves the residual by 4 e
// and the solution by 4 e / (1 - a). Normalising can double that.
double swr_bound_of_part(double damping, double known, double unknown, double operations) {
    double rounding = 4 * unit_roundoff * (operations + FIXED_ROUNDINGS) / (1 - damping);
    return fmin(slack * 2 * (unknown / (known + unknown) + rounding), 2);
}
