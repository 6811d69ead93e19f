#include "formats/readers/header.h"

#include "support/number.h"

// Earlier words are the surer ones.
static const char from_words[] =
    "source src from start tail origin sender citing follower parent caller subject";
static const char to_words[] = "target dst dest destination tgt trg to end head recipient receiver cited "
                               "followee followed child callee object";
static const char node_words[] = "node vertex id user page name actor person protein gene item author entity";
static const char extra_words[] = "weight weights value count rating score cost distance length capacity "
                                  "time timestamp date year type label index";

// Neo4j and Neptune write "weight:float", "~id", ":TYPE" and "who:START_ID(Person)".
static swr_span untyped(swr_span name) {
    name = swr_span_trim(name);
    if (name.size && (swr_is_mark(name.data[0]) || name.data[0] == '~'))
        name = swr_span_trim(swr_span_after(name, 1));
    swr_span type = name, own = swr_span_cut(&type, ':');
    type = swr_span_cut(&type, '(');
    if (swr_span_among(type, "start_id end_id id type")) return type;
    return swr_span_among(type, "int long float double byte short string bool boolean date datetime") ? own
                                                                                                      : name;
}

int swr_find_column(const swr_row *header, swr_span name) {
    int found = -1;
    for (int i = 0, best = 0; header && i < header->count; i++) {
        swr_span field = header->fields.items[i];
        int match = swr_span_equal(field, name)   ? 3
                    : swr_span_alike(field, name) ? 2
                                                  : swr_span_alike(untyped(field), name);
        if (match > best) found = i;
        best = MAX(best, match);
    }
    return found;
}

int swr_find_any_column(const swr_row *header, const char *words) {
    int found = -1;
    for (swr_span rest = swr_span_of(words); found < 0 && rest.size;)
        found = swr_find_column(header, swr_span_word(&rest));
    return found;
}

swr_status swr_chosen_column(const char *option, swr_span given, const swr_row *header, const swr_row *shown,
                             int width, int *column, swr_error *error) {
    int64_t number;
    bool numbered = swr_parse_count(given, &number) && number >= 1 && number <= width;
    // Under a header of numbers, a number still counts from 1.
    *column = numbered && header && swr_is_placeholder(header, swr_is_index_column(header->fields.items[0]))
                  ? -1
                  : swr_find_column(header, given);
    if (*column < 0 && numbered) *column = (int)number - 1;
    if (*column >= 0) return SWR_OK;
    return REFUSE(
        "%s %.*s: there is no such column in \"%.*s\"; give a name from the header, or a number from 1 to %d",
        option, SHOWN(given), SHOWN(shown->line), width);
}

// A name in lower case, letters and digits only, and without the likes of "node" and "id" around it.
typedef struct {
    char text[64];
    size_t first, size;
    unsigned wrappers; // a bit for each that was taken off; the first is "id"
} essence;

static swr_span word_of(const essence *e) { return (swr_span){e->text + e->first, e->size}; }

static essence essence_of(swr_span name) {
    static const char *const wrappers[] = {"id", "name", "node", "vertex", "url", "page", "user"};
    essence e = {0};
    name = untyped(name);
    for (size_t i = 0; i < name.size && e.size < sizeof e.text; i++) {
        char c = swr_lower(name.data[i]);
        if (swr_is_digit(c) || (c >= 'a' && c <= 'z') || (uint8_t)c >= 0x80) e.text[e.size++] = c;
    }
    for (int i = 0; i < COUNT_OF(wrappers); i++) {
        size_t length = strlen(wrappers[i]), before = e.size;
        if (e.size > length + 1 && swr_span_ends(word_of(&e), wrappers[i])) e.size -= length;
        if (e.size > length + 1 && swr_span_starts(word_of(&e), wrappers[i]) &&
            !swr_is_digit(e.text[e.first + length])) {
            e.first += length;
            e.size -= length;
        }
        e.wrappers |= (unsigned)(e.size < before) << i;
    }
    return e;
}

