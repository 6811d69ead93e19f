// An OpenMP barrier waits for every thread, and spins meanwhile, so one thread that has lost its core stalls
// the rest. Here the caller is in no OpenMP team. Its helpers are one, in a single long parallel region that
// a host thread opens; they claim tasks from a board, and sleep when it stays empty. The caller waits only
// for tasks that have been claimed, and a child of fork simply starts helpers of its own.
#include "support/threads.h"

#include "support/base.h"
#include "support/machine.h"

#include <dlfcn.h>
#include <limits.h>
#include <linux/futex.h>
#include <omp.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { TASK_BITS = 48, RANGES_A_THREAD = 8, SPINS = 128, MOST_TEAMS = 16 };
// Waking a sleeper takes about 50 microseconds. A thread that waits gives its core to any other that wants
// it.
static const double helper_patience = 1e-3, caller_patience = 1e-4;

typedef struct board board;
typedef struct {
    board *board;
    pthread_t host;
    int first_worker, size;
} team;

struct board {
    _Alignas(64) _Atomic uint64_t tickets; // the job's threads above, and its unclaimed tasks below
    swr_task task;
    void *context;
    int64_t count;
    _Alignas(64) _Atomic int64_t unfinished;
    _Atomic int64_t failed_index;
    _Alignas(64) atomic_int posted, sleepers, caller_sleeps, closing;
    pthread_mutex_t failure_lock;
    swr_error failure;
    int workers, team_count;
    team teams[MOST_TEAMS];
};

static pthread_key_t board_key;
static bool has_key;
static _Thread_local bool in_task;

static void sleep_on(atomic_int *word, int value) { syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, 0); }
static void wake_all(atomic_int *word) { syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX); }

typedef struct {
    int spins;
    double deadline;
} wait;

// One moment of waiting awake; false once it is time to sleep.
static bool linger(wait *w, double patience) {
    if (w->spins++ < SPINS) {
#ifdef __x86_64__
        __builtin_ia32_pause();
#endif
        return true;
    }
    if (!w->deadline) w->deadline = swr_seconds() + patience;
    sched_yield();
    return swr_seconds() < w->deadline;
}

static int64_t open_tasks(uint64_t tickets, int worker) {
    return (uint64_t)worker < tickets >> TASK_BITS ? (int64_t)(tickets & (((uint64_t)1 << TASK_BITS) - 1))
                                                   : 0;
}

// The job may be read only after a claim, which keeps it from ending.
static bool take_task(board *b, int worker) {
    uint64_t tickets = atomic_load(&b->tickets);
    do {
        if (!open_tasks(tickets, worker)) return false;
    } while (!atomic_compare_exchange_weak(&b->tickets, &tickets, tickets - 1));
    int64_t index = b->count - open_tasks(tickets, worker);
    swr_error own;
    if (index < atomic_load(&b->failed_index) && b->task(b->context, index, worker, &own) != SWR_OK) {
        pthread_mutex_lock(&b->failure_lock);
        if (index < atomic_load(&b->failed_index)) {
            atomic_store(&b->failed_index, index);
            b->failure = own;
        }
        pthread_mutex_unlock(&b->failure_lock);
    }
    if (atomic_fetch_sub(&b->unfinished, 1) == 1 && atomic_exchange(&b->caller_sleeps, 0))
        wake_all(&b->caller_sleeps);
    return true;
}

static void help(board *b, int worker) {
    in_task = true;
    for (wait w = {0}; !atomic_load(&b->closing);) {
        if (take_task(b, worker)) {
            w = (wait){0};
        } else if (!linger(&w, helper_patience)) {
            int seen = atomic_load(&b->posted);
            atomic_fetch_add(&b->sleepers, 1);
            if (!open_tasks(atomic_load(&b->tickets), worker) && !atomic_load(&b->closing))
                sleep_on(&b->posted, seen);
            atomic_fetch_sub(&b->sleepers, 1);
        }
    }
}

