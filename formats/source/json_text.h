// JSON from text, through Jansson.
#pragma once
#include "formats/source/text.h"

#include <jansson.h>

// Python's NaN and Infinity become the string "?". `has_tiny` says whether a number may have become 0 by
// underflow.
swr_status swr_load_json(swr_text *text, size_t flags, json_t **root, bool *has_tiny, swr_error *error);

static inline void swr_release_json(json_t **json) { json_decref(*json); }
#define SCOPED_JSON CLEANUP(swr_release_json) json_t
