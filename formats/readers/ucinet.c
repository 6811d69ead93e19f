// UCINET's DL: phrases such as `n = 5`, `format = edgelist1` and `labels:`, and then `data:`. A node is its
// number from 1, or its label where those are embedded in the data. Two modes give a bipartite graph.
#include "formats/readers/evidence.h"

typedef enum { FULL, UPPER, LOWER, EDGES, LISTS } form;

typedef struct {
    swr_reader *reader;
    swr_span line, word;
    form form;
    int64_t sizes[2], matrices;
    bool two_modes, embedded[2], no_diagonal;
    swr_strings labels[2];
    swr_dictionary seen[2]; // the embedded labels
} ucinet;

static void ucinet_free(ucinet *u) {
    for (int side = 0; side < 2; side++) {
        swr_strings_free(&u->labels[side]);
        swr_dictionary_free(&u->seen[side]);
    }
}

bool swr_opens_ucinet(swr_span line) {
    if (!swr_span_starts(line, "dl") || !strchr(" \t\n,", line.data[2])) return false;
    const char *next = line.data + 2 + strspn(line.data + 2, " \t\n,");
    size_t size = strcspn(next, " \t\n=");
    const char *after = next + size + strspn(next + size, " \t");
    return swr_span_among((swr_span){next, size}, "n nr nc nm format") &&
           (*after == '=' ||
            (swr_is_digit(*after) && next[0] != 'f' && line.size > 3 && !swr_span_has(line, '\t')));
}

// The next word of this line; empty at its end.
static swr_span take_word(ucinet *u) {
    while (u->line.size && strchr(" \t,=", u->line.data[0])) u->line = swr_span_after(u->line, 1);
    if (swr_span_starts(u->line, "\"")) return u->word = swr_quoted_word(&u->line);
    u->word =
        (swr_span){u->line.data, u->line.size ? MIN(strcspn(u->line.data, " \t,=\n"), u->line.size) : 0};
    if (u->word.size) u->line = swr_span_after(u->line, u->word.size);
    return u->word;
}

static swr_status next_word(ucinet *u, const char *expected, swr_error *error) {
    while (!take_word(u).size) {
        TRY(swr_text_line(u->reader->text, &u->line, error));
        if (!u->line.data)
            return expected ? REFUSE("it ends before %s; it is truncated or was cut short", expected)
                            : SWR_OK;
    }
    return SWR_OK;
}

static bool is_keyword(const ucinet *u, const char *words) {
    swr_span word = u->word;
    word.size -= swr_span_ends(word, ":");
    return swr_span_among(word, words);
}

static swr_status read_count(ucinet *u, int64_t *count, swr_error *error) {
    TRY(next_word(u, "a count", error));
    if (swr_parse_count(u->word, count) && *count > 0 && *count < INT32_MAX) return SWR_OK;
    return REFUSE("\"%.*s\" should be a count, from 1 to the limit of %d", SHOWN(u->word), INT32_MAX - 1);
}

// `side` is -1 for both, and 2 for the matrices' own labels.
static swr_status read_labels(ucinet *u, int side, swr_error *error) {
    bool colon = swr_span_ends(u->word, ":");
    int64_t count = side == 2 ? u->matrices : u->sizes[MAX(side, 0)];
    TRY(next_word(u, "its labels", error));
    if (!colon && is_keyword(u, "embedded")) {
        for (int i = 0; i < 2; i++) u->embedded[i] |= side < 0 || side == i;
        return SWR_OK;
    }
    if (!count) return REFUSE("the labels stand before the count of the nodes");
    if (swr_span_is(u->word, ":")) TRY(next_word(u, "its labels", error));
    for (int64_t i = 0; i < count; i++) {
        if (i) TRY(next_word(u, "its labels", error));
        if (swr_span_is(u->word, "data:"))
            return REFUSE("it declares %" PRId64 " labels and holds %" PRId64, count, i);
        if (side < 2) TRY(swr_strings_add(&u->labels[MAX(side, 0)], u->word, error));
    }
    return SWR_OK;
}