enum { MOST_CANDIDATES = 8, WIDEST_HEADER = 4096 };
typedef struct {
    int count, columns[MOST_CANDIDATES];
    unsigned wrappers[MOST_CANDIDATES];
} candidates;

// A crawler's Target is the attribute of the link, which most links leave empty.
static bool has_gaps(const swr_row *header, const swr_sample *rows, int column) {
    if (!rows) return false;
    EACH_ROW(rows, header - rows->rows + 1, row) {
        if (!swr_row_field(row, column).size || swr_span_among(swr_row_field(row, column), "_blank _self"))
            return true;
    }
    return false;
}

// The next word of a name such as citing_paper_id or citedBy.
static swr_span next_word(swr_span *rest) {
    while (rest->size && strchr("_ .-", rest->data[0])) *rest = swr_span_after(*rest, 1);
    size_t size = rest->size > 0;
    while (size < rest->size && !strchr("_ .-", rest->data[size]) &&
           !(swr_lower(rest->data[size]) != rest->data[size] && rest->data[size - 1] >= 'a'))
        size++;
    swr_span word = {rest->data, size};
    *rest = swr_span_after(*rest, size);
    return word;
}

bool swr_is_heading(swr_span name) {
    static const char more[] =
        "winner loser package dependency dependent following friend paper cites link url domain "
        "employee manager exporter importer regulator predator prey interactor team account";
    for (swr_span word; (word = next_word(&name)).size;)
        if (swr_span_among(word, from_words) || swr_span_among(word, to_words) ||
            swr_span_among(word, node_words) || swr_span_among(word, more))
            return true;
    return false;
}

bool swr_names_neighbours(swr_span name) {
    for (swr_span word; (word = next_word(&name)).size;)
        if (swr_span_among(word, "links outlinks out targets neighbors neighbours adjacent edges references "
                                 "refs cites citations "
                                 "follows following friends children dependencies requires imports"))
            return true;
    return false;
}

int swr_direction_of(swr_span name) {
    int direction = 0;
    for (swr_span word, before = {0}; (word = next_word(&name)).size; before = word) {
        if (swr_span_among(word, "date time year count type namespace title")) return 0;
        if (swr_span_among(word,
                           "citing from source sources src follower followers inlinks backlinks dependents "
                           "quelle von origen origem origine"))
            direction = -1;
        if (swr_span_among(word, "cited to target targets dst followed ziel nach destino destinazione cible"))
            direction = 1;
        if (swr_span_is(word, "by") &&
            swr_span_among(before, "cited followed linked referenced called imported required"))
            direction = -1;
    }
    return direction;
}

void swr_find_directed(const swr_row *header, int *from, int *to) {
    int counts[2] = {0}, columns[2] = {-1, -1};
    for (int i = 0, direction; i < MIN(header->count, WIDEST_HEADER); i++)
        if ((direction = swr_direction_of(header->fields.items[i]))) {
            counts[direction > 0]++;
            columns[direction > 0] = i;
        }
    if (counts[0] > 1 || counts[1] > 1) return;
    *from = columns[0];
    *to = columns[1];
}

// The columns that have the surest of the words. Those with gaps count only if there are no others.
static candidates find_candidates(const swr_row *header, const swr_sample *rows, const char *words) {
    candidates found = {0};
    int best = INT32_MAX;
    for (int i = 0; i < MIN(header->count, WIDEST_HEADER); i++) {
        essence e = essence_of(header->fields.items[i]);
        int rank = 0;
        swr_span rest = swr_span_of(words), word;
        while ((word = swr_span_word(&rest)).size && !swr_span_equal(word, word_of(&e))) rank++;
        if (!word.size) continue;
        rank += 100 * has_gaps(header, rows, i) -
                50 * (swr_span_has(header->fields.items[i], ':') && e.wrappers == 1);
        if (rank < best) found.count = 0;
        best = MIN(best, rank);
        if (rank > best || found.count == MOST_CANDIDATES) continue;
        found.columns[found.count] = i;
        found.wrappers[found.count++] = e.wrappers;
    }
    return found;
}

