// A step misses the cache three times: for the node's energy, its offsets and the arc. So a thread takes a
// flock of particles through each stage together, and fetches what the next stage will need.
#include "kernels/openmp/device.h"

enum { FLOCK = 64, CLAIM = 2048 };

typedef struct {
    int64_t next, end; // this thread's claim
    int64_t *unclaimed;
} births;

ALWAYS_INLINE bool give_birth(births *b, const swr_walk *walk, const swr_walk_graph *graph, swr_particle *p) {
    if (b->next == b->end) {
        if (b->end >= walk->end) return false;
        b->next = __atomic_fetch_add(b->unclaimed, CLAIM, __ATOMIC_RELAXED);
        b->end = MAX(MIN(b->next + CLAIM, walk->end), b->next);
        if (b->next == b->end) return false;
    }
    *p = swr_particle_birth(walk, graph->nodes, b->next++);
    return true;
}

ALWAYS_INLINE int64_t fly(const swr_walk *given, swr_walk_graph graph, swr_tally *tally, bool shared,
                          births b) {
    const swr_walk walk = *given;
    swr_particle flock[FLOCK];
    int64_t steps = 0;
    int living = 0;
    // An empty place has no kind.
    for (int i = 0; i < FLOCK; i++) {
        flock[i] = (swr_particle){.entry = -1};
        living += give_birth(&b, &walk, &graph, &flock[i]);
    }
    // The two stages are half the flock apart, so that one's arithmetic covers the other's waiting.
    for (unsigned turn = 0; living; turn++) {
        swr_particle *p = &flock[turn % FLOCK], *arriving = &flock[(turn + FLOCK / 2) % FLOCK];
        swr_particle_arrive(&graph, arriving);
        __builtin_prefetch(tally->halves + 2 * (int64_t)arriving->node, 1);
        __builtin_prefetch(graph.offsets + arriving->node);
        if (!p->kind) continue;
        swr_tally_deposit(tally, &walk, p, shared);
        steps++;
        if (!swr_particle_leave(&walk, &graph, p) && !give_birth(&b, &walk, &graph, p)) {
            p->kind = NULL;
            living--;
        }
        __builtin_prefetch(graph.targets + MAX(p->entry, 0));
        if (graph.aliases) __builtin_prefetch(graph.aliases + MAX(p->entry, 0));
    }
    return steps;
}

// The usual swarm: one kind of particle, which follows an arc or dies, and whose number says its half.
static bool is_plain(const swr_walk *walk, const swr_walk_graph *graph) {
    return graph->arcs && !graph->aliases && !walk->kinds && !walk->sparse && !walk->counts_arrivals &&
           walk->fate == SWR_DANGLING_DIES && walk->kind.home_below == walk->kind.die_below &&
           (walk->homes.ends || walk->seeded == graph->nodes);
}

// The same lives, with no branch on a death: a mispredicted one throws away the loads that are under way.
static int64_t fly_plainly(const swr_walk *given, swr_walk_graph graph, int64_t *halves, births b) {
    const swr_walk walk = *given;
    uint64_t numbers[FLOCK], energies[FLOCK], bits[FLOCK];
    uint32_t ages[FLOCK], lucks[FLOCK];
    int32_t nodes[FLOCK];
    int64_t entries[FLOCK], steps = 0;
    for (int living = 0, kept = 0;; living = kept) {
        for (swr_particle p; living < FLOCK && give_birth(&b, &walk, &graph, &p); living++) {
            numbers[living] = p.number;
            energies[living] = p.energy;
            ages[living] = 0;
            nodes[living] = p.node;
        }
        if (living == 0) return steps;
        steps += living;
        for (int i = 0; i < living; i++) {
            __builtin_prefetch(halves + 2 * (int64_t)nodes[i], 1);
            __builtin_prefetch(graph.offsets + nodes[i]);
            swr_draw draw = swr_particle_draw(&walk, numbers[i], ages[i] + 1);
            bits[i] = swr_draw_wide(draw, 0);
            lucks[i] = draw.v[3];
        }
        for (int i = 0; i < living; i++) {
            int64_t amount = swr_deposit_size(&walk, energies[i]), *own = halves + 2 * (int64_t)nodes[i];
            int64_t other = amount / 2 & -(int64_t)((ages[i] == 0) & ((int64_t)numbers[i] < walk.settled));
            own[numbers[i] & 1] += amount - other;
            own[~numbers[i] & 1] += other;
            int64_t begin = graph.offsets[nodes[i]], degree = graph.offsets[nodes[i] + 1] - begin;
            int64_t lives =
                -(int64_t)((degree > 0) & (lucks[i] >= walk.kind.die_below) & (ages[i] + 1 < walk.kind.life));
            entries[i] = (begin + (int64_t)swr_random_below(bits[i], (uint64_t)degree)) | ~lives;
            __builtin_prefetch(graph.targets + (entries[i] & lives));
        }
        kept = 0;
        for (int i = 0; i < living; i++) {
            int64_t lives = ~entries[i] >> 63;
            nodes[kept] = graph.targets[entries[i] & lives];
            numbers[kept] = numbers[i];
            energies[kept] = walk.kind.keep ? swr_random_below(energies[i], walk.kind.keep) : energies[i];
            ages[kept] = ages[i] + 1;
            kept -= (int)lives;
        }
    }
}

typedef struct {
    const swr_walk_graph *graph;
    const swr_walk *walk;
    swr_tally *tallies;
    bool shared;
    int64_t unclaimed;
} flight;

static swr_status fly_flock(void *context, UNUSED int64_t index, int worker, UNUSED swr_error *error) {
    flight *f = context;
    swr_tally *tally = &f->tallies[worker % SWR_MOST_TALLIES];
    births b = {.unclaimed = &f->unclaimed};
    swr_add_to(&tally->steps,
               f->shared                     ? fly(f->walk, *f->graph, tally, true, b)
               : is_plain(f->walk, f->graph) ? fly_plainly(f->walk, *f->graph, tally->halves, b)
                                             : fly(f->walk, *f->graph, tally, false, b),
               true);
    return SWR_OK;
}

swr_status swr_cpu_walk(swr_device *device, const swr_walk_graph *graph, const swr_walk *walk,
                        swr_deposits *deposits, swr_error *error) {
    swr_cpu *cpu = (swr_cpu *)device;
    int tallies = MIN(cpu->device.threads, SWR_MOST_TALLIES),
        threads = (int)MIN(cpu->device.threads, swr_divide_up(walk->end - walk->first, CLAIM));
    flight f = {graph, walk, cpu->tallies, threads > tallies, walk->first};
    for (int i = 0; i < tallies; i++) TRY(swr_tally_open(&cpu->tallies[i], graph->nodes, walk, error));
    TRY(swr_run_tasks(threads, threads, fly_flock, &f, error));
    return swr_tallies_collect(cpu->tallies, tallies, walk, cpu->device.threads, deposits, error);
}