static swr_status read_form(ucinet *u, swr_error *error) {
    static const char *const names[] = {"fullmatrix fm", "upperhalf uh", "lowerhalf lh",
                                        "edgelist1 el1 edgelist2 el2", "nodelist1 nl1 nodelist2 nl2"};
    TRY(next_word(u, "its format", error));
    u->two_modes |= swr_span_ends(u->word, "2");
    for (u->form = FULL; (int)u->form < COUNT_OF(names); u->form++)
        if (is_keyword(u, names[u->form])) return SWR_OK;
    return REFUSE("the format \"%.*s\" is not read; export it as fullmatrix or edgelist1", SHOWN(u->word));
}

static swr_status read_phrase(ucinet *u, swr_error *error) {
    if (is_keyword(u, "n nr nc")) {
        bool rows = !is_keyword(u, "nc"), columns = !is_keyword(u, "nr");
        TRY(read_count(u, &u->sizes[!rows], error));
        if (rows && columns) u->sizes[1] = u->sizes[0];
        return SWR_OK;
    }
    if (is_keyword(u, "nm")) return read_count(u, &u->matrices, error);
    if (is_keyword(u, "format")) return read_form(u, error);
    if (is_keyword(u, "labels")) return read_labels(u, -1, error);
    if (is_keyword(u, "row column col matrix level")) {
        int side = is_keyword(u, "row") ? 0 : is_keyword(u, "column col") ? 1 : 2;
        TRY(next_word(u, "its labels", error));
        return read_labels(u, side, error);
    }
    u->no_diagonal |= is_keyword(u, "absent");
    return is_keyword(u, "dl diagonal present absent") || swr_span_is(u->word, ":")
               ? SWR_OK
               : REFUSE("\"%.*s\" is not a phrase of DL; a label with blanks needs quotes", SHOWN(u->word));
}

static swr_status key_of(ucinet *u, int side, swr_span name, swr_key *key, swr_error *error) {
    return u->two_modes ? swr_side_key(u->reader->builder, side, name, key, error)
                        : swr_builder_key(u->reader->builder, name, key, error);
}

static swr_status embedded_key(ucinet *u, int side, swr_span label, swr_key *key, swr_error *error) {
    int32_t number;
    TRY(swr_dictionary_add(&u->seen[side && u->two_modes], label, &number, error));
    if (number >= u->sizes[side])
        return REFUSE("\"%.*s\" is one label more than the %" PRId64 " that it declares", SHOWN(label),
                      u->sizes[side]);
    return key_of(u, side, label, key, error);
}

static swr_status numbered_key(ucinet *u, int side, int64_t number, swr_key *key, swr_error *error) {
    char digits[SWR_NUMBER_BYTES];
    return key_of(u, side, swr_span_between(digits, swr_put_count(digits, (uint64_t)number)), key, error);
}

static swr_status word_key(ucinet *u, int side, swr_key *key, swr_error *error) {
    if (u->embedded[side]) return embedded_key(u, side, u->word, key, error);
    TRY(swr_numbered_node(u->word, 1, u->sizes[side], key, error));
    return numbered_key(u, side, *key, key, error);
}

static swr_status read_lists(ucinet *u, swr_error *error) {
    for (swr_key from, to;;) {
        TRY(next_word(u, NULL, error));
        if (!u->word.size) return SWR_OK;
        // It stands between two matrices.
        if (swr_span_is(u->word, "!")) continue;
        TRY(word_key(u, 0, &from, error));
        TRY(swr_builder_declare(u->reader->builder, from, swr_span_of(""), error));
        for (int count = 0; take_word(u).size; count++) {
            double weight = 1;
            if (count && u->form == EDGES)
                return REFUSE("\"%.*s\" stands after an arc and its value; a label with blanks needs quotes",
                              SHOWN(u->word));
            TRY(word_key(u, 1, &to, error));
            if (u->form == EDGES && take_word(u).size)
                TRY(swr_reader_entry(u->reader, (swr_dialect){' '}, u->word, &weight, error));
            TRY(weight != 0 ? swr_reader_add(u->reader, from, to, weight, u->two_modes, error)
                            : swr_builder_declare(u->reader->builder, to, swr_span_of(""), error));
        }
    }
}

static swr_status place_key(ucinet *u, int side, int64_t place, swr_key *key, swr_error *error) {
    if (u->embedded[side]) TRY(next_word(u, "its last label", error));
    TRY(u->embedded[side] ? embedded_key(u, side, u->word, key, error)
                          : numbered_key(u, side, place + 1, key, error));
    return u->embedded[side] ? swr_builder_declare(u->reader->builder, *key, swr_span_of(""), error) : SWR_OK;
}

