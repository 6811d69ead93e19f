#include "formats/graph/twins.h"

enum { NAMES_LOOKED_AT = 4096, LONGEST_LOOKED_AT = 256 };

swr_span swr_without_blanks(swr_span name) {
    for (size_t before = SIZE_MAX; name.size < before;) {
        before = name.size;
        name = swr_span_trim(name);
        if (swr_span_starts(name, "\u00a0")) name = swr_span_after(name, 2);
        if (swr_span_ends(name, "\u00a0")) name.size -= 2;
    }
    return name;
}

swr_status swr_note_twins(const swr_names *names, swr_notes *notes, swr_error *error) {
    CLEANUP(swr_dictionary_free) swr_dictionary folded = {0};
    int32_t firsts[NAMES_LOOKED_AT];
    for (int32_t node = 0, number; node < MIN(names->count, NAMES_LOOKED_AT); node++) {
        char lower[LONGEST_LOOKED_AT];
        swr_span name = swr_names_text(names, node), bare = swr_without_blanks(name);
        if (!bare.size || bare.size > sizeof lower) continue;
        for (size_t i = 0; i < bare.size; i++) lower[i] = swr_lower(bare.data[i]);
        int64_t before = swr_strings_count(&folded.strings);
        TRY(swr_dictionary_add(&folded, (swr_span){lower, bare.size}, &number, error));
        if (number == before) firsts[number] = node;
        if (number == before) continue;
        swr_span twin = swr_names_text(names, firsts[number]);
        swr_note(notes, "\"%.*s\" and \"%.*s\" are two nodes; `join_twins=%s` makes such names one",
                 SHOWN(twin), SHOWN(name),
                 swr_span_equal(swr_without_blanks(twin), bare) ? "blanks" : "case");
        break;
    }
    return SWR_OK;
}
