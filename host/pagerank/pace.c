#include "host/pagerank/round.h"

enum { PATIENCE = 40 };
// How far one round in single precision can bring a residual down, at a damping of 0.85.
static const double single_reach = 3e-6;
static const double fast_rate = 0.3, float_noise = 3e-7;

// Shares what is left to gain evenly among the rounds that it needs.
void swr_pace_start(swr_round *r) {
    swr_run *run = r->run;
    double reach =
        run->strategy.single ? fmin(single_reach * 0.15 / (1 - run->options.damping), 0.01) : 1e-13;
    r->first_sweep = r->least_sweep = r->trial_sweep = run->sweeps;
    r->end_sweep = run->sweeps + swr_sweeps_left(run) - 1;
    r->rate = run->options.damping;
    r->least_distance = INFINITY;
    r->threshold = r->step.threshold = swr_all_lanes(INFINITY);
    EACH_BUSY_LANE(run, lane) {
        int64_t i = lane - run->lanes;
        double gain = fmin(lane->target / lane->change, 1), rounds = fmax(ceil(log(gain) / log(reach)), 1);
        r->threshold.lane[i] =
            run->options.iterations >= 0 ? -1 : fmax(lane->change * pow(gain, 1 / rounds), lane->target);
        r->step.threshold.lane[i] = r->threshold.lane[i] / (lane->trust * run->unit.lane[i]);
        r->distance = fmax(r->distance, lane->change / r->threshold.lane[i]);
    }
    r->trial_distance = INFINITY;
}

swr_status swr_pace_note(swr_round *r, const swr_lanes *gain, swr_error *error) {
    swr_run *run = r->run;
    swr_lanes change = {0};
    double distance = 0;
    run->sweeps += r->last.sweeps;
    EACH_BUSY_LANE(run, lane) {
        int64_t i = lane - run->lanes;
        lane->expected = change.lane[i] =
            r->last.change.lane[i] * run->unit.lane[i] * (gain ? gain->lane[i] : 1);
        distance = fmax(distance, lane->expected * lane->trust / r->threshold.lane[i]);
    }
    r->rate = pow(distance / r->distance, 1 / (double)r->last.sweeps);
    r->distance = distance;
    if (distance < r->least_distance) {
        r->least_distance = distance;
        r->least_sweep = run->sweeps;
    }
    return swr_run_progress(run, &change, error);
}

bool swr_pace_is_over(const swr_round *r) {
    const swr_run *run = r->run;
    if (run->sweeps >= r->end_sweep) return true;
    if (run->options.iterations >= 0 || run->sweeps == r->first_sweep) return false;
    return !(r->distance > 1) || run->sweeps - r->least_sweep >= PATIENCE || swr_pace_start_was_right(r);
}

bool swr_pace_start_was_right(const swr_round *r) {
    bool right = r->cold && r->run->sweeps - r->first_sweep == r->last.sweeps;
    EACH_BUSY_LANE(r->run, lane) right &= lane->expected < float_noise;
    return right;
}

bool swr_pace_lags(swr_round *r, int64_t sweeps, double rate) {
    int64_t taken = r->run->sweeps - r->trial_sweep;
    if (taken < sweeps && isfinite(r->trial_distance)) return false;
    bool lags = r->distance > r->trial_distance * pow(rate, (double)taken);
    r->trial_sweep = r->run->sweeps;
    r->trial_distance = r->distance;
    return lags;
}

bool swr_pace_is_fast(const swr_round *r) {
    return r->run->strategy.mixes == SWR_AUTO && r->rate < fast_rate;
}

int64_t swr_pace_stride(const swr_round *r) {
    return r->distance * r->rate < 1 ? 1 : MIN(r->run->strategy.stride, r->end_sweep - r->run->sweeps);
}

int64_t swr_pace_queue(const swr_round *r) {
    return swr_sweeps_at_once(r->run, -log(r->distance) / log(fmin(r->rate, r->step.damping)));
}
