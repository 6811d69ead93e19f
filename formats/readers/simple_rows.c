#include "formats/readers/simple_rows.h"

#include "formats/readers/marks.h"

typedef struct {
    swr_builder *builder;
    const swr_arc_plan *plan;
    swr_arc_buffer *arc_buffer;
    swr_arc_tally *tally;
    char delimiter, alike; // the second is a tab where blanks separate
} parser;

// Reads digits as a plain integer.
ALWAYS_INLINE bool read_id(const char *at, const char *end, uint32_t *id) {
    size_t digits = (size_t)(end - at);
    if (digits - 1 >= 8) return swr_plain_integer((swr_span){at, digits}, id);
    *id = (uint32_t)swr_eight_digit_value(swr_digit_word(at) << (64 - 8 * digits));
    return (*at != '0') | (digits == 1);
}

ALWAYS_INLINE bool separates(const parser *p, char c) { return (c == p->delimiter) | (c == p->alike); }

// Reads the first two fields, and returns the end of the second, or NULL.
ALWAYS_INLINE const char *scan_ids(const parser *p, swr_stops *stops, const char *at, uint32_t *from,
                                   uint32_t *to) {
    const char *gap = swr_next_stop(stops);
    if (!separates(p, *gap)) return NULL;
    const char *end = swr_next_stop(stops);
    return read_id(at, gap, from) && read_id(gap + 1, end, to) ? end : NULL;
}

// Reads the third field, and returns its end or NULL.
ALWAYS_INLINE const char *scan_weight(const parser *p, const char *at, double *weight) {
    if (!separates(p, *at)) return NULL;
    const char *end = rawmemchr(at, '\n');
    if (!swr_parse_real(swr_span_between(at + 1, end), false, weight)) return NULL;
    if (p->plan->weight < 0 || p->arc_buffer->unweighted) *weight = 1;
    return (*weight >= SWR_LEAST_WEIGHT || *weight == 0) && !isinf(*weight) &&
                   (*weight == 1 || p->arc_buffer->weights)
               ? end
               : NULL;
}

ALWAYS_INLINE const char *parse_integers(const parser *p, const char *at, bool third, bool mirror) {
    const swr_arc_plan *plan = p->plan;
    swr_arc_buffer *arc_buffer = p->arc_buffer;
    swr_stops stops = swr_find_stops(at, 0);
    uint32_t first = (uint32_t)plan->first_node,
             span = plan->numbered_nodes ? (uint32_t)plan->numbered_nodes : INT32_MAX;
    uint32_t largest = 0, least = INT32_MAX;
    swr_arc *arcs = arc_buffer->arcs;
    double *weights = arc_buffer->weights;
    int64_t used = arc_buffer->used, room = arc_buffer->capacity - 1, rows = 0;
    for (; used < room; rows++) {
        uint32_t from, to;
        double weight = 1;
        const char *next = scan_ids(p, &stops, at, &from, &to);
        if (!next) break;
        if (third && !(next = scan_weight(p, next, &weight))) break;
        if (*next != '\n' || from - first >= span || to - first >= span) break;
        largest = MAX(largest, MAX(from, to));
        least = MIN(least, MIN(from, to));
        if (weights) weights[used] = weights[used + 1] = weight;
        arcs[used++] = (swr_arc){from, to};
        if (mirror && from != to) arcs[used++] = (swr_arc){to, from};
        at = next + 1;
        if (third) stops = swr_find_stops(at, 0);
    }
    if (rows) swr_arc_buffer_see(arc_buffer, largest);
    arc_buffer->used = used;
    p->tally->rows += rows;
    p->tally->saw_zero |= least == 0;
    return at;
}

typedef struct {
    const char *start;
    int from, to; // among the names
    double weight;
} line;

// Some lines whose names are looked up together.
typedef struct {
    int count;
    line lines[SWR_NAME_BATCH];
    swr_name_batch ends;
} batch;

