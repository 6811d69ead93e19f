// Judging a round. It ends the job once the gaps between the best exceed the bound that the round's change
// proves.
#include "host/mapreduce/steps.h"
#include "host/pagerank/bound.h"
#include "support/machine.h"

#include <errno.h>

enum { MOST_ROUNDS = 50, MOST_TOP = 10000 };

typedef struct {
    double rank;
    char *node;
} place;

typedef struct {
    LIST(place) best; // one more than are shown
    int64_t nodes, round;
    swr_sum change, dangling;
    FILE *spool; // the lines, which go on only if the job does
} verdict;

static void verdict_free(verdict *v) {
    for (int64_t i = 0; i < v->best.count; i++) free(v->best.items[i].node);
    free(v->best.items);
    if (v->spool) fclose(v->spool);
}

// Ties go by name, shorter first, so that the order of the lines has no say.
static bool beats(double rank, swr_span node, place other) {
    if (rank != other.rank) return rank > other.rank;
    return node.size != strlen(other.node) ? node.size < strlen(other.node)
                                           : memcmp(node.data, other.node, node.size) < 0;
}

static swr_status consider(verdict *v, int64_t most, double rank, swr_span node, swr_error *error) {
    SCOPED char *name = NULL;
    if (v->best.count == most && !beats(rank, node, v->best.items[most - 1])) return SWR_OK;
    NEW_ZEROED(name, (int64_t)node.size + 1);
    if (v->best.count == most) free(v->best.items[--v->best.count].node);
    PUSH(v->best, (place){0});
    int64_t at = v->best.count - 1;
    for (; at && beats(rank, node, v->best.items[at - 1]); at--) v->best.items[at] = v->best.items[at - 1];
    v->best.items[at] = (place){rank, memcpy(TAKE(name), node.data, node.size)};
    return SWR_OK;
}

// With no verdict, it only checks the lines and passes them on.
static swr_status read_round(swr_filter *filter, verdict *v, swr_error *error) {
    if (filter->settings->top < 1 || filter->settings->top > MOST_TOP)
        return REFUSE("--top takes 1 to %d here", MOST_TOP);
    for (swr_span line, node, links;;) {
        double ranks[2];
        bool counts;
        TRY(swr_filter_line(filter, &line, error));
        if (!line.data) return SWR_OK;
        TRY(swr_round_line(line, &counts, v ? &v->round : &(int64_t){0}, error));
        if (!counts) TRY(swr_parse_rankmaniac(line, &node, ranks, &links, error));
        if (!v) swr_put_span(&filter->output, line);
        if (!v) swr_put_char(&filter->output, '\n');
        if (!v || counts) continue;
        if (v->spool && (fwrite(line.data, 1, line.size, v->spool) < line.size || fputc('\n', v->spool) < 0))
            return SWR_OK;
        v->nodes++;
        swr_sum_add(&v->change, fabs(ranks[0] - ranks[1]));
        swr_sum_add(&v->dangling, links.size ? 0 : ranks[0]);
        TRY(consider(v, filter->settings->top + 1, ranks[0], node, error));
    }
}

static void put_best(const verdict *v, int64_t count, swr_output *out) {
    for (int64_t i = 0; i < MIN(count, v->best.count); i++) {
        swr_put_format(out, "FinalRank:%s\t", swr_format_real(v->best.items[i].rank).text);
        swr_put_text(out, v->best.items[i].node);
        swr_put_char(out, '\n');
    }
}

swr_status swr_process_map(swr_filter *filter, swr_error *error) { return read_round(filter, NULL, error); }

swr_status swr_process_reduce(swr_filter *filter, swr_error *error) {
    CLEANUP(verdict_free) verdict v = {.spool = swr_temporary_file()};
    double damping = filter->settings->pagerank.damping;
    if (v.spool) TRY(read_round(filter, &v, error));
    if (!v.spool || ferror(v.spool) || fseek(v.spool, 0, SEEK_SET) != 0)
        return FAIL(SWR_ERROR_IO, "cannot keep the round in a temporary file in %s: %s",
                    swr_temporary_folder(), strerror(errno));
    // The ranks add up to the number of nodes.
    double nodes = (double)v.nodes;
    double bound = swr_bound_after(
        (swr_evidence){damping, swr_sum_value(v.change), nodes, SWR_COMPENSATED_ADDITIONS * nodes});
    bool proven = true;
    for (int64_t i = 1; i < v.best.count; i++)
        proven &= v.best.items[i - 1].rank - v.best.items[i].rank > bound;
    if (proven || ++v.round >= MOST_ROUNDS) {
        if (!proven)
            fprintf(
                stderr,
                "swarmrank: after %d rounds the order is not proven; the ranks' L1 error is at most %.3g\n",
                MOST_ROUNDS, bound);
        put_best(&v, filter->settings->top, &filter->output);
        return SWR_OK;
    }
    char block[1 << 16];
    for (size_t got; (got = fread(block, 1, sizeof block, v.spool));)
        swr_put_span(&filter->output, (swr_span){block, got});
    swr_put_format(&filter->output, SWR_ROUND_KEY "\t%" PRId64 "\n", v.round);
    return ferror(v.spool) ? FAIL(SWR_ERROR_IO, "cannot read the round back from its temporary file")
                           : SWR_OK;
}

swr_status swr_summarise(swr_filter *filter, swr_error *error) {
    CLEANUP(verdict_free) verdict v = {0};
    TRY(read_round(filter, &v, error));
    swr_put_format(&filter->output, "Summary:\t%" PRId64 ",%s,%s\n", v.nodes,
                   swr_format_real(swr_sum_value(v.change)).text,
                   swr_format_real(swr_sum_value(v.dangling)).text);
    put_best(&v, v.best.count, &filter->output);
    return SWR_OK;
}
