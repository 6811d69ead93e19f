#include "formats/graph/shape.h"

#include "formats/graph/elimination.h"

enum { STRETCHES = 64, STRETCH_ARCS = 2048, SCORES_A_LINE = 16, SEEN_LINES = 8192 };
enum { SAMPLED_ARCS = 256, SAMPLED_NODES = 2048, LONGEST_SEARCH = 4096 };

static int64_t place_of(const swr_csr *in, const uint32_t *ids, int32_t node) {
    return ids && node < in->rows ? ids[node] : (uint32_t)node;
}

typedef struct {
    int32_t lines[SEEN_LINES]; // plus 1
    int64_t misses, reads;
} cache;

static void read_score(cache *c, int64_t place) {
    int32_t line = (int32_t)(place / SCORES_A_LINE);
    c->misses += c->lines[line % SEEN_LINES] != line + 1;
    c->lines[line % SEEN_LINES] = line + 1;
    c->reads++;
}

double swr_miss_rate(const swr_csr *in, const uint32_t *ids) {
    int64_t arcs = swr_csr_entries(in);
    cache c = {0};
    for (int sample = 0; sample < STRETCHES; sample++) {
        int64_t first = swr_share_start(arcs, sample, STRETCHES);
        for (int64_t at = first; at < MIN(first + STRETCH_ARCS, arcs); at++)
            read_score(&c, place_of(in, ids, in->columns[at]));
    }
    return (double)c.misses / (double)c.reads;
}

double swr_source_miss_rate(const swr_csr_source *source) {
    int samples = (int)MIN(STRETCHES, source->run_count);
    cache c = {0};
    for (int sample = 0; sample < samples; sample++) {
        swr_arc_run run = source->runs[swr_share_start(source->run_count, sample, samples)];
        for (int64_t at = 0; at < MIN(run.count, STRETCHES * STRETCH_ARCS / samples); at++)
            read_score(&c, source->reverse ? run.arcs[at].from : run.arcs[at].to);
    }
    return (double)c.misses / (double)MAX(c.reads, 1);
}

typedef struct {
    int32_t from, to;
    double weight;
} arc;

static arc sampled_arc(const swr_csr *in, int sample) {
    int64_t at =
        MIN(swr_share_start(swr_csr_entries(in), 2 * sample + 1, 2 * SAMPLED_ARCS), swr_csr_entries(in) - 1);
    return (arc){in->columns[at], (int32_t)swr_lower_bound(in->offsets, in->rows, at + 1) - 1,
                 swr_csr_weight(in, at)};
}

swr_locality swr_sample_locality(const swr_csr *in, const uint32_t *ids) {
    swr_locality found = {0};
    for (int sample = 0; sample < SAMPLED_ARCS; sample++) {
        arc a = sampled_arc(in, sample);
        int64_t step = place_of(in, ids, a.to) - place_of(in, ids, a.from);
        found.distance += swr_bit_length((uint64_t)llabs(step)) / (double)SAMPLED_ARCS;
        found.forward += (step ? step > 0 : 0.5) / SAMPLED_ARCS;
    }
    return found;
}

double swr_reciprocity(const swr_csr *in) {
    int searched = 0, twins = 0;
    for (int sample = 0; sample < SAMPLED_ARCS; sample++) {
        arc a = sampled_arc(in, sample);
        if (a.from >= in->rows || swr_csr_length(in, a.from) > LONGEST_SEARCH) continue;
        int64_t at = in->offsets[a.from], end = in->offsets[a.from + 1];
        while (at < end && (in->columns[at] != a.to || swr_csr_weight(in, at) != a.weight)) at++;
        searched++;
        twins += at < end;
    }
    return twins / (double)MAX(searched, 1);
}

bool swr_is_skewed(const swr_graph *graph) {
    int64_t columns = (int64_t)graph->in.rows + graph->ghosts, step = columns / 65536 | 1, count = 0;
    double all = 0, heavy = 0;
    for (int64_t node = 0; node < columns; node += step, count++) all += graph->out_weight[node];
    for (int64_t node = 0; node < columns; node += step)
        if (graph->out_weight[node] > 4 * all / (double)count) heavy += graph->out_weight[node];
    return heavy > 0.4 * all;
}

static bool follows_alone(const swr_csr *in, int64_t node) {
    return node > 0 && swr_csr_length(in, node) == 1 && in->columns[in->offsets[node]] == node - 1;
}

double swr_chain_share(const swr_csr *in) {
    int chained = 0;
    for (int sample = 0; sample < SAMPLED_NODES; sample++) {
        int64_t node = MIN(swr_share_start(in->rows, sample, SAMPLED_NODES), in->rows - 1);
        chained += follows_alone(in, node) && follows_alone(in, node - 1);
    }
    return chained / (double)SAMPLED_NODES;
}

swr_eliminable swr_sample_eliminable(const swr_graph *graph) {
    swr_eliminable found = {0};
    for (int sample = 0; sample < SAMPLED_ARCS; sample++) {
        // Even steps would follow any period in the numbering.
        int64_t node = (int64_t)(swr_hash_number((uint64_t)sample, 1) % (uint64_t)graph->in.rows);
        arc a = sampled_arc(&graph->in, sample);
        found.nodes += swr_can_eliminate(graph, node) / (double)SAMPLED_ARCS;
        found.arcs +=
            (swr_can_eliminate(graph, a.from) || swr_can_eliminate(graph, a.to)) / (double)SAMPLED_ARCS;
    }
    return found;
}
