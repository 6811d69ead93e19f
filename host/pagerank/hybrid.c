// A short push, and particles for the rest. With y = x + r + (damping P) r + (damping P)^2 r + ..., the first
// two terms are known, and the others are what particles that start from r visit. So the estimate has no
// bias, and its error is that of a swarm times the little that is left in r.
#include "host/pagerank/bound.h"
#include "host/pagerank/local.h"
#include "kernels/trail.h"
#include "support/machine.h"

enum { USUAL_PARTICLES = 6000, FLIGHT_VISITS = 1 << 21, REPLAYED = 64, FOR_FLIGHT = 48 };
// The push's work for each particle. Near this, the two halves of the method gain alike from more time.
static const double push_work = 8;

// The visits to a node by each half of the swarm.
typedef struct {
    double first, second;
} halves;

// A query between its push and its ranking.
typedef struct {
    LIST(int32_t) nodes; // first those that the push reached
    LIST(halves) halves;
    int64_t pushed;
    double *known;  // x + r, for those
    int32_t *homes; // the nodes with residuals
    double *ends;   // and the sums of those so far
    int32_t home_count;
    double total, left, work; // the first is the sum of what is known
    int64_t steps;
} estimate;

typedef struct {
    const swr_request *request;
    swr_query *queries;
    estimate *estimates;
    int count;
    int64_t particles; // of each query, in all its flights
    swr_walk_graph graph;
    swr_trails trails;
    swr_draw draw; // of the flight
    double start_seconds;
    int32_t *homes;
    LIST(int32_t) starts;
    uint64_t *jump_ends;
} hybrid;

static void hybrid_free(hybrid *h) {
    for (int i = 0; h->estimates && i < h->count; i++) {
        free(h->estimates[i].nodes.items);
        free(h->estimates[i].halves.items);
        free(h->estimates[i].known);
        free(h->estimates[i].homes);
        free(h->estimates[i].ends);
    }
    free(h->estimates);
    free(h->starts.items);
    free(h->jump_ends);
}

static swr_status push_a_little(void *context, int64_t index, int worker, swr_error *error) {
    const hybrid *h = context;
    swr_push *p = &h->request->solver->spaces[worker].push;
    estimate *e = &h->estimates[index];
    SCOPED_RANKING *known = NULL;
    bool done;
    TRY(swr_local_begin(h->request, p, &h->queries[index].teleport, error));
    TRY(swr_push_run(p, (swr_push_goal){0, 1e-12, push_work * (double)h->particles}, &done, error));
    NEW(e->homes, p->count + 1);
    NEW(e->ends, p->count + 1);
    double left = 0;
    int32_t count = 0;
    for (int32_t place = 0; place < p->count; place++) {
        // What waits in the pool goes on just as it would from a dangling node.
        e->homes[count] = p->nodes[place] == p->model.nodes ? p->dangling_node : p->nodes[place];
        e->ends[count] = left += p->r[place];
        count += p->r[place] > 0;
        p->x[place] += p->r[place];
    }
    // With nothing left, the particles have no energy, and any home will do.
    e->home_count = MAX(count, 1);
    e->left = left;
    e->work = p->work;
    e->total = p->total + left - (swr_push_pool(p) < 0 ? 0 : p->r[swr_push_pool(p)]);
    TRY(swr_local_ranking(p, p->x, &known, error));
    e->pushed = e->nodes.count = e->nodes.capacity = e->halves.capacity = known->count;
    e->nodes.items = TAKE(known->nodes);
    e->known = TAKE(known->scores);
    NEW_ZEROED(e->halves.items, e->pushed);
    return SWR_OK;
}

static uint32_t common_divisor(uint32_t a, uint32_t b) { return b ? common_divisor(b, a % b) : a; }

// Systematic sampling: evenly spaced points, from a random start. They are dealt out by a golden stride, so
// that each generation is spread evenly too.
static swr_status choose_homes(void *context, int64_t index, UNUSED int worker, UNUSED swr_error *error) {
    const hybrid *h = context;
    const estimate *e = &h->estimates[index];
    uint32_t count = (uint32_t)h->trails.particles, stride = (uint32_t)(0.618034 * count) | 1;
    uint32_t at = (uint32_t)((uint64_t)h->draw.v[2] * count >> 32);
    while (common_divisor(stride, count) != 1) stride++;
    stride %= count;
    int32_t *homes = h->homes + index * count;
    double spacing = e->left / count, offset = (h->draw.v[3] >> 16) * 0x1p-16 + 0x1p-17;
    for (int32_t i = 0, home = 0; i < (int32_t)count; i++) {
        while (home + 1 < e->home_count && e->ends[home] <= (i + offset) * spacing) home++;
        homes[at] = e->homes[home];
        at += at + stride < count ? stride : stride - count;
    }
    return SWR_OK;
}

