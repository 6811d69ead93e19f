#include "formats/source/json_text.h"

#include "support/number.h"

enum { LONGEST_VALUE = 4 << 20, SAMPLE_BYTES = 128 << 10 };

static swr_status refuse_end(swr_error *error) {
    return REFUSE("it is not valid JSON: it ends early, so it may be truncated or cut short");
}

static swr_status out_of_memory(swr_error *error) {
    return FAIL(SWR_ERROR_MEMORY, "out of memory while parsing JSON");
}

swr_status swr_json_peek(swr_json_stream *stream, char *next, swr_error *error) {
    for (swr_text *text = stream->text;;) {
        TRY(swr_text_refill(text, error));
        size_t blanks = text->rest.size ? strspn(text->rest.data, " \t\r\n") : 0;
        *next = (char)(text->rest.size ? text->rest.data[0] : 0);
        if (*next == '#') blanks = strcspn(text->rest.data, "\n");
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

swr_status swr_json_open_next(swr_json_stream *stream, char *close, swr_error *error) {
    char next;
    TRY(swr_json_peek(stream, &next, error));
    if (!next) return refuse_end(error);
    if (!strchr("[({", next)) return REFUSE("it is not valid JSON: a bracket was expected");
    *close = swr_closer_of(next);
    swr_json_enter(stream);
    return SWR_OK;
}

// Python allows a comma after the last item.
swr_status swr_json_next(swr_json_stream *stream, int64_t index, char close, bool *more, swr_error *error) {
    char next;
    TRY(swr_json_peek(stream, &next, error));
    if (index > 0 && next != close && (close || next == ',')) {
        TRY(expect(stream, ',', error));
        TRY(swr_json_peek(stream, &next, error));
    }
    *more = next != close;
    if (!*more && close) swr_json_enter(stream);
    return SWR_OK;
}

swr_status swr_json_key(swr_json_stream *stream, json_t **key, swr_error *error) {
    TRY(swr_json_value(stream, 0, key, error));
    if (json_is_integer(*key)) {
        SCOPED_JSON *number = *key;
        if (!(*key = json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(number))))
            return out_of_memory(error);
    }
    return json_is_string(*key) ? expect(stream, ':', error)
                                : REFUSE("it is not valid JSON: a key was expected");
}

// Finds the value's end by its quotes and brackets alone.
static swr_status take_value(swr_json_stream *stream, bool keeps, swr_error *error) {
    swr_text *text = stream->text;
    bool escaped = false, ended = false;
    char quote = 0; // what ends the string or the comment
    stream->value.count = 0;
    for (int depth = 0; !ended;) {
        TRY(swr_text_refill(text, error));
        if (!text->rest.size) return refuse_end(error);
        size_t size = 0;
        for (; size < text->rest.size && !ended; size++) {
            char c = text->rest.data[size];
            if (quote) {
                ended = c == quote && !escaped && depth == 0;
                if (c == quote && !escaped) quote = 0;
                escaped = c == '\\' && !escaped && quote != '\n';
                continue;
            }
            if (depth == 0 && !swr_is_digit(c) && strchr(",]}): \t\r\n", c) && (ended = true)) break;
            bool closes = c == ']' || c == '}' || c == ')';
            depth += (c == '[' || c == '{' || c == '(') - closes;
            quote = (char)(c == '"' || c == '\'' ? c : c == '#' ? '\n' : 0);
            ended = closes && depth == 0;
            if (depth > SWR_DEEPEST_LITERAL)
                return REFUSE("the JSON is nested deeper than the limit of %d", SWR_DEEPEST_LITERAL);
        }
        if (keeps) {
            if (stream->value.count + (int64_t)size > LONGEST_VALUE)
                return REFUSE("one item of the JSON is longer than the limit of %d MiB", LONGEST_VALUE >> 20);
            TRY(swr_chars_append(&stream->value, (swr_span){text->rest.data, size}, error));
        }
        swr_text_skip(text, size);
    }
    return SWR_OK;
}

// It fails with SWR_ERROR_INPUT only if the JSON is not valid.
static swr_status parse(const swr_respelling *spelt, size_t flags, json_t **value, swr_error *error) {
    json_error_t problem;
    if ((*value =
             json_loadb(spelt->json.items, (size_t)spelt->json.count, flags | JSON_DECODE_ANY, &problem)))
        return SWR_OK;
    if (json_error_code(&problem) == json_error_out_of_memory || !*problem.text) return out_of_memory(error);
    return REFUSE("it is not valid JSON: %s", problem.text);
}

swr_status swr_json_value(swr_json_stream *stream, size_t flags, json_t **value, swr_error *error) {
    TRY(swr_json_peek(stream, &(char){0}, error));
    TRY(take_value(stream, value != NULL, error));
    if (!value) return SWR_OK;
    stream->spelt.json.count = 0;
    TRY(swr_spell_as_json(swr_chars_span(&stream->value), &stream->spelt, error));
    return parse(&stream->spelt, flags, value, error);
}

swr_status swr_json_take_sample(swr_span text, bool whole, swr_json_sample *sample, swr_error *error) {
    SCOPED swr_respelling spelt = {0}; // its list stands first
    SCOPED_JSON *all = NULL;
    text = swr_literal_start(text);
    *sample = (swr_json_sample){.whole = whole && text.size <= SAMPLE_BYTES};
    if (!text.size || !strchr("[({", text.data[0])) return SWR_OK;
    text.size = MIN(text.size, SAMPLE_BYTES);
    swr_status status = sample->whole ? SWR_OK : swr_spell_as_json(text, &spelt, error);
    if (!sample->whole) text.size = spelt.last_cut;
    spelt.json.count = 0;
    PUSH(spelt.json, '[');
    if (status == SWR_OK) status = swr_spell_as_json(text, &spelt, error);
    PUSH(spelt.json, ']');
    if (status == SWR_OK) status = parse(&spelt, 0, &all, error);
    sample->lines = json_array_size(all) > 1;
    sample->value = json_incref(sample->lines ? all : json_array_get(all, 0));
    return status == SWR_ERROR_INPUT ? SWR_OK : status;
}

const json_t *swr_json_member(const json_t *object, const char *keys) {
    for (swr_span rest = swr_span_of(keys), key;
         json_is_object(object) && (key = swr_span_word(&rest)).size;) {
        const json_t *value = json_object_getn(object, key.data, key.size);
        if (value && !json_is_null(value)) return value;
    }
    return NULL;
}

static int append_text(const char *text, size_t size, void *chars) {
    return swr_chars_append(chars, (swr_span){text, size}, NULL) == SWR_OK ? 0 : -1;
}

// NetworkX writes a tuple as a list.
swr_status swr_json_spell(const json_t *value, swr_chars *buffer, swr_span *text, swr_error *error) {
    char digits[SWR_NUMBER_BYTES];
    buffer->count = 0;
    if (json_is_real(value))
        TRY(swr_chars_append(buffer, swr_span_of(swr_format_real(json_real_value(value)).text), error));
    else if (json_integer_value(value) > 0)
        TRY(swr_chars_append(
            buffer, swr_span_between(digits, swr_put_count(digits, (uint64_t)json_integer_value(value))),
            error));
    else if (value && !json_is_string(value) &&
             json_dump_callback(value, append_text, buffer, JSON_ENCODE_ANY) != 0)
        return out_of_memory(error);
    *text = json_is_string(value) ? swr_span_of(json_string_value(value)) : swr_chars_span(buffer);
    return SWR_OK;
}

swr_status swr_json_spell_weight(const swr_json_stream *stream, const json_t *value, swr_chars *buffer,
                                 swr_span *text, swr_error *error) {
    TRY(swr_json_spell(value, buffer, text, error));
    if (stream->spelt.has_tiny && json_is_real(value) && json_real_value(value) == 0)
        *text = swr_span_of("1e-400");
    return SWR_OK;
}
