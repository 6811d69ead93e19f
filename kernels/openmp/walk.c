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

ALWAYS_INLINE int64_t fly(const swr_walk *given, swr_walk_graph graph, swr_ledger *ledger, bool shared,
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
        __builtin_prefetch(ledger->halves + 2 * (int64_t)arriving->node, 1);
        __builtin_prefetch(graph.offsets + arriving->node);
        if (!p->kind) continue;
        swr_ledger_deposit(ledger, &walk, p, shared);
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

typedef struct {
    const swr_walk_graph *graph;
    const swr_walk *walk;
    swr_ledger *ledgers;
    bool shared;
    int64_t unclaimed;
} flight;

static swr_status fly_flock(void *context, UNUSED int64_t index, int worker, UNUSED swr_error *error) {
    flight *f = context;
    swr_ledger *ledger = &f->ledgers[worker % SWR_MOST_LEDGERS];
    births b = {.unclaimed = &f->unclaimed};
    swr_add_to(&ledger->steps,
               f->shared ? fly(f->walk, *f->graph, ledger, true, b)
                         : fly(f->walk, *f->graph, ledger, false, b),
               true);
    return SWR_OK;
}

swr_status swr_cpu_walk(swr_device *device, const swr_walk_graph *graph, const swr_walk *walk,
                        swr_deposits *deposits, swr_error *error) {
    swr_cpu *cpu = (swr_cpu *)device;
    int ledgers = MIN(cpu->device.threads, SWR_MOST_LEDGERS),
        threads = (int)MIN(cpu->device.threads, swr_divide_up(walk->end - walk->first, CLAIM));
    flight f = {graph, walk, cpu->ledgers, threads > ledgers, walk->first};
    for (int i = 0; i < ledgers; i++) TRY(swr_ledger_open(&cpu->ledgers[i], graph->nodes, walk, error));
    TRY(swr_run_tasks(threads, threads, fly_flock, &f, error));
    return swr_ledgers_collect(cpu->ledgers, ledgers, walk, cpu->device.threads, deposits, error);
}
