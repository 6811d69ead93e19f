// METIS: `nodes edges [format [weights]]`, and then a line for each node, blank if it is isolated. Each edge
// stands in the lines of both its ends.
#include "formats/readers/evidence.h"

typedef struct {
    int64_t nodes, edges;
    int64_t leading; // sizes and weights of the node, before its neighbours
    bool weighted;
} header;

static bool parse_header(swr_span line, header *h) {
    int64_t format = 0, weights = 1;
    if (!swr_parse_count(swr_span_word(&line), &h->nodes) ||
        !swr_parse_count(swr_span_word(&line), &h->edges))
        return false;
    swr_span third = swr_span_word(&line), fourth = swr_span_word(&line);
    if ((third.size && !swr_parse_count(third, &format)) ||
        (fourth.size && !swr_parse_count(fourth, &weights)) || swr_span_word(&line).size)
        return false;
    if (format > 111 || format % 10 > 1 || format / 10 % 10 > 1 || weights > SWR_MOST_FIELDS) return false;
    h->weighted = format % 10;
    h->leading = format / 100 + format / 10 % 10 * weights;
    return h->nodes > 0 && h->nodes < INT32_MAX && h->edges < INT64_MAX / 2;
}

// Over both directions of every edge, these add up to zero.
static uint64_t imbalance(uint64_t from, uint64_t to) {
    return swr_hash_number(from << 32 | to, 0) - swr_hash_number(to << 32 | from, 0);
}

swr_evidence swr_fits_metis(const swr_head *head) {
    swr_span rest = head->text, line = {0};
    bool whole = head->whole, named = swr_span_among(head->extension, "graph metis");
    header h;
    while (rest.size && (!line.size || line.data[0] == '%')) line = swr_span_trim(swr_span_cut(&rest, '\n'));
    if (!parse_header(line, &h)) return SWR_UNFIT;
    uint64_t widths = 0, sum = 0;
    int64_t node = 0, entries = 0, loops = 0, number, seen = whole ? h.nodes : 0;
    for (swr_span lines = rest; !whole && lines.size;)
        seen += !swr_span_starts(swr_span_cut(&lines, '\n'), "%");
    while (rest.size) {
        line = swr_span_trim(swr_span_cut(&rest, '\n'));
        if (swr_span_starts(line, "%") || (!line.size && node >= h.nodes)) continue;
        int64_t width = 0;
        node++;
        for (swr_span word; (word = swr_span_word(&line)).size; width++) {
            if (width < h.leading || (h.weighted && (width - h.leading) % 2)) continue;
            if (!swr_parse_count(word, &number) || number < 1 || number > h.nodes)
                return named && __builtin_popcountll(widths >> 1) > 1 ? SWR_LIKELY : SWR_UNFIT;
            if (number > seen) continue;
            sum += imbalance((uint64_t)node, (uint64_t)number);
            loops += number == node;
            entries++;
        }
        widths |= (uint64_t)1 << MIN(width, 63);
    }
    // An edge list has lines of one width, two or three.
    bool tabular = (widths & ~(uint64_t)1) == 4 || (widths & ~(uint64_t)1) == 8;
    bool agrees = node > 0 && node <= h.nodes && sum == 0 && (whole ? entries == 2 * h.edges : entries > 0);
    if (agrees && tabular && !named) return loops || (!entries && !h.leading) ? SWR_UNFIT : SWR_POSSIBLE;
    if (agrees || (tabular && named && !whole && node <= h.nodes &&
                   h.edges == (widths & 4 ? h.nodes : h.nodes * 3 / 2)))
        return SWR_LIKELY;
    return !tabular && (named || (node <= h.nodes && __builtin_popcountll(widths >> 1) > 2)) ? SWR_LIKELY
                                                                                             : SWR_UNFIT;
}

static swr_status read_nodes(swr_reader *reader, swr_error *error) {
    swr_span line;
    header h;
    int64_t node = 0, entries = 0, loops = 0;
    uint64_t sum = 0;
    TRY(swr_text_content_line(reader->text, "%", &line, error));
    if (!parse_header(line, &h))
        return REFUSE("\"%.*s\" should be `nodes edges [format [weights]]`, with nodes below the limit of %d",
                      SHOWN(line), INT32_MAX);
    for (;;) {
        TRY(swr_text_line(reader->text, &line, error));
        if (!line.data) break;
        line = swr_span_trim(line);
        if (swr_span_starts(line, "%") || (!line.size && node == h.nodes)) continue;
        if (node++ == h.nodes)
            return REFUSE("there are more lines than the %" PRId64 " nodes that it declares", h.nodes);
        for (int64_t i = 0; i < h.leading; i++)
            if (!swr_span_word(&line).size) return REFUSE("the node's own weights are missing");
        for (swr_span word; (word = swr_span_word(&line)).size; entries++) {
            swr_key to;
            double weight = 1;
            TRY(swr_numbered_node(word, 1, h.nodes, &to, error));
            if (h.weighted) TRY(swr_reader_weight(reader, swr_span_word(&line), &weight, error));
            TRY(swr_arc_buffer_push(reader->builder->arc_buffers, (swr_key)node, to, weight, error));
            sum += imbalance((uint64_t)node, to);
            loops += to == node;
        }
    }
    // Editors drop blank lines at the end, so only the edges show that nothing is missing.
    if (entries != 2 * h.edges && entries + loops != 2 * h.edges)
        TRY(swr_reader_check_count(reader, "ends of edges", 2 * h.edges, entries, error));
    if (sum != 0)
        return REFUSE("some edge stands in the line of only one of its ends; a blank line too many or too "
                      "few does that");
    reader->builder->undirected = true;
    return swr_builder_declare_range(reader->builder, 1, h.nodes, error);
}

swr_status swr_read_metis(swr_reader *reader, swr_error *error) {
    swr_error cause;
    swr_status status = read_nodes(reader, &cause);
    if (status != SWR_ERROR_INPUT || reader->options->format)
        return status == SWR_OK ? SWR_OK : swr_error_forward(&cause, error);
    return REFUSE("%s (it was taken for METIS; lists of neighbours need `format=adjacency`)", cause.message);
}
