// JSON, or Python's literals, as a stream. The caller walks its outer lists and objects, and Jansson parses
// one small value at a time.
#pragma once
#include "formats/source/literal.h"
#include "formats/source/text.h"

#include <jansson.h>

typedef struct {
    swr_text *text;
    swr_chars value;
    swr_respelling spelt; // of the last value
} swr_json_stream;

static inline void swr_json_stream_free(swr_json_stream *stream) {
    free(stream->value.items);
    free(stream->spelt.json.items);
}

// The next character that is no blank, or 0 at the end. It stays unread.
swr_status swr_json_peek(swr_json_stream *stream, char *next, swr_error *error);
// Passes over the bracket that was seen.
static inline void swr_json_enter(swr_json_stream *stream) { swr_text_skip(stream->text, 1); }
// Enters the list or object that must be next.
swr_status swr_json_open_next(swr_json_stream *stream, char *close, swr_error *error);
// Moves on to item `index` of what was entered, or else out of it, past its `close`, which is 0 for lines.
swr_status swr_json_next(swr_json_stream *stream, int64_t index, char close, bool *more, swr_error *error);
// An object's key, with its colon.
swr_status swr_json_key(swr_json_stream *stream, json_t **key, swr_error *error);
// With NULL for `value`, it is only passed over.
swr_status swr_json_value(swr_json_stream *stream, size_t flags, json_t **value, swr_error *error);

static inline void swr_release_json(json_t **json) { json_decref(*json); }
#define SCOPED_JSON CLEANUP(swr_release_json) json_t

// The first of these keys that has a value.
const json_t *swr_json_member(const json_t *object, const char *keys);
// A value as a name; empty for NULL. It is good until the buffer is used again.
swr_status swr_json_spell(const json_t *value, swr_chars *buffer, swr_span *text, swr_error *error);
// The same for a part of the stream's last value, which keeps a number that was too small from being 0.
swr_status swr_json_spell_weight(const swr_json_stream *stream, const json_t *value, swr_chars *buffer,
                                 swr_span *text, swr_error *error);

// The beginning of a text, closed where it breaks off.
typedef struct {
    json_t *value; // NULL if it cannot be parsed
    bool whole;
    bool lines; // the value is a list of them
} swr_json_sample;

swr_status swr_json_take_sample(swr_span text, bool whole, swr_json_sample *sample, swr_error *error);
static inline void swr_json_sample_free(swr_json_sample *sample) { json_decref(sample->value); }
