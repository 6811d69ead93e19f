#include "formats/readers/simple_rows.h"

#include "formats/source/plain_names.h"

typedef struct {
    swr_builder *builder;
    const swr_arc_plan *plan;
    swr_sink *sink;
    swr_arc_tally *tally;
    char delimiter, alike; // the second is a tab where blanks separate
} parser;

// Reads a plain integer, eight digits at a time. Returns its end, or NULL.
ALWAYS_INLINE const char *scan_id(const char *at, uint32_t *id) {
    uint64_t word = swr_digit_word(at), others = swr_non_digits(word);
    int digits = others ? __builtin_ctzll(others) / 8 : 8;
    if (digits == 0 || ((*at == '0') & (digits > 1))) return NULL;
    word = swr_eight_digit_value(word << (64 - 8 * digits));
    for (at += digits; !others && swr_is_digit(*at); at++)
        if ((word = word * 10 + (uint64_t)(*at - '0')) >= INT32_MAX) return NULL;
    *id = (uint32_t)word;
    return at;
}

// Reads the third field, and returns its end or NULL.
ALWAYS_INLINE const char *scan_weight(const parser *p, const char *at, double *weight) {
    if (*at != p->delimiter && *at != p->alike) return NULL;
    const char *end = rawmemchr(at, '\n');
    if (!swr_parse_real(swr_span_between(at + 1, end), false, weight)) return NULL;
    if (p->plan->weight < 0 || p->sink->unweighted) *weight = 1;
    return (*weight >= SWR_LEAST_WEIGHT || *weight == 0) && !isinf(*weight) &&
                   (*weight == 1 || p->sink->weights)
               ? end
               : NULL;
}

ALWAYS_INLINE const char *parse_integers(const parser *p, const char *at, bool third, bool mirror) {
    const swr_arc_plan *plan = p->plan;
    swr_sink *sink = p->sink;
    char delimiter = p->delimiter, alike = p->alike;
    uint32_t first = (uint32_t)plan->first_node,
             span = plan->numbered_nodes ? (uint32_t)plan->numbered_nodes : INT32_MAX;
    uint32_t largest = 0, least = INT32_MAX;
    swr_arc *arcs = sink->arcs;
    double *weights = sink->weights;
    int64_t used = sink->used, room = sink->capacity - 1, rows = 0;
    for (; used < room; rows++) {
        uint32_t from, to;
        double weight = 1;
        const char *next = scan_id(at, &from);
        if (!next || (*next != delimiter && *next != alike) || !(next = scan_id(next + 1, &to))) break;
        if (third && !(next = scan_weight(p, next, &weight))) break;
        if (*next != '\n' || from - first >= span || to - first >= span) break;
        largest = MAX(largest, MAX(from, to));
        least = MIN(least, MIN(from, to));
        if (weights) weights[used] = weights[used + 1] = weight;
        arcs[used++] = (swr_arc){from, to};
        if (mirror && from != to) arcs[used++] = (swr_arc){to, from};
        at = next + 1;
    }
    if (rows) swr_sink_see(sink, largest);
    sink->used = used;
    p->tally->rows += rows;
    p->tally->saw_zero |= least == 0;
    return at;
}

// Some lines whose names are looked up together.
typedef struct {
    int count, name_count;
    struct {
        const char *start;
        int from, to; // among the names
        double weight;
    } lines[SWR_NAMES_AT_ONCE];
    swr_span names[SWR_NAMES_AT_ONCE];
} batch;

static const char *scan_names(const parser *p, const char *at, bool two_fields, bool three_fields, batch *b) {
    b->count = b->name_count = 0;
    for (const char *next; b->name_count + 2 <= SWR_NAMES_AT_ONCE; at = next + 1) {
        swr_span source = swr_span_between(at, next = swr_end_of_name(at, p->delimiter));
        if (*next != p->delimiter && *next != p->alike) break;
        swr_span target = swr_span_between(next + 1, swr_end_of_name(next + 1, p->delimiter));
        double weight = 1;
        next = target.data + target.size;
        if (*next == '\n' ? !two_fields : !three_fields || !(next = scan_weight(p, next, &weight))) break;
        if (!swr_is_plain_name(source) || !swr_is_plain_name(target) ||
            swr_span_equal(swr_span_between(at, next), p->plan->header))
            break;
        // Lists are mostly sorted by their first column.
        bool again = b->count && swr_span_equal(source, b->names[b->lines[b->count - 1].from]);
        b->lines[b->count].start = at;
        b->lines[b->count].weight = weight;
        b->names[b->lines[b->count].from = again ? b->lines[b->count - 1].from : b->name_count++] = source;
        b->names[b->lines[b->count++].to = b->name_count++] = target;
    }
    return at;
}

static bool complete_key(const parser *p, swr_span name, swr_key *key) {
    if (*key == UINT32_MAX) return swr_builder_key(p->builder, name, key, NULL) == SWR_OK;
    *key |= SWR_TEXT_KEY;
    return true;
}

// A failure is left for the general way to meet and report, and so is a full slab.
static const char *parse_names(const parser *p, const char *at, bool two_fields, bool three_fields) {
    batch b;
    swr_key keys[SWR_NAMES_AT_ONCE];
    do {
        at = scan_names(p, at, two_fields, three_fields, &b);
        swr_name_set_find(&p->builder->texts, b.name_count, b.names, keys);
        for (int i = 0, known = 0; i < b.count; i++) {
            for (; known <= b.lines[i].to; known++)
                if (!complete_key(p, b.names[known], &keys[known])) return b.lines[i].start;
            swr_key from = keys[b.lines[i].from], to = keys[b.lines[i].to];
            if (p->sink->used + 2 > p->sink->capacity ||
                swr_sink_add(p->sink, from, to, b.lines[i].weight, p->plan->undirected, NULL) != SWR_OK)
                return b.lines[i].start;
            p->tally->rows++;
            p->tally->saw_zero |= from == 0 || to == 0;
        }
    } while (b.name_count + 2 > SWR_NAMES_AT_ONCE);
    return at;
}

const char *swr_parse_simple_rows(swr_builder *builder, const swr_arc_plan *plan, swr_sink *sink,
                                  swr_arc_tally *tally, const char *at) {
    if (plan->from != 0 || plan->to != 1 || plan->type >= 0 || plan->bipartite || plan->keys ||
        plan->python_key || plan->where.count || (plan->weight >= 0 && plan->weight != 2))
        return at;
    char delimiter = plan->dialect.delimiter;
    const parser p = {builder, plan, sink, tally, delimiter, (char)(delimiter == ' ' ? '\t' : delimiter)};
    bool mirror = plan->undirected || sink->mirror_all,
         two_fields = plan->fewest_fields <= 2 && (plan->weight < 0 || plan->weight_optional),
         three_fields = plan->fewest_fields <= 3 && plan->most_fields >= 3 && !plan->dialect.decimal_comma;
    if (two_fields) at = mirror ? parse_integers(&p, at, false, true) : parse_integers(&p, at, false, false);
    if (three_fields) at = parse_integers(&p, at, true, mirror);
    // Among integers, an odd line must not end their short cut for the rest of the block.
    uint32_t id;
    const char *second = scan_id(at, &id);
    second = second && (*second == p.delimiter || *second == p.alike) ? scan_id(second + 1, &id) : NULL;
    bool integers = second && (*second == '\n' || *second == p.delimiter || *second == p.alike);
    return plan->numbered_nodes || integers ? at : parse_names(&p, at, two_fields, three_fields);
}