// The host is the team's thread 0, and only sleeps: where threads are bound, it has the caller's core.
static void *host_team(void *context) {
    const team *t = context;
#pragma omp parallel num_threads(t->size + 1)
    if (omp_get_thread_num() > 0)
        help(t->board, t->first_worker + omp_get_thread_num() - 1);
    else
        while (!atomic_load(&t->board->closing)) sleep_on(&t->board->closing, 0);
    return NULL;
}

static void close_board(void *context) {
    board *b = context;
    atomic_store(&b->closing, 1);
    atomic_fetch_add(&b->posted, 1);
    wake_all(&b->posted);
    wake_all(&b->closing);
    for (int i = 0; i < b->team_count; i++) pthread_join(b->teams[i].host, NULL);
    free(b);
}

static void forget_board(void) {
    free(pthread_getspecific(board_key));
    pthread_setspecific(board_key, NULL);
}

static void set_up(void) {
    has_key =
        pthread_key_create(&board_key, close_board) == 0 && pthread_atfork(NULL, NULL, forget_board) == 0;
    // The helpers sleep in this code, so dlclose must leave it, and the OpenMP runtime, in place.
    Dl_info self;
    if (dladdr(&board_key, &self) && self.dli_fname &&
        !dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE))
        dlerror();
}

// If a thread cannot be had, the others do its share.
static void add_team(board *b, int threads) {
    static const int faults[] = {SIGBUS, SIGSEGV, SIGFPE, SIGILL, SIGPIPE, SIGXFSZ};
    team *t = &b->teams[b->team_count];
    // Growing by at least a half, the teams are enough for the most threads that can be asked for.
    *t = (team){b, .first_worker = b->workers, .size = MAX(threads - b->workers, b->workers / 2)};
    // Other signals are for the program's own threads.
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (int i = 0; i < COUNT_OF(faults); i++) sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    if (pthread_create(&t->host, NULL, host_team, t) == 0) {
        b->team_count++;
        b->workers += t->size;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

// Each calling thread has its own, as it would have its own OpenMP team.
static board *own_board(int threads) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_up);
    if (!has_key) return NULL;
    board *b = pthread_getspecific(board_key);
    if (!b) {
        if (!(b = swr_allocate(1, sizeof *b, NULL))) return NULL;
        *b = (board){.failure_lock = PTHREAD_MUTEX_INITIALIZER, .workers = 1};
        if (pthread_setspecific(board_key, b) != 0) {
            free(b);
            return NULL;
        }
    }
    if (b->workers < threads && b->team_count < MOST_TEAMS) add_team(b, threads);
    return b;
}

swr_status swr_run_tasks(int threads, int64_t count, swr_task task, void *context, swr_error *error) {
    board *b = threads > 1 && count > 1 && !in_task ? own_board(threads) : NULL;
    if (!b) {
        for (int64_t index = 0; index < count; index++) TRY(task(context, index, 0, error));
        return SWR_OK;
    }
    b->task = task;
    b->context = context;
    b->count = count;
    atomic_store_explicit(&b->failed_index, count, memory_order_relaxed);
    atomic_store_explicit(&b->unfinished, count, memory_order_relaxed);
    atomic_store(&b->tickets, (uint64_t)threads << TASK_BITS | (uint64_t)count);
    if (atomic_load(&b->sleepers)) {
        atomic_fetch_add(&b->posted, 1);
        wake_all(&b->posted);
    }
    in_task = true;
    while (take_task(b, 0)) {
    }
    in_task = false;
    for (wait w = {0}; atomic_load(&b->unfinished);) {
        if (linger(&w, caller_patience)) continue;
        atomic_store(&b->caller_sleeps, 1);
        if (atomic_load(&b->unfinished)) sleep_on(&b->caller_sleeps, 1);
    }
    return atomic_load(&b->failed_index) < count ? swr_error_forward(&b->failure, error) : SWR_OK;
}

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

void swr_aside_start(swr_aside *aside, void *(*work)(void *context), void *context) {
    aside->running = pthread_create(&aside->thread, NULL, work, context) == 0;
    if (!aside->running) work(context);
}

void swr_aside_await(swr_aside *aside) {
    if (aside->running) pthread_join(aside->thread, NULL);
    aside->running = false;
}
