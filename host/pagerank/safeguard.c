// Power iteration can be far quicker than its damping suggests: from an even start it may never stir the slow
// modes of a graph, while Gauss-Seidel and rounding to floats always do. No iterate of theirs can then catch
// up, so the safeguard has its own, from the start.
//
// If it needs P sweeps, and the other method takes at most P + 20, the two together take at most 2 P + 20. P
// is more than the steps so far. To spare most of those, a forecast of P counts too, within limits.
#include "host/pagerank/safeguard.h"

// The largest stride of an accelerator.
enum { FEWEST_ALLOWED = 2 };

// Fewer sweeps than power iteration will take, as far as one can tell.
static double least_power_sweeps(const swr_approximation *power, double forecast) {
    double steps = (double)power->steps;
    if (power->finished) return INFINITY; // without converging, so there is nothing to keep up with
    if (steps == 0 && forecast <= SWR_UNCHECKED_SWEEPS)
        return SWR_UNCHECKED_SWEEPS + FEWEST_ALLOWED - SWR_HEAD_START;
    // Its rate mostly worsens as it goes, so this errs on the safe side.
    double expected = fmin(steps + swr_forecast_share * swr_sweeps_to_go(power->distance, power->rate),
                           SWR_UNCHECKED_SWEEPS + SWR_FORECAST_REACH * steps);
    bool on_course = steps >= 2 && forecast <= expected + SWR_HEAD_START;
    return on_course ? fmax(expected, steps + 1) : steps + 1;
}

swr_status swr_safeguard_allow(swr_safeguard *s, swr_run *run, double forecast, int64_t *allowed,
                               swr_error *error) {
    swr_approximation *power = &s->power;
    for (*allowed = 0; !power->converged;) {
        double lead =
            SWR_HEAD_START + least_power_sweeps(power, forecast) - (double)(run->sweeps - power->steps);
        if (lead >= FEWEST_ALLOWED || swr_sweeps_left(run) <= 1) {
            *allowed = (int64_t)fmax(fmin(lead, SWR_GPU_QUEUE), 1);
            break;
        }
        if (!power->scores) {
            const swr_vector *scores;
            TRY(swr_borrow(run->solver, run->lanes, false, &scores, error));
            TRY(swr_probabilities_load(run->solver, s->starts, scores, error));
            *power = swr_unproven(run, scores, NULL);
        }
        TRY(swr_power_steps(run, power, 1, error));
    }
    return SWR_OK;
}
