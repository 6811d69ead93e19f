#include "formats/readers/json_reading.h"

#include "formats/readers/evidence.h"
#include "formats/readers/header.h"

enum { MOST_KEYS = 24, ROWS_FOR_KEYS = 64, MOST_WRAPPER_KEYS = 64, MANY_ROWS = 32 };

static bool is_name(const json_t *value) { return json_is_string(value) || json_is_number(value); }
static bool is_container(const json_t *value) { return json_is_array(value) || json_is_object(value); }

const json_t *swr_json_node(const swr_json_reading *r, const json_t *row) {
    return r->node_key ? json_object_get(row, r->node_key) : json_array_get(row, 0);
}

const json_t *swr_json_targets(const swr_json_reading *r, const json_t *row) {
    return r->list_key              ? json_object_get(row, r->list_key)
           : r->layout == SWR_KEYED ? row
                                    : json_array_get(row, 1);
}

const json_t *swr_json_target_name(const json_t *target) {
    if (json_array_size(target) == 2 && !json_is_string(json_array_get(target, 1)))
        target = json_array_get(target, 0);
    else if (json_is_object(target))
        target = swr_json_member(target, "target to id url href node key name");
    return is_name(target) ? target : NULL;
}

bool swr_json_find_ends(const json_t *object, const char *keys[2]) {
    swr_span names[MOST_KEYS];
    swr_row row = {.fields.items = names};
    const char *key;
    json_t *value;
    int from, to;
    json_object_foreach((json_t *)object, key, value) {
        if (row.count < MOST_KEYS && is_name(value)) names[row.count++] = swr_span_of(key);
    }
    if (!swr_find_ends(&row, NULL, &from, &to)) return false;
    if (from < 0 && to < 0) swr_find_directed(&row, &from, &to);
    for (int i = 1; from < 0 && to < 0 && i < row.count; i++)
        if (swr_is_numbered_pair(names[i - 1], names[i]) ||
            (swr_span_is(names[i - 1], "u") && swr_span_is(names[i], "v")))
            from = (to = i) - 1;
    if (from < 0 || to < 0) return false;
    keys[0] = names[from].data;
    keys[1] = names[to].data;
    return true;
}

// ---- Trying a reading ----

typedef struct {
    const char *key; // NULL in a list
    const json_t *value;
} row;
typedef LIST(row) rows;

typedef struct {
    swr_dictionary sources;
    swr_chars text;
    int64_t targets, known, bad, attributed, paired;
} trial;

static void trial_free(trial *t) {
    swr_dictionary_free(&t->sources);
    free(t->text.items);
}

static swr_status try_targets(trial *t, const json_t *targets, swr_error *error) {
    const char *key;
    json_t *value;
    t->bad += targets && !json_is_null(targets) && !is_container(targets);
    for (size_t i = 0; i < json_array_size(targets); i++, t->targets++) {
        const json_t *name = swr_json_target_name(json_array_get(targets, i));
        swr_span text;
        TRY(swr_json_spell(name, &t->text, &text, error));
        t->bad += !name;
        t->paired += json_is_array(json_array_get(targets, i));
        t->known += swr_dictionary_find(&t->sources, text) >= 0;
    }
    json_object_foreach((json_t *)targets, key, value) {
        t->targets++;
        t->bad += !json_is_number(value) && !json_is_object(value);
        t->attributed += json_is_object(value);
        t->known += swr_dictionary_find(&t->sources, swr_span_of(key)) >= 0;
    }
    return SWR_OK;
}

static swr_status try_rows(trial *t, const rows *all, const swr_json_reading *r, swr_error *error) {
    for (const row *own = all->items; own < all->items + all->count; own++) {
        swr_span name = swr_span_of(own->key ? own->key : "");
        if (!own->key && is_name(swr_json_node(r, own->value)))
            TRY(swr_json_spell(swr_json_node(r, own->value), &t->text, &name, error));
        t->bad += !name.size || (r->list_key && !json_is_object(own->value));
        TRY(swr_dictionary_add(&t->sources, name, &(int32_t){0}, error));
    }
    for (int64_t i = 0; i < all->count && !t->bad; i++)
        TRY(try_targets(t, swr_json_targets(r, all->items[i].value), error));
    return SWR_OK;
}

// ---- Judging ----

// In rising order. Among equals, more targets with rows of their own win.
enum { UNFIT, PLAUSIBLE, NAMED_INWARD, NAMED, RECURRING = 4, SURE = 8 };