// Each generation has the damping's share of the one before, rounded at random.
static swr_status plan_flight(hybrid *h, int64_t flight, int32_t particles, swr_error *error) {
    h->draw = swr_random(h->request->options->seed, (uint64_t)flight, 0, FOR_FLIGHT);
    double rounding = (uint16_t)h->draw.v[3] * 0x1p-16 + 0x1p-17;
    h->starts.count = 0;
    PUSH(h->starts, 0);
    for (double alive = particles; alive + rounding >= 1; alive *= h->request->options->damping)
        PUSH(h->starts, h->starts.items[h->starts.count - 1] + (int32_t)(alive + rounding));
    swr_local_space *space = h->request->solver->spaces;
    int64_t homes = (int64_t)h->count * particles;
    RESERVE(space->flight.items, space->flight.capacity,
            homes + (int64_t)h->count * h->starts.items[h->starts.count - 1]);
    h->homes = space->flight.items;
    h->trails = (swr_trails){swr_draw_wide(h->draw, 0), h->count,        (int32_t)h->starts.count - 1,
                             h->starts.items,           particles,       h->homes,
                             h->homes + homes,          h->trails.jumps, h->trails.fate};
    return SWR_OK;
}

static swr_status check_trails(const hybrid *h, swr_error *error) {
    const swr_trails *t = &h->trails;
    int64_t each = t->starts[t->generations];
    int sound = 1;
    for (int64_t at = 0; at < each * t->queries; at++)
        sound &= (uint32_t)t->visits[at] <= (uint32_t)h->graph.nodes;
    for (int64_t i = 0; swr_solver_verifies(h->request->solver) && i < (int64_t)t->queries * REPLAYED; i++) {
        int32_t particle = (int32_t)(i % REPLAYED * t->particles / REPLAYED);
        int32_t node = t->homes[i / REPLAYED * t->particles + particle];
        for (int32_t g = 0; g < t->generations && t->starts[g] + particle < t->starts[g + 1]; g++) {
            node = swr_trail_step(t, &h->graph, node, t->starts[g] + particle);
            sound &= t->visits[i / REPLAYED * each + t->starts[g] + particle] == node;
        }
    }
    return sound ? SWR_OK : swr_backend_is_wrong(h->request->solver, "moves particles unlike the CPU", error);
}

// Counts the visits by the two halves of the swarm, in the two halves of a word. Returns the nodes visited.
static int64_t count_visits(const swr_trails *t, int64_t index, uint64_t *counts, int32_t *visited) {
    int32_t *visits = t->visits + index * t->starts[t->generations];
    int64_t found = 0;
    // A store whose address waits for a miss holds up later loads, so the list is closed up afterwards.
    for (int32_t g = 0; g < t->generations; g++)
        for (int32_t first = t->starts[g], end = t->starts[g + 1], at = first; at < end; at++) {
            int32_t node = visits[at];
            uint64_t before = counts[node];
            counts[node] = before + ((at - first) & 1 ? (uint64_t)1 << 32 : 1);
            visits[at] = node | -(before != 0);
        }
    for (int32_t at = 0, end = t->starts[t->generations]; at < end; at++) {
        visited[found] = visits[at];
        found += visits[at] >= 0;
    }
    return found;
}

static swr_status add_visits(void *context, int64_t index, int worker, swr_error *error) {
    const hybrid *h = context;
    swr_local_space *space = &h->request->solver->spaces[worker];
    estimate *e = &h->estimates[index];
    int32_t dead = h->graph.nodes, all = h->trails.starts[h->trails.generations];
    if (e->left == 0) return SWR_OK;
    if (!space->counts) NEW_PAGES(space->counts, (int64_t)dead + 1);
    RESERVE(e->nodes.items, e->nodes.capacity, e->nodes.count + MIN(all, dead + 1) + 1);
    RESERVE(e->halves.items, e->halves.capacity, e->nodes.count + MIN(all, dead + 1) + 1);
    uint64_t *counts = space->counts;
    int32_t *nodes = e->nodes.items;
    int64_t known = e->nodes.count, kept = known,
            end = known + count_visits(&h->trails, index, counts, nodes + known);
    e->steps += all - (int64_t)((uint32_t)counts[dead] + (counts[dead] >> 32));
    counts[dead] = 0;
    for (int64_t i = 0; i < end; i++) {
        uint64_t both = counts[nodes[i]];
        halves before = i < known ? e->halves.items[i] : (halves){0};
        e->halves.items[i] = (halves){before.first + (uint32_t)both, before.second + (uint32_t)(both >> 32)};
        counts[nodes[i]] = 0;
    }
    for (int64_t i = known; i < end; i++) {
        halves own = e->halves.items[kept] = e->halves.items[i];
        nodes[kept] = nodes[i];
        kept += own.first + own.second > 0;
    }
    e->nodes.count = kept;
    return SWR_OK;
}

