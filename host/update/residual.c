// In the form (I - damping P) x = c v, any c gives the answer up to its scale. With the c that the old scores
// had, a change disturbs only the residuals next to it, even when nodes come and go. Those go to the push.
#include "host/pagerank/push.h"
#include "host/update/update.h"

enum { SAMPLES = 31, EXPONENTS = 2048 };

// The median of what the nodes say that c is.
static double old_constant(const swr_rounds *r) {
    double damping = r->options.damping,
           own = 1 - damping + (r->dangling == r->teleport && !r->keeps_dangling ? damping * r->mass : 0),
           votes[SAMPLES];
    int count = 0;
    for (int64_t sample = 0, id = 0; sample < SAMPLES && r->dangling == r->teleport; sample++, id++) {
        for (id = MAX(id, swr_share_start(r->ids, sample, SAMPLES)); id < r->ids && r->teleport[id] == 0;)
            id++;
        if (id >= r->ids) break;
        double vote = own - (r->y[id] - r->x[id]) / r->teleport[id];
        int at = count++;
        for (; at && votes[at - 1] > vote; at--) votes[at] = votes[at - 1];
        votes[at] = vote;
    }
    return count && votes[count / 2] > own / 2 && votes[count / 2] < 2 * own ? votes[count / 2] - own : 0;
}

static int exponent_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (int)(bits >> 52) % EXPONENTS;
}

// The residuals below this exponent add up to at most `allowed`, which becomes their sum.
static int least_exponent(const double *residuals, int32_t count, double *allowed) {
    double sums[EXPONENTS] = {0}, small = 0;
    int exponent = 0;
    for (int32_t id = 0; id < count; id++) sums[exponent_of(residuals[id])] += fabs(residuals[id]);
    for (; exponent < EXPONENTS && small + sums[exponent] <= *allowed; exponent++) small += sums[exponent];
    *allowed = small;
    return exponent;
}

swr_status swr_push_residual(swr_rounds *r, double budget, bool foresees, bool *done, swr_error *error) {
    CLEANUP(swr_push_free) swr_push p = {0};
    // The product is not needed again, so its place holds the residual.
    double *residuals = r->product, damping = r->options.damping, excess = old_constant(r);
    for (int32_t id = 0; id < r->ids; id++) residuals[id] = r->y[id] - r->x[id] + excess * r->teleport[id];
    // Dividing the scale out can add to the residual, but seldom more than this; if it does, there is another
    // round.
    double goal = fmax(0.7 * swr_change_allowed(r->proof, r->options.tolerance), swr_rounding(r->proof) / 16);
    if (r->rounds > 1) goal /= 4;
    double ignored = 0.8 * goal;
    int least = least_exponent(residuals, r->ids, &ignored);
    TRY(swr_push_begin(&p, (swr_push_model){r->overlay, .nodes = r->ids, damping, r->keeps_dangling}, error));
    for (int32_t id = 0; id < r->ids; id++)
        if (exponent_of(residuals[id]) >= least) TRY(swr_push_add(&p, id, residuals[id], error));
    TRY(swr_push_run(&p, (swr_push_goal){goal - ignored, 0, budget, foresees}, done, error));
    for (int32_t place = 0; place < p.count; place++) r->x[p.nodes[place]] += p.x[place];
    swr_normalise(r->x, r->ids);
    return SWR_OK;
}