typedef struct {
    const swr_json_sample *sample;
    swr_json_reading best;
    int grade;
    int64_t known;
    int graphs; // containers that would each be believed
} search;

static void propose(search *s, const swr_json_reading *r, int grade, int64_t known) {
    if (grade == UNFIT || grade < s->grade || (grade == s->grade && known <= s->known)) return;
    s->best = *r;
    s->grade = grade;
    s->known = known;
}

static swr_status judge_rows(search *s, const rows *all, const swr_json_reading *r, bool *believed,
                             swr_error *error) {
    CLEANUP(trial_free) trial t = {0};
    TRY(try_rows(&t, all, r, error));
    if (t.bad || !t.targets || (t.paired && t.paired < t.targets)) return SWR_OK;
    swr_span list = swr_span_of(r->list_key ? r->list_key : "");
    bool named_node = !r->node_key || swr_is_heading(swr_span_of(r->node_key)) ||
                      swr_span_among(swr_span_of(r->node_key), "key doi title");
    bool recurs = s->sample->whole ? 3 * t.known >= t.targets : t.known >= 2;
    int grade = !r->list_key
                    ? (r->depth == 0 && !t.attributed) || (!s->sample->whole && all->count >= MANY_ROWS)
                : !named_node                ? UNFIT
                : swr_direction_of(list) < 0 ? NAMED_INWARD
                : swr_names_neighbours(list) ? NAMED
                                             : UNFIT;
    // In a part of a large file, a key such as "year" may meet a few ids by chance.
    if (recurs && (s->sample->whole || grade != UNFIT || named_node)) grade += RECURRING;
    *believed |= grade >= NAMED_INWARD;
    propose(s, r, grade, t.known);
    return SWR_OK;
}

typedef struct {
    int count;
    const char *keys[MOST_KEYS];
} key_list;

static key_list keys_of(const rows *all, bool (*fits)(const json_t *value)) {
    key_list found = {0};
    const char *key;
    json_t *value;
    for (int64_t i = 0; i < MIN(all->count, ROWS_FOR_KEYS); i++)
        json_object_foreach((json_t *)all->items[i].value, key, value) {
            bool is_new = fits(value) && found.count < MOST_KEYS;
            for (int j = 0; is_new && j < found.count; j++) is_new = strcmp(found.keys[j], key) != 0;
            if (is_new) found.keys[found.count++] = key;
        }
    return found;
}

static swr_status judge_all_keys(search *s, const rows *all, swr_json_reading r, bool *believed,
                                 swr_error *error) {
    key_list lists = keys_of(all, is_container), nodes = {1};
    if (!all->count) return SWR_OK;
    TRY(judge_rows(s, all, &r, believed, error));
    if (r.layout == SWR_RECORDS) nodes = keys_of(all, is_name);
    for (int i = 0; i < lists.count * nodes.count; i++) {
        r.list_key = lists.keys[i / nodes.count];
        r.node_key = nodes.keys[i % nodes.count];
        // Under a node's key, a word that is a node too is a target.
        bool is_node = false;
        for (int64_t j = 0; r.layout == SWR_KEYED && j < all->count && !is_node; j++)
            is_node = strcmp(all->items[j].key, r.list_key) == 0;
        if (!is_node && (r.layout == SWR_RECORDS || all->count > 1))
            TRY(judge_rows(s, all, &r, believed, error));
    }
    return SWR_OK;
}

static size_t size_of(const json_t *value) { return json_array_size(value) + json_object_size(value); }

static const json_t *first_of(const json_t *value) {
    return json_is_array(value) ? json_array_get(value, 0)
                                : json_object_iter_value(json_object_iter((json_t *)value));
}

// In a graph of "start" and "end", those are targets too. The sample may end within any column.
static bool has_columns(const json_t *container, bool whole) {
    const json_t *first = first_of(container);
    const char *key;
    json_t *column;
    int ends[3] = {0};
    if (json_is_array(container))
        return json_array_size(first) > 4 && json_is_integer(first_of(first)) &&
               json_is_integer(json_array_get(first, 1)) && size_of(container) <= 2 &&
               (!whole || size_of(json_array_get(container, 1)) == size_of(first));
    json_object_foreach((json_t *)container, key, column) {
        if (!is_container(column) || is_container(first_of(column)) ||
            (whole && size_of(column) != size_of(first)))
            return false;
        for (size_t i = 0; i < json_array_size(column); i++) {
            const char *name = json_string_value(json_array_get(column, i));
            if (name && json_object_get(container, name)) return false;
        }
        ends[swr_end_named(swr_span_of(key)) + 1]++;
        if (!whole && swr_is_extra_column(swr_span_of(key))) ends[0]++;
    }
    return whole ? ends[0] && ends[2]
                 : ends[0] + ends[2] && size_of(first) > MANY_ROWS && size_of(container) < MOST_KEYS;
}

