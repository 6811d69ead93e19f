// Ligra and PBBS: a signature, the counts of nodes and arcs, each node's offset, the targets, and perhaps
// weights.
#include "formats/readers/evidence.h"

bool swr_opens_ligra(swr_span line) {
    return swr_span_among(swr_span_word(&line), "AdjacencyGraph WeightedAdjacencyGraph");
}

static swr_status next_word(swr_reader *reader, swr_span *line, const char *what, swr_span *word,
                            swr_error *error) {
    TRY(swr_text_word(reader->text, line, word, error));
    return word->size ? SWR_OK : REFUSE("it ends among its %s; it is truncated or was cut short", what);
}

static swr_status next_number(swr_reader *reader, swr_span *line, const char *what, int64_t least,
                              int64_t most, int64_t *number, swr_error *error) {
    swr_span word;
    TRY(next_word(reader, line, what, &word, error));
    if (swr_parse_count(word, number) && *number >= least && *number <= most) return SWR_OK;
    return REFUSE("\"%.*s\" cannot stand among its %s, which must be from %" PRId64 " to %" PRId64 " here",
                  SHOWN(word), what, least, most);
}

swr_status swr_read_ligra(swr_reader *reader, swr_error *error) {
    swr_span line = {0}, word;
    int64_t nodes, arcs, number = 0;
    SCOPED LIST(int64_t) offsets = {0};
    SCOPED LIST(swr_key) targets = {0};
    TRY(swr_skip_to(reader, swr_opens_ligra, "AdjacencyGraph", error));
    TRY(next_word(reader, &line, "counts", &word, error));
    bool weighted = swr_span_starts(word, "W");
    TRY(next_number(reader, &line, "counts", 1, INT32_MAX - 1, &nodes, error));
    TRY(next_number(reader, &line, "counts", 0, INT64_MAX, &arcs, error));
    while (offsets.count < nodes) {
        TRY(next_number(reader, &line, "offsets", number, offsets.count ? arcs : 0, &number, error));
        PUSH(offsets, number);
    }
    PUSH(offsets, arcs);
    while (targets.count < arcs) {
        TRY(next_number(reader, &line, "targets", 0, nodes - 1, &number, error));
        PUSH(targets, (swr_key)number);
    }
    for (int64_t at = 0, node = 0; at < targets.count; at++) {
        double weight = 1;
        while (offsets.items[node + 1] <= at) node++;
        if (weighted) TRY(next_word(reader, &line, "weights", &word, error));
        if (weighted) TRY(swr_reader_weight(reader, word, &weight, error));
        TRY(swr_reader_add(reader, (swr_key)node, targets.items[at], weight, false, error));
    }
    TRY(swr_text_word(reader->text, &line, &word, error));
    if (word.size) return REFUSE("\"%.*s\" stands after the last arc that it declares", SHOWN(word));
    return swr_builder_declare_range(reader->builder, 0, nodes, error);
}
