// The forward push. It keeps an estimate x and a residual r such that y = x + (I - damping P)^-1 r always
// solves (I - damping P) y = what was added. Pushing a node moves its residual into x, and on along its arcs.
//
// A node gets a place when it is first reached, and its arcs are copied, in places, when it is first pushed.
// So the arrays are as small as what was touched, and later pushes run in the cache.
#pragma once
#include "formats/graph/overlay.h"
#include "host/pagerank/distribution.h"

// The work of pushing a node, beyond its arcs.
enum { SWR_PUSH_WORK = 8 };

typedef struct {
    const swr_overlay *overlay; // the arcs come from here,
    const swr_csr *out;         // or from here
    const double *out_weight;
    int32_t nodes;
    double damping;
    bool keeps_dangling;
    // Where dangling score goes, through a pool whose number is `nodes`. NULL: nowhere, which for score that
    // follows the teleport changes only the scale.
    const swr_probabilities *dangling;
} swr_push_model;

typedef struct {
    int64_t first, first_share; // the second is -1 if the arcs have equal shares
    int64_t count;              // -1 before the first push
    double boost;               // settles at once all that a loop would ever bring back
} swr_push_arcs;

typedef struct swr_push {
    _Alignas(64) swr_push_model model;
    int32_t *place_of; // for each node: its place plus 1, or 0
    int32_t known_nodes, count;
    int64_t capacity;
    int32_t *nodes;
    double *x, *r;
    float *cost;
    swr_push_arcs *arcs;
    LIST(int32_t) targets;
    LIST(double) shares;
    int32_t dangling_node;        // any one that has fed the pool
    double work;                  // in units of about one arc
    double all_cost, total, left; // the sums of the costs, of x, and of the sizes of r
} swr_push;

typedef struct {
    double left, left_for_each_score;     // it is done once no more than the sum of these is left
    double budget;                        // of work
    bool foresees;                        // it also gives up once the rest would seem to pass the budget
    const swr_pagerank_options *progress; // may be NULL
} swr_push_goal;

// A zeroed push is new. This forgets the last problem, in as long as it took to touch.
swr_status swr_push_begin(swr_push *p, swr_push_model model, swr_error *error);
swr_status swr_push_add(swr_push *p, int32_t node, double residual, swr_error *error);
// Pushes the largest residuals for their cost.
swr_status swr_push_run(swr_push *p, swr_push_goal goal, bool *done, swr_error *error);
// Copies a place's arcs, unless it has them.
swr_status swr_push_open(swr_push *p, int32_t place, swr_error *error);
void swr_push_free(swr_push *p);

// -1 if it has none.
static inline int32_t swr_push_pool(const swr_push *p) { return p->place_of[p->model.nodes] - 1; }
