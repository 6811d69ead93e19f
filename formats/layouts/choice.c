// The automatic layout. Slices win while the scores that a row reads are in cache, because the graph is
// small or its numbering is local; otherwise tiles do.
#include "formats/graph/graph.h"
#include "formats/layouts/building.h"
#include "support/machine.h"

enum {
    TINY_ARCS = 2048,
    SMALL_COPY_BYTES = 16 << 20,
    SAMPLES = 64,
    SAMPLE_ARCS = 2048,
    SCORES_A_LINE = 16,
    SEEN_LINES = 8192
};
// Misses that the last-level cache serves are cheap enough up to about this many times a core's own.
enum { CACHE_REACH = 4 };

// The share of arcs that read a cache line which the arcs just before them did not.
static double miss_rate(const swr_csr *in) {
    int64_t arcs = swr_csr_entries(in), misses = 0, seen = 0;
    int32_t lines[SEEN_LINES];
    memset(lines, -1, sizeof lines);
    for (int sample = 0; sample < SAMPLES; sample++) {
        int64_t first = swr_share_start(arcs, sample, SAMPLES);
        for (int64_t at = first; at < MIN(first + SAMPLE_ARCS, arcs); at++, seen++) {
            int32_t line = in->columns[at] / SCORES_A_LINE;
            misses += lines[line % SEEN_LINES] != line;
            lines[line % SEEN_LINES] = line;
        }
    }
    return (double)misses / (double)seen;
}

swr_layout swr_choose_layout(const swr_layout_job *job) {
    if (job->request.vendor) return SWR_LAYOUT_CSR;
    if (!job->request.tiles) return SWR_LAYOUT_SELL;
    if (swr_csr_entries(job->in) < TINY_ARCS) return SWR_LAYOUT_CSR;
    // CSR needs no copy.
    int64_t copy_bytes = swr_csr_entries(job->in) * 5;
    if (copy_bytes > SMALL_COPY_BYTES &&
        copy_bytes + (int64_t)SWR_SOLVE_BYTES_A_NODE * job->matrix->columns > swr_memory_available())
        return SWR_LAYOUT_CSR;
    bool fits = job->matrix->columns * (int64_t)sizeof(float) <= CACHE_REACH * job->request.cache_bytes / 2;
    return fits || miss_rate(job->in) < 0.4 ? SWR_LAYOUT_SELL : SWR_LAYOUT_TILES;
}

bool swr_is_skewed(const swr_layout_job *job) {
    int64_t columns = job->matrix->columns, step = columns / 65536 | 1, count = 0;
    double all = 0, heavy = 0;
    for (int64_t node = 0; node < columns; node += step, count++) all += job->out_weight[node];
    for (int64_t node = 0; node < columns; node += step)
        if (job->out_weight[node] > 4 * all / (double)count) heavy += job->out_weight[node];
    return heavy > 0.4 * all;
}
