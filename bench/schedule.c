// Runs the command on one thread, times each of its tasks, and works out what a schedule on more threads
// would take: `schedule rank GRAPH --threads 32`. It is a simulation: threads that never wait for memory or a
// lock.
#include "host/cli/session.h"
#include "support/machine.h"

static double task_seconds, scheduled_seconds;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
swr_status __wrap_swr_run_tasks(int threads, int64_t count, swr_task task, void *context, swr_error *error);

// Each task goes to the thread that is free first, as it would.
swr_status __wrap_swr_run_tasks(int threads, int64_t count, swr_task task, void *context, swr_error *error) {
    static bool in_task;
    double busy[SWR_MAX_THREADS] = {0}, longest = 0;
    bool nested = in_task;
    swr_status status = SWR_OK;
    in_task = true;
    for (int64_t index = 0; index < count && status == SWR_OK; index++) {
        int worker = 0;
        for (int other = 1; !nested && other < threads; other++)
            if (busy[other] < busy[worker]) worker = other;
        double start = swr_seconds();
        status = task(context, index, worker, error);
        double seconds = swr_seconds() - start;
        busy[worker] += seconds;
        longest = fmax(longest, busy[worker]);
        if (!nested) task_seconds += seconds;
    }
    in_task = nested;
    if (!nested) scheduled_seconds += longest;
    return status;
}
// NOLINTEND(bugprone-reserved-identifier)

int main(int argc, char **argv) {
    double start = swr_seconds();
    int status = swr_command_main(argc, argv, swr_read_arguments);
    double whole = swr_seconds() - start, serial = whole - task_seconds;
    printf("{\"seconds\": %.4f, \"serial_share\": %.4f, \"simulated_speedup\": %.2f}\n", whole,
           serial / whole, whole / (serial + scheduled_seconds));
    return status;
}
