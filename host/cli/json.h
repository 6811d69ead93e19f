// JSON, written as it comes, so that millions of ranks need no tree in memory. In a list, the key is NULL.
#pragma once
#include "host/cli/cli.h"

typedef struct {
    swr_output *output;
    int depth;
    bool follows; // something stands before the next value
} swr_json;

static inline void swr_json_key(swr_json *json, const char *key) {
    if (json->follows) swr_put_char(json->output, ',');
    // A line for each field of the outer object, and for each item of a list.
    if (json->depth == 1 || (json->depth && !key))
        swr_put_format(json->output, "\n%*s", json->depth, "");
    else if (json->follows)
        swr_put_char(json->output, ' ');
    if (key) swr_put_format(json->output, "\"%s\": ", key);
    json->follows = true;
}

static inline void swr_json_open(swr_json *json, const char *key, char bracket) {
    swr_json_key(json, key);
    swr_put_char(json->output, bracket);
    json->depth++;
    json->follows = false;
}

static inline void swr_json_close(swr_json *json, char bracket) {
    json->follows = true;
    if (--json->depth == 0)
        swr_put_format(json->output, "\n%c\n", bracket);
    else
        swr_put_char(json->output, bracket);
}

// NULL is null.
static inline void swr_json_text(swr_json *json, const char *key, const char *text) {
    swr_json_key(json, key);
    if (text)
        swr_put_json(json->output, text);
    else
        swr_put_text(json->output, "null");
}

// What is not finite is null.
static inline void swr_json_number(swr_json *json, const char *key, double value) {
    swr_json_key(json, key);
    if (isfinite(value))
        swr_put_number(json->output, value);
    else
        swr_put_text(json->output, "null");
}

static inline void swr_json_integer(swr_json *json, const char *key, int64_t value) {
    swr_json_key(json, key);
    swr_put_integer(json->output, value);
}

static inline void swr_json_flag(swr_json *json, const char *key, bool value) {
    swr_json_key(json, key);
    swr_put_text(json->output, value ? "true" : "false");
}