static swr_status read_matrix(ucinet *u, swr_error *error) {
    SCOPED LIST(swr_key) columns = {0};
    for (swr_key key; columns.count < u->sizes[1];) {
        TRY(place_key(u, 1, columns.count, &key, error));
        PUSH(columns, key);
    }
    for (int64_t row = 0; row < u->sizes[0]; row++) {
        swr_key from;
        TRY(place_key(u, 0, row, &from, error));
        for (int64_t column = u->form == UPPER ? row : 0;
             column < (u->form == LOWER ? row + 1 : columns.count); column++) {
            double weight;
            if (u->no_diagonal && column == row) continue;
            TRY(next_word(u, "its last value", error));
            TRY(swr_reader_entry(u->reader, (swr_dialect){' '}, u->word, &weight, error));
            if (weight != 0)
                TRY(swr_reader_add(u->reader, from, columns.items[column], weight,
                                   u->two_modes || u->form != FULL, error));
        }
    }
    return SWR_OK;
}

static swr_status declare_nodes(ucinet *u, swr_error *error) {
    TRY(swr_require_memory(100 * (double)(u->sizes[0] + u->sizes[1]), "a graph of the declared nodes",
                           error));
    for (int side = 0; side <= u->two_modes; side++) {
        const swr_strings *labels = &u->labels[side || (!u->two_modes && !swr_strings_count(u->labels))];
        for (int64_t i = 0; i < (u->embedded[side] ? swr_strings_count(labels) : u->sizes[side]); i++) {
            swr_span label = i < swr_strings_count(labels) ? swr_strings_at(labels, i) : swr_span_of("");
            swr_key key;
            TRY(u->embedded[side] ? embedded_key(u, side, label, &key, error)
                                  : numbered_key(u, side, i + 1, &key, error));
            TRY(swr_builder_declare(u->reader->builder, key, u->embedded[side] ? swr_span_of("") : label,
                                    error));
        }
    }
    return SWR_OK;
}

static bool labels_differ(const swr_strings *labels) {
    return labels[0].text.count && labels[1].text.count &&
           !swr_span_alike((swr_span){labels[0].text.items, (size_t)labels[0].text.count},
                           (swr_span){labels[1].text.items, (size_t)labels[1].text.count});
}

swr_status swr_read_ucinet(swr_reader *reader, swr_error *error) {
    CLEANUP(ucinet_free) ucinet u = {reader, .matrices = 1};
    TRY(swr_skip_to(reader, swr_opens_ucinet, "`DL N=`", error));
    for (;;) {
        TRY(next_word(&u, "`data:`", error));
        if (is_keyword(&u, "data")) break;
        TRY(read_phrase(&u, error));
    }
    if (swr_span_starts(swr_span_trim(u.line), ":")) swr_span_cut(&u.line, ':');
    if (!u.sizes[0] || !u.sizes[1]) return REFUSE("it gives no count of its nodes");
    u.two_modes |= u.sizes[0] != u.sizes[1] || labels_differ(u.labels);
    if ((u.two_modes && (u.form == UPPER || u.form == LOWER)) ||
        (!u.two_modes && u.embedded[0] != u.embedded[1]))
        return REFUSE("its rows and its columns are not of the kinds that its format needs");
    if (u.two_modes)
        swr_note(&reader->builder->notes, "it has two modes, so the nodes are named left:ID and right:ID");
    if (u.matrices > 1) swr_note(&reader->builder->notes, "its %" PRId64 " relations are joined", u.matrices);
    TRY(declare_nodes(&u, error));
    for (int64_t i = 0; u.form < EDGES && i < (u.sizes[0] > 1 || !u.no_diagonal ? u.matrices : 1); i++)
        TRY(read_matrix(&u, error));
    TRY(u.form < EDGES ? next_word(&u, NULL, error) : read_lists(&u, error));
    if (u.word.size) return REFUSE("\"%.*s\" stands after the last value that it declares", SHOWN(u.word));
    for (int side = 0; side <= u.two_modes; side++)
        if (u.embedded[side])
            TRY(swr_reader_check_count(reader, "labels", u.sizes[side],
                                       swr_strings_count(&u.seen[side].strings), error));
    return SWR_OK;
}
