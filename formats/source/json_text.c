#include "formats/source/json_text.h"

enum { DEEPEST = 2048, LONGEST_VALUE = 4 << 20 };

static swr_status refuse_end(swr_error *error) {
    return REFUSE("it is not valid JSON: it ends early, so it may be truncated or cut short");
}

swr_status swr_json_peek(swr_json_stream *stream, char *next, swr_error *error) {
    for (swr_text *text = stream->text;;) {
        TRY(swr_text_refill(text, error));
        size_t blanks = text->rest.size ? strspn(text->rest.data, " \t\r\n") : 0;
        *next = (char)(text->rest.size ? text->rest.data[0] : 0);
        if (!blanks) return SWR_OK;
        swr_text_skip(text, MIN(blanks, text->rest.size));
    }
}

static swr_status expect(swr_json_stream *stream, char wanted, swr_error *error) {
    char next;
    TRY(swr_json_peek(stream, &next, error));
    if (!next) return refuse_end(error);
    swr_text_skip(stream->text, 1);
    return next == wanted ? SWR_OK : REFUSE("it is not valid JSON: '%c' was expected", wanted);
}

swr_status swr_json_next(swr_json_stream *stream, int64_t index, char close, bool *more, swr_error *error) {
    char next;
    TRY(swr_json_peek(stream, &next, error));
    *more = next != close;
    return *more && index == 0 ? SWR_OK : expect(stream, (char)(*more ? ',' : close), error);
}

swr_status swr_json_key(swr_json_stream *stream, json_t **key, swr_error *error) {
    TRY(swr_json_value(stream, 0, key, error));
    return json_is_string(*key) ? expect(stream, ':', error)
                                : REFUSE("it is not valid JSON: a key was expected");
}

// Finds the value's end by its quotes and brackets alone.
static swr_status take_value(swr_json_stream *stream, bool keeps, swr_error *error) {
    swr_text *text = stream->text;
    bool in_string = false, escaped = false, ended = false;
    stream->value.count = 0;
    for (int depth = 0; !ended;) {
        TRY(swr_text_refill(text, error));
        if (!text->rest.size) return refuse_end(error);
        size_t size = 0;
        for (; size < text->rest.size && !ended; size++) {
            char c = text->rest.data[size];
            if (!in_string && depth == 0 && strchr(",]}: \t\r\n", c) && (ended = true)) break;
            if (!in_string) depth += (c == '[' || c == '{') - (c == ']' || c == '}');
            in_string ^= c == '"' && !escaped;
            escaped = in_string && c == '\\' && !escaped;
            ended = !in_string && depth == 0 && (c == '"' || c == ']' || c == '}');
            if (depth > DEEPEST) return REFUSE("the JSON is nested deeper than the limit of %d", DEEPEST);
        }
        if (keeps) {
            if (stream->value.count + (int64_t)size > LONGEST_VALUE)
                return REFUSE("one item of the JSON is longer than the limit of %d MiB", LONGEST_VALUE >> 20);
            RESERVE(stream->value.items, stream->value.capacity, stream->value.count + (int64_t)size + 1);
            *(char *)mempcpy(stream->value.items + stream->value.count, text->rest.data, size) = 0;
            stream->value.count += (int64_t)size;
        }
        swr_text_skip(text, size);
    }
    return SWR_OK;
}

static void mend(swr_json_stream *stream) {
    bool in_string = false, escaped = false;
    stream->has_tiny = false;
    for (char *at = stream->value.items; *at; at++) {
        in_string ^= !escaped && *at == '"';
        escaped = !escaped && *at == '\\';
        if (in_string) continue;
        stream->has_tiny |=
            swr_lower(*at) == 'e' && at[1] == '-' && strspn(at + 2, "0123456789") > 2 && at[2] >= '3';
        size_t size = *at == 'N' && !strncmp(at, "NaN", 3)         ? 3
                      : *at == 'I' && !strncmp(at, "Infinity", 8)  ? 8
                      : *at == '-' && !strncmp(at, "-Infinity", 9) ? 9
                                                                   : 0;
        if (!size) continue;
        memcpy(at, "\"?\"      ", size);
        at += size - 1;
    }
}

swr_status swr_json_value(swr_json_stream *stream, size_t flags, json_t **value, swr_error *error) {
    json_error_t problem;
    TRY(swr_json_peek(stream, &(char){0}, error));
    TRY(take_value(stream, value != NULL, error));
    if (!value) return SWR_OK;
    mend(stream);
    *value = json_loadb(stream->value.items, (size_t)stream->value.count, flags | JSON_DECODE_ANY, &problem);
    if (*value) return SWR_OK;
    if (json_error_code(&problem) == json_error_out_of_memory || !*problem.text)
        return FAIL(SWR_ERROR_MEMORY, "out of memory while parsing JSON");
    return REFUSE("it is not valid JSON: %s", problem.text);
}
