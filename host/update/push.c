// In the form (I - damping P) x = c v, any c gives the answer up to its scale. With the c that the old scores
// had, a change disturbs only the residuals next to it, even when nodes come and go.
//
// The largest residuals for each arc are pushed first. Blocks of ids keep their largest, so that a pass
// visits only the few blocks that matter, and does so in order, as the cache likes.
#include "host/update/update.h"

enum { BLOCK = 32, SAMPLES = 31 };
// A pass pushes what is above this many times the mean.
static const double greed = 2;

typedef struct {
    const swr_rounds *rounds;
    double *residual;
    float *per_arc; // 1 over what pushing an id costs
    struct block {
        double sum, largest;
    } * blocks;
    bool *stale;
    double excess, work;
} pusher;

static void pusher_free(pusher *p) {
    free(p->per_arc);
    free(p->blocks);
    free(p->stale);
}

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

static void refresh(const pusher *p, int64_t block) {
    const double *residual = p->residual + block * BLOCK;
    const float *per_arc = p->per_arc + block * BLOCK;
    double sum = 0, largest = 0;
    int64_t count = MIN(BLOCK, p->rounds->ids - block * BLOCK);
#pragma omp simd reduction(+ : sum) reduction(max : largest)
    for (int64_t i = 0; i < count; i++) {
        double size = fabs(residual[i]), each = size * per_arc[i];
        sum += size;
        largest = largest > each ? largest : each;
    }
    p->blocks[block] = (struct block){sum, largest};
    p->stale[block] = false;
}

static void push_one(pusher *p, int32_t id) {
    const swr_rounds *r = p->rounds;
    swr_out_arcs arcs = swr_overlay_arcs(r->overlay, id);
    double *residual = p->residual, amount = residual[id], damping = r->options.damping;
    bool *stale = p->stale;
    if (arcs.count == 0 && r->keeps_dangling) amount /= 1 - damping;
    // What a loop brings back shows its share, and a second push then settles all that it would ever bring.
    for (int pass = 0; pass < 2; pass++) {
        double each = damping * amount / arcs.out_weight;
        r->x[id] += amount;
        residual[id] = 0;
        for (int64_t i = 0; i < arcs.count; i++) {
            residual[arcs.targets[i]] +=
                arcs.weights ? damping * amount * (arcs.weights[i] / arcs.out_weight) : each;
            stale[(uint32_t)arcs.targets[i] / BLOCK] = true;
        }
        p->work += (double)arcs.count + 4;
        if (pass) residual[id] = 0;
        if (!(fabs(residual[id]) > 0.2 * fabs(amount))) break;
        amount = residual[id] / (1 - residual[id] / amount);
    }
}

static void start_blocks(void *context, int64_t first, int64_t end) {
    pusher *p = context;
    const swr_rounds *r = p->rounds;
    for (int64_t block = first; block < end; block++) {
        for (int32_t id = (int32_t)(block * BLOCK); id < MIN((block + 1) * BLOCK, r->ids); id++) {
            p->residual[id] = r->y[id] - r->x[id] + p->excess * r->teleport[id];
            p->per_arc[id] = 1 / (float)(swr_overlay_arcs(r->overlay, id).count + 2);
        }
        refresh(p, block);
    }
}

swr_status swr_push(swr_rounds *r, double budget, bool *done, swr_error *error) {
    int64_t blocks = swr_divide_up(r->ids, BLOCK);
    // The product is not needed again, so its place holds the residual.
    CLEANUP(pusher_free) pusher p = {r, r->product};
    NEW(p.per_arc, r->ids);
    NEW(p.blocks, blocks);
    NEW(p.stale, blocks);
    double damping = r->options.damping;
    p.excess = old_constant(r);
    swr_run_ranges(r->threads, blocks, start_blocks, &p);
    // Dividing the scale out can add to the residual, but seldom more than this; if it does, there is another
    // round.
    double goal =
        fmax(0.7 * (r->options.tolerance - r->rounding), 0.05 * r->rounding) * (1 - damping) / damping;
    double all_work = (double)r->overlay->view->summary.arcs + 2.0 * r->ids;
    if (r->rounds > 1) goal /= 4;
    for (double threshold = INFINITY;; p.work += (double)blocks) {
        double sum = 0, largest = 0;
        for (int64_t block = 0; block < blocks; block++) {
            if (p.blocks[block].largest > threshold) {
                for (int32_t id = (int32_t)(block * BLOCK); id < MIN((block + 1) * BLOCK, r->ids); id++)
                    if (fabs(p.residual[id]) * p.per_arc[id] > threshold) push_one(&p, id);
                p.stale[block] = true;
            }
        }
        for (int64_t block = 0; block < blocks; block++) {
            if (p.stale[block]) p.work += BLOCK;
            if (p.stale[block]) refresh(&p, block);
            sum += p.blocks[block].sum;
            largest = MAX(largest, p.blocks[block].largest);
        }
        *done = sum <= goal;
        if (*done || p.work > budget || !(largest > 0)) break;
        threshold = fmin(greed * sum / all_work, largest / 2);
    }
    swr_normalise(r->x, r->ids);
    return SWR_OK;
}