bool swr_find_ends(const swr_row *header, const swr_sample *rows, int *from, int *to) {
    // An arc runs from its tail to its head, but a knowledge graph's triple the other way.
    bool triples =
        swr_find_any_column(header, "relation relations rel relationship predicate relation_id r") >= 0;
    candidates starts = find_candidates(header, rows, triples ? "head h" : ""),
               ends = find_candidates(header, rows, triples ? "tail t" : "");
    if (!starts.count || !ends.count) {
        starts = find_candidates(header, rows, from_words);
        ends = find_candidates(header, rows, to_words);
    }
    *from = starts.count ? starts.columns[0] : -1;
    *to = ends.count ? ends.columns[0] : -1;
    if (rows && *from < 0 && *to < 0) swr_find_directed(header, from, to);
    if (starts.count * ends.count <= 1) return true;
    // Both ends must be of one kind, and names may repeat where ids do not.
    for (int ids = 1; ids >= 0; ids--)
        for (int i = 0; i < starts.count * ends.count; i++) {
            unsigned kind = starts.wrappers[i / ends.count];
            if (kind != ends.wrappers[i % ends.count] || (ids && kind && !(kind & 1))) continue;
            *from = starts.columns[i / ends.count];
            *to = ends.columns[i % ends.count];
            int twins = 0;
            for (int j = 0; j < starts.count; j++) twins += starts.wrappers[j] == kind;
            for (int j = 0; j < ends.count; j++) twins += ends.wrappers[j] == kind;
            return twins == 2;
        }
    return false;
}

int swr_end_named(swr_span name) {
    essence e = essence_of(name);
    return swr_span_among(word_of(&e), from_words) ? -1
           : swr_span_among(word_of(&e), to_words) ? 1
                                                   : swr_direction_of(name);
}

bool swr_is_numbered_pair(swr_span first, swr_span second) {
    essence a = essence_of(first), b = essence_of(second);
    first = word_of(&a);
    second = word_of(&b);
    if (first.size < 3 || first.size != second.size || memcmp(first.data, second.data, first.size - 1) != 0)
        return false;
    char one = first.data[first.size - 1], two = second.data[first.size - 1];
    return ((one == '1' && two == '2') || (one == 'a' && two == 'b')) &&
           swr_span_among((swr_span){first.data, first.size - 1}, node_words);
}

bool swr_is_extra_column(swr_span name) {
    return swr_span_among(untyped(name), extra_words) || swr_is_index_column(name);
}

bool swr_is_index_column(swr_span name) {
    return !name.size || swr_span_starts(name, "Unnamed: ") || swr_span_is(name, "...1");
}

bool swr_is_placeholder(const swr_row *header, int first) {
    for (int i = first; i < header->count; i++) {
        swr_span name = header->fields.items[i];
        bool lettered = swr_span_starts(name, "V") || swr_span_starts(name, "X");
        int64_t number;
        if (!swr_parse_count(swr_span_after(name, lettered), &number) || number != i - first + lettered)
            return false;
    }
    return header->count >= first + 2;
}

int swr_string_score(const swr_row *header) {
    if (swr_find_any_column(header, "node1 protein1") == 0)
        return swr_find_any_column(header, "combined_score");
    return swr_find_any_column(header, "stringId_A") == 0 ? swr_find_any_column(header, "score") : -1;
}

swr_status swr_widen_header(swr_row *header, swr_error *error) {
    PUSH(header->fields, (swr_span){0});
    memmove(header->fields.items + 1, header->fields.items, (size_t)header->count++ * sizeof(swr_span));
    header->fields.items[0] = swr_span_of("");
    return SWR_OK;
}

swr_status swr_match_header(swr_table *table, swr_error *error) {
    SCOPED_ROW below = {0};
    swr_span rest = table->text.rest;
    if (!swr_span_starts(table->row.line, "\"") || !swr_span_starts(rest, "\"")) return SWR_OK;
    if (swr_row_split(table->dialect, true, &rest, &below, NULL) != SWR_OK ||
        below.count != table->row.fields.count + 1)
        return SWR_OK;
    return swr_widen_header(&table->row, error);
}
