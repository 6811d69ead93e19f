// Ranges of items as tasks.
#include "support/base.h"

enum { RANGES_A_THREAD = 8 };

typedef struct {
    swr_range_work work;
    void *context;
    int64_t count, ranges;
} range_job;

static swr_status run_range(void *context, int64_t index, UNUSED int worker, UNUSED swr_error *error) {
    const range_job *job = context;
    job->work(job->context, swr_share_start(job->count, index, job->ranges),
              swr_share_start(job->count, index + 1, job->ranges));
    return SWR_OK;
}

void swr_run_ranges(int threads, int64_t count, swr_range_work work, void *context) {
    range_job job = {work, context, count, MIN(count, threads > 1 ? threads * RANGES_A_THREAD : 1)};
    swr_run_tasks(threads, job.ranges, run_range, &job, NULL);
}
