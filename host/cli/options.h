// The one table of options, from which come the parser, --help and the manual page.
#pragma once
#include "host/cli/cli.h"

typedef enum {
    SWR_FLAG,
    SWR_TEXT,
    SWR_WORDS,
    SWR_INT,
    SWR_INT64,
    SWR_BYTES,
    SWR_REAL,
    SWR_CHOICE,
    SWR_HEADING
} swr_option_type;

typedef struct {
    const char *name;
    const char *argument; // for a choice, its values in order, between bars
    swr_option_type type;
    size_t offset; // in the settings
    unsigned group;
    const char *help;
    int64_t least; // of an integer
} swr_option;

extern const swr_option swr_options[];
extern const int swr_option_count;

// Its one-letter form, or 0.
static inline int swr_option_letter(const swr_option *option) {
    return swr_span_among(swr_span_of(option->name), "output quiet") ? (unsigned char)*option->name : 0;
}

swr_settings swr_default_settings(void);
// The place of `word` among the bar-separated `choices`, or -1.
int swr_choice_index(const char *choices, swr_span word);
void swr_write_manual(const swr_program *program, swr_output *output);
