// A flock goes through each generation together, in stages with no branch to mispredict, so that many of its
// misses overlap.
#include "kernels/openmp/device.h"
#include "kernels/trail.h"

enum { FLOCK = 1024 };

typedef struct {
    swr_walk_graph graph;
    swr_trails trails;
} tracing;

// Those that have not died, in order.
typedef struct {
    int count;
    int32_t numbers[FLOCK], nodes[FLOCK];
} flock;

// For when a dangling node is the end.
static void move(const tracing *t, flock *f, int64_t first_visit) {
    const swr_walk_graph graph = t->graph;
    uint64_t key = t->trails.key, draws[FLOCK], degrees[FLOCK];
    int64_t entries[FLOCK];
    int count = f->count, kept = 0;
    for (int i = 0; i < count; i++) {
        int64_t begin = graph.offsets[f->nodes[i]];
        degrees[i] = (uint64_t)(graph.offsets[f->nodes[i] + 1] - begin);
        draws[i] = swr_trail_draw(key, first_visit + f->numbers[i]);
        entries[i] = (begin + (int64_t)swr_random_below(draws[i], degrees[i])) & -(int64_t)(degrees[i] > 0);
        __builtin_prefetch(graph.targets + entries[i]);
    }
    for (int i = 0; i < count; i++) {
        f->nodes[kept] = swr_trail_arrive(&graph, entries[i], draws[i], degrees[i]);
        f->numbers[kept] = f->numbers[i];
        kept += degrees[i] > 0;
    }
    f->count = kept;
}

static swr_status trace_flock(void *context, int64_t index, UNUSED int worker, UNUSED swr_error *error) {
    const tracing own = *(const tracing *)context;
    const swr_trails *t = &own.trails;
    int64_t flocks = swr_divide_up(t->particles, FLOCK), query = index / flocks,
            first = index % flocks * FLOCK;
    flock f;
    f.count = (int)MIN(t->particles - first, FLOCK);
    for (int i = 0; i < f.count; i++) f.numbers[i] = i;
    memcpy(f.nodes, t->homes + query * t->particles + first, (size_t)f.count * sizeof *f.nodes);
    for (int32_t g = 0; g < t->generations && t->starts[g] + first < t->starts[g + 1]; g++) {
        int64_t visit = t->starts[g] + first, size = MIN(t->starts[g + 1] - visit, FLOCK);
        int32_t *visits = t->visits + query * t->starts[t->generations] + visit;
        while (f.count && f.numbers[f.count - 1] >= size) f.count--;
        if (own.graph.arcs && t->fate == SWR_DANGLING_DIES)
            move(&own, &f, visit);
        else
            for (int i = 0; i < f.count; i++)
                f.nodes[i] = swr_trail_step(t, &own.graph, f.nodes[i], visit + i);
        for (int64_t i = 0; f.count < size && i < size; i++) visits[i] = own.graph.nodes;
        for (int i = 0; i < f.count; i++) visits[f.numbers[i]] = f.nodes[i];
    }
    return SWR_OK;
}

swr_status swr_cpu_trace(UNUSED swr_device *device, const swr_walk_graph *graph, const swr_trails *trails,
                         int threads, swr_error *error) {
    return swr_run_tasks(threads, trails->queries * swr_divide_up(trails->particles, FLOCK), trace_flock,
                         &(tracing){*graph, *trails}, error);
}