static swr_status conclude(void *context, int64_t index, UNUSED int worker, swr_error *error) {
    const hybrid *h = context;
    estimate *e = &h->estimates[index];
    double damping = h->request->options->damping, energy = damping * e->left / (double)h->particles;
    double walked = energy * (double)e->steps, factor = 1 / (e->total + walked), chance = 0;
    TRY(swr_ranking_create((int32_t)e->nodes.count, 1, &h->queries[index].ranking, error));
    swr_ranking *ranking = h->queries[index].ranking;
    for (int64_t i = 0; i < e->nodes.count; i++) {
        halves own = e->halves.items[i];
        ranking->scores[i] = factor * ((i < e->pushed ? e->known[i] : 0) + energy * (own.first + own.second));
        chance += swr_chance_of_node(fabs(own.first - own.second), own.first + own.second);
    }
    ranking->nodes = TAKE(e->nodes.items);
    // The estimate and the truth both exceed what is known, by no more than this.
    double unknown = fmax(damping * e->left / (1 - damping), walked);
    double bound = swr_bound_of_part(damping, e->total, unknown, e->work);
    ranking->summary = (swr_ranking_summary){h->graph.nodes,
                                             SWR_METHOD_HYBRID,
                                             SWR_PRECISION_DOUBLE,
                                             .converged = true,
                                             .verified = swr_solver_verifies(h->request->solver),
                                             .error_bound = bound,
                                             .particles = e->left > 0 ? h->particles : 0,
                                             .steps = e->steps,
                                             .error_estimate = factor * energy * chance};
    TRY(swr_local_finish(h->request, ranking, error));
    ranking->summary.solve_seconds = swr_seconds() - h->start_seconds;
    return SWR_OK;
}

static swr_status solve(hybrid *h, int32_t flight_size, swr_error *error) {
    swr_solver *solver = h->request->solver;
    const swr_pagerank_options *options = h->request->options;
    int threads = solver->options.threads;
    TRY(swr_prepare_walks(solver, &h->graph, error));
    h->start_seconds = swr_seconds();
    h->trails.fate = options->dangling.kind == SWR_DISTRIBUTION_SELF ? SWR_DANGLING_STAYS
                     : h->request->model.dangling                    ? SWR_DANGLING_JUMPS
                                                                     : SWR_DANGLING_DIES;
    if (h->request->model.dangling)
        TRY(swr_jump_table(h->request->model.dangling, &h->jump_ends, &h->trails.jumps, error));
    NEW_ZEROED(h->estimates, h->count);
    TRY(swr_run_tasks(threads, h->count, push_a_little, h, error));
    bool any_left = false;
    for (int i = 0; i < h->count; i++) any_left |= h->estimates[i].left > 0;
    for (int64_t sent = 0; any_left && sent < h->particles; sent += flight_size) {
        if (h->request->alone)
            TRY(swr_report_progress(options->progress, options->user_data,
                                    (swr_progress){"walking", (double)sent / (double)h->particles}, error));
        TRY(plan_flight(h, sent, (int32_t)MIN(flight_size, h->particles - sent), error));
        TRY(swr_run_tasks(threads, h->count, choose_homes, h, error));
        TRY(solver->table->trace(solver->device, &h->graph, &h->trails, threads, error));
        if (solver->table->gpu || swr_solver_verifies(solver)) TRY(check_trails(h, error));
        TRY(swr_run_tasks(threads, h->count, add_visits, h, error));
    }
    return swr_run_tasks(threads, h->count, conclude, h, error);
}

swr_status swr_hybrid_queries(const swr_request *request, swr_query *queries, int count, swr_error *error) {
    int64_t particles = request->options->particles ? request->options->particles : USUAL_PARTICLES;
    double life = 1 / (1 - request->options->damping);
    int32_t flight_size = (int32_t)fmin((double)particles, FLIGHT_VISITS / life);
    int at_once = (int)fmin(count, 8.0 * FLIGHT_VISITS / (flight_size * life));
    for (int first = 0; first < count; first += at_once) {
        CLEANUP(hybrid_free)
        hybrid h = {request, queries + first, NULL, MIN(at_once, count - first), particles};
        TRY(solve(&h, flight_size, error));
    }
    return SWR_OK;
}
