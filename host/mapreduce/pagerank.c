// One power step. The mapper passes each node's line on, and sends `NodeId:target<TAB>share` along each link.
#include "host/mapreduce/steps.h"

typedef LIST(char) text;

swr_status swr_pagerank_map(swr_filter *filter, swr_error *error) {
    swr_output *out = &filter->output;
    for (swr_span line, node, links;;) {
        double ranks[2];
        bool counts;
        TRY(swr_filter_line(filter, &line, error));
        if (!line.data) return SWR_OK;
        if (swr_span_starts(line, "FinalRank:"))
            return REFUSE("\"%.*s\" is a result, so the job has already ended", SHOWN(line));
        TRY(swr_round_line(line, &counts, &(int64_t){0}, error));
        if (counts) {
            swr_put_format(out, "%.*s\n", SHOWN(line));
            continue;
        }
        TRY(swr_parse_rankmaniac(line, &node, ranks, &links, error));
        int64_t degree = 0;
        for (swr_span rest = links; rest.size; degree++) {
            swr_span link = swr_span_trim(swr_span_cut(&rest, ','));
            if (!link.size || swr_span_has(link, '\t'))
                return REFUSE("\"%.*s\" has a link that is empty or holds a tab", SHOWN(line));
        }
        swr_put_node_line(out, node, ranks[0], ranks[1], links);
        swr_number_text share = swr_format_real(ranks[0] / (double)MAX(degree, 1));
        while (links.size) {
            swr_span rest = swr_span_trim(swr_span_cut(&links, ',')),
                     link = filter->settings->link_shares ? swr_span_cut(&rest, '=') : rest;
            double part;
            if (filter->settings->link_shares) {
                if (!swr_parse_real(rest, false, &part) || !(part >= 0 && part <= 1))
                    return REFUSE("\"%.*s\" has a link that is not `name=share`", SHOWN(line));
                share = swr_format_real(ranks[0] * part);
            }
            swr_put_text(out, "NodeId:");
            swr_put_span(out, link);
            swr_put_char(out, '\t');
            swr_put_text(out, share.text);
            swr_put_char(out, '\n');
        }
    }
}

// A node that is only ever a target has no line of its own: it starts with a rank of 1, and dangles.
typedef struct {
    text node, links;
    bool has_line;
    double rank;
    swr_sum inflow;
} group;

static void group_free(group *g) {
    free(g->node.items);
    free(g->links.items);
}

static swr_span span_of(const text *t) { return (swr_span){t->items, (size_t)t->count}; }

static swr_status keep(text *t, swr_span content, swr_error *error) {
    RESERVE(t->items, t->capacity, (int64_t)content.size + 1);
    memcpy(t->items, content.data, content.size);
    t->count = (int64_t)content.size;
    return SWR_OK;
}

static void end_group(swr_filter *filter, group *g) {
    const swr_settings *settings = filter->settings;
    double damping = settings->pagerank.damping, inflow = swr_sum_value(g->inflow) + settings->dangling_share;
    if (!g->links.count && !swr_given(settings, "dangling-share")) inflow += g->rank;
    if (g->node.count)
        swr_put_node_line(&filter->output, span_of(&g->node), damping * inflow + (1 - damping), g->rank,
                          span_of(&g->links));
    g->links.count = 0;
    g->has_line = false;
    g->rank = 1;
    g->inflow = (swr_sum){0};
}

swr_status swr_pagerank_reduce(swr_filter *filter, swr_error *error) {
    CLEANUP(group_free) group g = {0};
    TRY(swr_filter_group(filter, error));
    for (swr_span line, node, links;;) {
        double ranks[2];
        bool counts;
        TRY(swr_filter_line(filter, &line, error));
        if (!line.data) break;
        TRY(swr_round_line(line, &counts, &(int64_t){0}, error));
        if (counts) swr_put_format(&filter->output, "%.*s\n", SHOWN(line));
        if (counts) continue;
        swr_span value = line, key = swr_span_cut(&value, '\t');
        bool share = swr_span_starts(key, "NodeId:") && key.size > 7 &&
                     swr_parse_real(value, false, &ranks[0]) && ranks[0] >= 0 && isfinite(ranks[0]);
        if (share)
            node = swr_span_after(key, 7);
        else
            TRY(swr_parse_rankmaniac(line, &node, ranks, &links, error));
        if (!swr_span_equal(node, span_of(&g.node))) {
            end_group(filter, &g);
            TRY(keep(&g.node, node, error));
        }
        if (share) swr_sum_add(&g.inflow, ranks[0]);
        if (share) continue;
        if (g.has_line) return REFUSE("\"%.*s\" is a second line for its node", SHOWN(line));
        g.has_line = true;
        g.rank = ranks[0];
        TRY(keep(&g.links, links, error));
    }
    end_group(filter, &g);
    return SWR_OK;
}
