#include "support/status.h"

#include "support/base.h"
#include "support/escape.h"

#include <stdarg.h>

const char *swr_version(void) { return SWR_VERSION; }

void swr_error_set(swr_error *error, swr_status status, const char *format, ...) {
    if (!error) return;
    char raw[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    error->status = status;
    swr_escape_terminal(raw, error->message, sizeof error->message);
}

void swr_error_prefix(swr_error *error, const char *format, ...) {
    if (!error) return;
    char prefix[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    swr_error_set(error, error->status, "%s%s", prefix, error->message);
}

static swr_status check_size(size_t given, size_t known, swr_error *error) {
    if (given <= sizeof(size_t) || given > known)
        return REFUSE("a struct gives its size as %zu bytes, and this library knows %zu; start from its "
                      "_INIT macro, and use a library as new as the header",
                      given, known);
    return SWR_OK;
}

swr_status swr_options_adopt(const void *given, void *defaults, swr_error *error) {
    if (!given) return SWR_OK;
    size_t size = *(const size_t *)given;
    TRY(check_size(size, *(size_t *)defaults, error));
    memcpy((size_t *)defaults + 1, (const size_t *)given + 1, size - sizeof size);
    return SWR_OK;
}

swr_status swr_struct_deliver(const void *full, void *given, swr_error *error) {
    if (!given) return REFUSE("the struct to fill is NULL");
    size_t size = *(size_t *)given;
    TRY(check_size(size, *(const size_t *)full, error));
    memcpy((size_t *)given + 1, (const size_t *)full + 1, size - sizeof size);
    return SWR_OK;
}

swr_status swr_report_progress(swr_progress_callback callback, void *user_data, swr_progress progress,
                               swr_error *error) {
    if (callback && !callback(&progress, user_data))
        return FAIL(SWR_CANCELLED, "cancelled while %s", progress.phase);
    return SWR_OK;
}
