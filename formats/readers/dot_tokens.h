// The tokens of Graphviz's DOT.
#pragma once
#include "formats/readers/document.h"

// Any other kind is the punctuation itself.
enum { SWR_DOT_END, SWR_DOT_WORD, SWR_DOT_STRING, SWR_DOT_ARC, SWR_DOT_EDGE };

typedef struct {
    swr_text *text;
    swr_span line;
    int kind;
    swr_chars token;
} swr_dot_tokens;

swr_status swr_dot_next(swr_dot_tokens *t, swr_error *error);
