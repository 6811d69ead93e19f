#include "formats/source/json_text.h"

typedef struct {
    swr_text *text;
    swr_error error;
    bool in_string, escaped, has_tiny;
    size_t mended; // how much of `rest` has been
} feed;

// No token but a string can span two blocks.
static void mend(feed *f) {
    swr_text *text = f->text;
    char *at = text->current.data + (text->rest.data - text->current.data);
    for (const char *end = at + (f->mended = text->rest.size); at < end; at++) {
        bool escaped = f->escaped;
        f->escaped = !escaped && *at == '\\';
        f->in_string ^= !escaped && *at == '"';
        if (f->in_string) continue;
        f->has_tiny |=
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

static size_t give(void *buffer, size_t size, void *context) {
    feed *f = context;
    if (swr_text_refill(f->text, &f->error) != SWR_OK) return (size_t)-1;
    if (!f->mended && f->text->rest.size) mend(f);
    size = MIN(size, f->text->rest.size);
    if (size) memcpy(buffer, f->text->rest.data, size);
    swr_text_skip(f->text, size);
    f->mended -= size;
    return size;
}

swr_status swr_load_json(swr_text *text, size_t flags, json_t **root, bool *has_tiny, swr_error *error) {
    feed f = {text};
    json_error_t problem;
    *root = json_load_callback(give, &f, flags, &problem);
    *has_tiny = f.has_tiny;
    TRY(swr_error_forward(&f.error, error));
    text->line = *root ? 0 : MAX(problem.line, 0);
    if (*root) return SWR_OK;
    if (json_error_code(&problem) == json_error_out_of_memory || !*problem.text)
        return FAIL(SWR_ERROR_MEMORY, "out of memory while parsing JSON");
    bool ends =
        json_error_code(&problem) == json_error_premature_end_of_input ||
        (text->ended && !text->rest.size && json_error_code(&problem) != json_error_end_of_input_expected);
    return REFUSE("it is not valid JSON: %s%s", problem.text,
                  ends ? "; it may be truncated or cut short" : "");
}
