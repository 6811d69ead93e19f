// A Rankmaniac line, which the reader and the MapReduce steps both take apart.
#pragma once
#include "support/base.h"
#include "support/number.h"

// The key of the one line that is no node's: it counts the rounds that have been run.
#define SWR_ROUND_KEY "Round:"

// `links` are separated by commas.
static inline swr_status swr_parse_rankmaniac(swr_span line, swr_span *node, double ranks[2], swr_span *links,
                                              swr_error *error) {
    *links = line;
    *node = swr_span_has(line, '\t') ? swr_span_trim(swr_span_cut(links, '\t')) : swr_span_word(links);
    bool sound = swr_span_starts(*node, "NodeId:") && node->size > 7;
    for (int i = 0; sound && i < 2; i++)
        sound = swr_parse_real(swr_span_trim(swr_span_cut(links, ',')), false, &ranks[i]) &&
                isfinite(ranks[i]) && ranks[i] >= 0;
    if (!sound)
        return REFUSE("\"%.*s\" should be NodeId:NAME, a tab, and then rank,previous rank,link,link...",
                      SHOWN(line));
    *node = swr_span_trim(swr_span_after(*node, 7));
    *links = swr_span_trim(*links);
    return SWR_OK;
}