static swr_status judge_container(search *s, const json_t *container, swr_json_reading r, bool *believed,
                                  swr_error *error) {
    SCOPED rows items = {0}, members = {0};
    const char *key, *ends[2];
    json_t *value;
    bool arcs = swr_json_find_ends(json_array_get(container, 0), ends);
    if ((*believed = arcs || has_columns(container, s->sample->whole))) {
        r.layout = arcs ? SWR_ARC_ITEMS : SWR_COLUMNS;
        propose(s, &r, SURE, 0);
        return SWR_OK;
    }
    json_object_foreach((json_t *)container, key, value) PUSH(members, (row){key, value});
    for (size_t i = 0; i < json_array_size(container); i++) {
        const json_t *item = json_array_get(container, i);
        PUSH(items, (row){NULL, item});
        if (s->sample->lines && json_object_size(item) == 1)
            json_object_foreach((json_t *)item, key, value) PUSH(members, (row){key, value});
    }
    r.layout = SWR_RECORDS;
    TRY(judge_all_keys(s, &items, r, believed, error));
    r.layout = SWR_KEYED;
    return members.count < items.count ? SWR_OK : judge_all_keys(s, &members, r, believed, error);
}

// NOLINTNEXTLINE(misc-no-recursion): the depth has a limit
static swr_status look_into(search *s, const json_t *container, swr_json_reading r, swr_error *error) {
    const char *key;
    json_t *value;
    bool believed;
    TRY(judge_container(s, container, r, &believed, error));
    s->graphs += believed;
    if (believed || r.depth == SWR_DEEPEST_WRAPPER || json_object_size(container) > MOST_WRAPPER_KEYS)
        return SWR_OK;
    r.depth++;
    json_object_foreach((json_t *)container, key, value) {
        r.path[r.depth - 1] = key;
        if (is_container(value)) TRY(look_into(s, value, r, error));
    }
    return SWR_OK;
}

// A list of edges may follow one of nodes, beyond the sample. Under each of many keys, "links" is a node's
// own. NOLINTNEXTLINE(misc-no-recursion): the depth has a limit
static bool has_named_list(const json_t *object, bool whole, int depth) {
    const char *key, *ends[2];
    json_t *value;
    json_object_foreach((json_t *)object, key, value) {
        swr_span name = swr_span_of(key);
        const json_t *first = json_array_get(value, 0);
        if (swr_span_among(name, SWR_EDGE_LISTS " elements") &&
            (json_is_array(first) || swr_json_member(first, "source from data") ||
             swr_json_find_ends(first, ends)))
            return true;
        if (swr_span_among(name, SWR_NODE_LISTS) && size_of(value) &&
            (!whole || json_object_get(object, "edges") || json_object_get(object, "links")))
            return true;
        if (depth < SWR_DEEPEST_WRAPPER && has_named_list(value, whole, depth + 1)) return true;
    }
    return false;
}

swr_status swr_json_find_reading(const swr_json_sample *sample, swr_json_reading *reading, swr_error *error) {
    search s = {sample};
    *reading = s.best;
    if (!sample->value || has_named_list(sample->value, sample->whole, 1)) return SWR_OK;
    TRY(look_into(&s, sample->value, s.best, error));
    if (s.graphs > 1)
        return REFUSE("this JSON has two lists of edges, and it is not clear which is the graph");
    // A list of arcs at the top may have Cytoscape's nodes among them.
    if (s.best.layout != SWR_ARC_ITEMS || s.best.depth) *reading = s.best;
    return SWR_OK;
}

swr_status swr_fits_literal(const swr_head *head, bool *fits, swr_error *error) {
    CLEANUP(swr_json_sample_free) swr_json_sample sample = {0};
    TRY(swr_json_take_sample(head->text, head->whole, &sample, error));
    *fits = json_object_size(sample.value) || is_container(json_array_get(sample.value, 0));
    for (size_t i = 0; sample.lines && i < json_array_size(sample.value); i++)
        *fits &= is_container(json_array_get(sample.value, i));
    return SWR_OK;
}
