// JSON as a stream. The caller walks its outer lists and objects, and Jansson parses one small value at a
// time.
#pragma once
#include "formats/source/text.h"

#include <jansson.h>

typedef struct {
    swr_text *text;
    LIST(char) value;
    bool has_tiny; // in the last value, a number may have become 0 by underflow
} swr_json_stream;

static inline void swr_json_stream_free(swr_json_stream *stream) { free(stream->value.items); }

// The next character that is no blank, or 0 at the end. It stays unread.
swr_status swr_json_peek(swr_json_stream *stream, char *next, swr_error *error);
// Passes over the bracket that was seen.
static inline void swr_json_enter(swr_json_stream *stream) { swr_text_skip(stream->text, 1); }
// Moves on to item `index` of what was entered, or else out of it, past its `close`.
swr_status swr_json_next(swr_json_stream *stream, int64_t index, char close, bool *more, swr_error *error);
// An object's key, with its colon.
swr_status swr_json_key(swr_json_stream *stream, json_t **key, swr_error *error);
// With NULL for `value`, it is only passed over. Python's NaN and Infinity become the string "?".
swr_status swr_json_value(swr_json_stream *stream, size_t flags, json_t **value, swr_error *error);

static inline void swr_release_json(json_t **json) { json_decref(*json); }
#define SCOPED_JSON CLEANUP(swr_release_json) json_t
