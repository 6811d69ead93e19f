// How well the beginning of a text fits each format.
#pragma once
#include "formats/readers/reader.h"
#include "formats/readers/sample.h"

typedef enum {
    SWR_UNFIT,
    SWR_POSSIBLE, // nothing speaks against it
    SWR_NAMED,    // and the file's extension speaks for it
    SWR_LIKELY,   // it has a structure that would not come about by chance
} swr_evidence;

typedef struct {
    swr_span text;
    bool whole;
    swr_span extension;
    const swr_sample *sample; // the text as a table
} swr_head;

swr_evidence swr_fits_metis(const swr_head *head);
swr_evidence swr_fits_matrix(const swr_head *head);
swr_evidence swr_fits_sif(const swr_head *head);
swr_evidence swr_fits_ntriples(const swr_head *head);
swr_evidence swr_fits_tuples(const swr_head *head);
swr_evidence swr_fits_edge_index(const swr_head *head);
// Python's literals, and JSON that does not begin as such.
swr_status swr_fits_literal(const swr_head *head, bool *fits, swr_error *error);
// Takes an item off a list as Python prints it; and the quotes off an item.
swr_span swr_python_item(swr_span *rest, char separator);
swr_span swr_python_unquoted(swr_span item);
// Refuses a matrix by its one bad cell or row, or by its totals.
swr_status swr_refuse_blemish(const swr_head *head, swr_error *error);
// Refuses texts that are known by their looks, and are not read.
swr_status swr_refuse_oddities(const swr_head *head, swr_error *error);

// In a keyword, a no-break space from a web page would silently make another word.
static inline swr_status swr_refuse_hard_space(swr_span words, swr_error *error) {
    return memmem(words.data, words.size, "\u00a0", 2)
               ? REFUSE("\"%.*s\" holds a no-break space; write a plain space", SHOWN(words))
               : SWR_OK;
}

// Lines that open a format. The text goes on after the span, up to a zero.
bool swr_opens_dot(swr_span line);
bool swr_opens_gdf(swr_span line);
bool swr_opens_ucinet(swr_span line);
bool swr_opens_ligra(swr_span line);

// The next line that is not blank and does not start with one of `marks`, trimmed; empty at the end.
static inline swr_span swr_next_line(swr_span *rest, const char *marks) {
    while (rest->size) {
        swr_span line = swr_span_trim(swr_span_cut(rest, '\n'));
        if (line.size && !strchr(marks, line.data[0])) return line;
    }
    return swr_span_of("");
}
static inline bool swr_is_count(swr_span word) { return swr_parse_count(word, &(int64_t){0}); }