static const char *scan_names(const parser *p, const char *at, bool two_fields, bool three_fields, batch *b) {
    swr_stops stops = swr_find_stops(at, p->delimiter);
    swr_span before = {at, 0}, header = p->plan->header;
    int count = 0, name_count = 0, from = 0;
    for (const char *next; name_count + 2 <= SWR_NAME_BATCH; at = next + 1) {
        swr_span source = swr_span_between(at, next = swr_next_stop(&stops));
        if (!separates(p, *next)) break;
        swr_span target = swr_span_between(next + 1, swr_next_stop(&stops));
        double weight = 1;
        next = target.data + target.size;
        if (*next == '\n') {
            if (!two_fields) break;
        } else {
            if (!three_fields || !(next = scan_weight(p, next, &weight))) break;
            stops = swr_find_stops(next + 1, p->delimiter);
        }
        if (!swr_is_plain_name(source) || !swr_is_plain_name(target) || swr_is_never_a_name(source) ||
            swr_is_never_a_name(target) || swr_span_equal(swr_span_between(at, next), header))
            break;
        // Lists are mostly sorted by their first column.
        bool again = swr_scan_equal(source, before);
        b->ends.names[name_count] = before = source;
        from = again ? from : name_count;
        name_count += !again;
        b->lines[count++] = (line){at, from, name_count, weight};
        b->ends.names[name_count++] = target;
    }
    b->count = count;
    b->ends.count = name_count;
    return at;
}

// A failure is left for the general way to meet and report, and so is a full slab.
static const char *parse_names(const parser *p, const char *at, bool two_fields, bool three_fields) {
    batch b;
    b.ends.have_slack = true;
    swr_key keys[SWR_NAME_BATCH];
    do {
        at = scan_names(p, at, two_fields, three_fields, &b);
        int known = swr_builder_keys(p->builder, &b.ends, keys);
        for (const line *l = b.lines; l < b.lines + b.count; l++) {
            swr_key from = keys[l->from], to = keys[l->to];
            if (l->to >= known || p->arc_buffer->used + 2 > p->arc_buffer->capacity ||
                swr_arc_buffer_add(p->arc_buffer, from, to, l->weight, p->plan->undirected, NULL) != SWR_OK)
                return l->start;
            p->tally->rows++;
            p->tally->saw_zero |= from == 0 || to == 0;
        }
    } while (b.ends.count + 2 > SWR_NAME_BATCH);
    return at;
}

const char *swr_parse_simple_rows(swr_builder *builder, const swr_arc_plan *plan, swr_arc_buffer *arc_buffer,
                                  swr_arc_tally *tally, const char *at) {
    if (plan->from != 0 || plan->to != 1 || plan->type >= 0 || plan->bipartite || plan->keys ||
        plan->python_key || plan->where.count || (plan->weight >= 0 && plan->weight != 2))
        return at;
    char delimiter = plan->dialect.delimiter;
    const parser p = {builder, plan,      arc_buffer,
                      tally,   delimiter, (char)(delimiter == ' ' ? '\t' : delimiter)};
    bool mirror = plan->undirected || arc_buffer->mirror_all,
         two_fields = plan->fewest_fields <= 2 && (plan->weight < 0 || plan->weight_optional),
         three_fields = plan->fewest_fields <= 3 && plan->most_fields >= 3 && !plan->dialect.decimal_comma;
    if (two_fields) at = mirror ? parse_integers(&p, at, false, true) : parse_integers(&p, at, false, false);
    if (three_fields) at = parse_integers(&p, at, true, mirror);
    // Among integers, an odd line must not end their short cut for the rest of the block.
    uint32_t id;
    swr_stops stops = swr_find_stops(at, 0);
    const char *end = scan_ids(&p, &stops, at, &id, &id);
    bool integers = end && (*end == '\n' || separates(&p, *end));
    return plan->numbered_nodes || plan->has_nulls || integers
               ? at
               : parse_names(&p, at, two_fields, three_fields);
}
