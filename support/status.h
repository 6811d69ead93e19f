// Failure reporting. The macros expect an `error` in scope, as every fallible function has.
#pragma once
#include "swarmrank.h"

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

// Control characters are escaped, so a message that quotes a file is harmless on a terminal.
PRINTF_LIKE(3) void swr_error_set(swr_error *error, swr_status status, const char *format, ...);
PRINTF_LIKE(2) void swr_error_prefix(swr_error *error, const char *format, ...);

#define FAIL(status, ...) (swr_error_set(error, status, __VA_ARGS__), (status))
#define REFUSE(...) FAIL(SWR_ERROR_INPUT, __VA_ARGS__)
#define TRY(call)                                                                                            \
    do {                                                                                                     \
        swr_status tried = (call);                                                                           \
        if (tried != SWR_OK) return tried;                                                                   \
    } while (0)

// Passes a worker's failure on to the caller.
static inline swr_status swr_error_forward(const swr_error *from, swr_error *error) {
    if (error && from->status != SWR_OK) *error = *from;
    return from->status;
}

// Lays the caller's options, which may come from an older header, over the defaults.
swr_status swr_options_adopt(const void *given, void *defaults, swr_error *error);
// The reverse: fills as much of a caller's sized struct as the caller knows.
swr_status swr_struct_deliver(const void *full, void *given, swr_error *error);

swr_status swr_report_progress(swr_progress_callback callback, void *user_data, swr_progress progress,
                               swr_error *error);
