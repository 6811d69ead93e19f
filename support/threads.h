// Work on several threads. The caller posts numbered tasks and takes them itself, beside whichever of its
// helpers have a core just then. So results must not depend on who takes which task.
#pragma once
#include "support/status.h"

#include <pthread.h>

// `worker` is below the job's `threads`, and no two tasks that run at once have the same: it picks scratch.
typedef swr_status (*swr_task)(void *context, int64_t index, int worker, swr_error *error);
// Tasks start in order. Of several failures the lowest-numbered is reported, and later tasks may be skipped.
// A job that is posted from within a task runs on that thread alone.
swr_status swr_run_tasks(int threads, int64_t count, swr_task task, void *context, swr_error *error);

typedef void (*swr_range_work)(void *context, int64_t first, int64_t end);
// Covers [0, count) with ranges.
void swr_run_ranges(int threads, int64_t count, swr_range_work work, void *context);

// One piece of work on a thread of its own; or at once, if there is no thread to be had.
typedef struct {
    pthread_t thread;
    bool running;
} swr_aside;
void swr_aside_start(swr_aside *aside, void *(*work)(void *context), void *context);
// Accepts one that is zeroed, or was awaited before.
void swr_aside_await(swr_aside *aside);
