// An OpenMP barrier waits for every thread, and spins meanwhile, so one thread that has lost its core stalls
// the rest; and an OpenMP runtime ends the process if it cannot have a thread. So the helpers here are plain
// threads, which take their number and their places from OpenMP. They claim tasks from a board, and sleep
// when it stays empty. The caller waits only for tasks that have been claimed, and a child of fork simply
// starts helpers of its own.
#include "support/threads.h"

#include "support/base.h"
#include "support/machine.h"

#include <dlfcn.h>
#include <limits.h>
#include <linux/futex.h>
#include <omp.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { TASK_BITS = 48, SPINS = 128 };
// Under a cap on the address space, the stacks may take one part in so many of it.
enum { STACK_BYTES = 1 << 20, STACK_SHARE = 16 };
// Waking a sleeper takes about 50 microseconds. A thread that waits gives its core to any other that wants
// it.
static const double helper_patience = 1e-3, caller_patience = 1e-4;

typedef struct board board;
typedef struct {
    board *board;
    pthread_t thread;
} helper;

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
    int workers, asked; // the caller is worker 0
    helper helpers[SWR_MAX_THREADS];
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

static void *help(void *context) {
    board *b = ((helper *)context)->board;
    int worker = (int)((helper *)context - b->helpers);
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
    return NULL;
}

static void close_board(void *context) {
    board *b = context;
    atomic_store(&b->closing, 1);
    atomic_fetch_add(&b->posted, 1);
    wake_all(&b->posted);
    for (int i = 1; i < b->workers; i++) pthread_join(b->helpers[i].thread, NULL);
    free(b);
}

static void forget_board(void) {
    free(pthread_getspecific(board_key));
    pthread_setspecific(board_key, NULL);
}

static void set_up(void) {
    has_key =
        pthread_key_create(&board_key, close_board) == 0 && pthread_atfork(NULL, NULL, forget_board) == 0;
    // The helpers sleep in this code, so dlclose must leave it in place.
    Dl_info self;
    if (dladdr(&board_key, &self) && self.dli_fname &&
        !dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE))
        dlerror();
}

// Where OMP_PROC_BIND has bound the caller to one place, a helper would otherwise inherit that.
static void choose_place(pthread_attr_t *attributes, int worker) {
    int places = omp_get_num_places(), ids[CPU_SETSIZE];
    if (places == 0 || omp_get_proc_bind() == omp_proc_bind_false) return;
    int count = omp_get_place_num_procs(worker % places);
    if (count > CPU_SETSIZE) return;
    omp_get_place_proc_ids(worker % places, ids);
    cpu_set_t cores;
    CPU_ZERO(&cores);
    for (int i = 0; i < count; i++) CPU_SET(ids[i], &cores);
    pthread_attr_setaffinity_np(attributes, sizeof cores, &cores);
}

static bool add_helper(board *b) {
    helper *h = &b->helpers[b->workers];
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) return false;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    choose_place(&attributes, b->workers);
    h->board = b;
    bool added = pthread_create(&h->thread, &attributes, help, h) == 0;
    pthread_attr_destroy(&attributes);
    return added;
}

// If a thread cannot be had, the others do its share.
static void add_helpers(board *b, int threads) {
    static const int faults[] = {SIGBUS, SIGSEGV, SIGFPE, SIGILL, SIGPIPE, SIGXFSZ};
    struct rlimit cap;
    b->asked = threads;
    if (getrlimit(RLIMIT_AS, &cap) == 0)
        threads = (int)MIN((rlim_t)threads, cap.rlim_cur / STACK_SHARE / STACK_BYTES);
    // Other signals are for the program's own threads.
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (int i = 0; i < COUNT_OF(faults); i++) sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    while (b->workers < MIN(threads, SWR_MAX_THREADS) && add_helper(b)) b->workers++;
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
    if (b->asked < threads) add_helpers(b, threads);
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

void swr_aside_start(swr_aside *aside, void *(*work)(void *context), void *context) {
    aside->running = pthread_create(&aside->thread, NULL, work, context) == 0;
    if (!aside->running) work(context);
}

void swr_aside_await(swr_aside *aside) {
    if (aside->running) pthread_join(aside->thread, NULL);
    aside->running = false;
}
