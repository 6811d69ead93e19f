// A block's threads are fibers that meet at barriers and warp operations. Each warp runs as far as it can
// before the next, in a seeded order, so a missing barrier changes the answer.
#include "tests/emulator/emulator.h"

#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

enum { WARP = 32, MOST_THREADS = 1024, STACK_BYTES = (64 << 10) + 320, MOST_PARAMETER_BYTES = 4096 + 8 };

#ifdef __x86_64__
// swapcontext would make a system call at every switch.
typedef void *context;
void emulator_switch(context *from, const context *to);
__asm__(".text\n.hidden emulator_switch\n.globl emulator_switch\nemulator_switch:\n"
        "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
        "mov %rsp, (%rdi); mov (%rsi), %rsp\n"
        "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp; pop %rax; jmp *%rax\n");

static void make_context(context *made, char *stack, void (*entry)(void)) {
    void **top = (void **)(stack + STACK_BYTES) - 2;
    memcpy(top, &entry, sizeof entry);
    *made = top - 6;
}
#else
typedef ucontext_t context;
#define emulator_switch swapcontext

static void make_context(context *made, char *stack, void (*entry)(void)) {
    getcontext(made);
    made->uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_BYTES};
    makecontext(made, entry, 0);
}
#endif

typedef struct {
    context saved;
    int operation, line;
    unsigned mask;
    uint64_t value;
    uint64_t met[WARP];
} fiber;

typedef struct {
    unsigned ready, exchanging, at_barrier, exited;
    int64_t gathers, carries;
} warp;

typedef struct {
    unsigned blocks, threads;
    void (*thread)(void *closure);
    _Alignas(16) char closure[MOST_PARAMETER_BYTES];
} launch;

emulated_index threadIdx, blockIdx, blockDim, gridDim;
static fiber fibers[MOST_THREADS];
static warp warps[MOST_THREADS / WARP];
static _Alignas(64) char stacks[MOST_THREADS][STACK_BYTES];
static context scheduler;
static launch *running;
// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's names
extern char __start_emulated_shared[] __attribute__((weak)), __stop_emulated_shared[] __attribute__((weak));

static unsigned random_below(unsigned limit) {
    swr_emulator.seed = swr_emulator.seed * 6364136223846793005u + 1442695040888963407u;
    return (unsigned)(swr_emulator.seed >> 33) % limit;
}

// Place `step` in an order that starts anywhere and runs either way; `order` is below twice the count.
static unsigned in_order(unsigned step, unsigned order, unsigned count) {
    return (order / 2 + (order % 2 ? count - step : step)) % count;
}

static void yield(unsigned *reason) {
    *reason |= 1u << threadIdx.x % WARP;
    emulator_switch(&fibers[threadIdx.x].saved, &scheduler);
}

static void enter(void) {
    running->thread(running->closure);
    yield(&warps[threadIdx.x / WARP].exited);
}

void emulator_count_gather(void) { warps[threadIdx.x / WARP].gathers++; }

void emulator_count_carry(void) { warps[threadIdx.x / WARP].carries++; }

void emulator_barrier(int line) {
    fibers[threadIdx.x].line = line;
    yield(&warps[threadIdx.x / WARP].at_barrier);
}

const uint64_t *emulator_exchange(unsigned mask, int operation, uint64_t value) {
    fiber *self = &fibers[threadIdx.x];
    if (!(mask >> threadIdx.x % WARP & 1))
        emulator_fault("a lane is not in the mask of its own warp operation");
    self->mask = mask;
    self->operation = operation;
    self->value = value;
    yield(&warps[threadIdx.x / WARP].exchanging);
    return fibers[threadIdx.x / WARP * WARP + (unsigned)__builtin_ctz(mask)].met;
}

// Releases one group whose lanes have all come to the same operation.
static void complete_exchange(warp *w, fiber *lanes) {
    for (unsigned rest = w->exchanging; rest; rest &= rest - 1) {
        fiber *first = &lanes[__builtin_ctz(rest)];
        bool whole = (first->mask & ~w->exchanging) == 0;
        for (unsigned others = first->mask; whole && others; others &= others - 1) {
            const fiber *other = &lanes[__builtin_ctz(others)];
            whole = other->mask == first->mask && other->operation == first->operation;
        }
        if (!whole) continue;
        for (int lane = 0; lane < WARP; lane++) first->met[lane] = lanes[lane].value;
        w->exchanging &= ~first->mask;
        w->ready = first->mask;
        return;
    }
    if (w->exchanging) emulator_fault("a warp operation waits for a lane in its mask that never comes");
}

static void run_warp(unsigned number) {
    warp *w = &warps[number];
    while (w->ready && !*swr_emulator.fault) {
        unsigned ready = w->ready, order = random_below(2 * WARP);
        w->ready = 0;
        for (unsigned step = 0; step < WARP; step++) {
            unsigned lane = in_order(step, order, WARP);
            threadIdx.x = number * WARP + lane;
            if (ready >> lane & 1) emulator_switch(&scheduler, &fibers[threadIdx.x].saved);
        }
        if (!*swr_emulator.fault) complete_exchange(w, fibers + (size_t)number * WARP);
    }
}

static void run_block(void) {
    unsigned threads = blockDim.x, count = (threads + WARP - 1) / WARP;
    if (__start_emulated_shared)
        memset(__start_emulated_shared, 0xff, (size_t)(__stop_emulated_shared - __start_emulated_shared));
    memset(warps, 0, sizeof warps);
    for (unsigned i = 0; i < threads; i++) {
        make_context(&fibers[i].saved, stacks[i], enter);
        warps[i / WARP].ready |= 1u << i % WARP;
    }
    for (unsigned waiting = threads; waiting && !*swr_emulator.fault;) {
        for (unsigned step = 0, order = random_below(2 * count); step < count; step++)
            run_warp(in_order(step, order, count));
        waiting = 0;
        for (unsigned i = 0; i < count; i++) {
            waiting += (unsigned)__builtin_popcount(warps[i].at_barrier);
            warps[i].ready = warps[i].at_barrier;
            warps[i].at_barrier = 0;
        }
        for (unsigned i = 0; waiting && i < threads; i++)
            if (waiting != threads || fibers[i].line != fibers[0].line)
                emulator_fault("not all of a block's threads reach the same barrier");
    }
}

static void run_launch(void *closure) {
    running = closure;
    gridDim.x = running->blocks;
    blockDim.x = running->threads;
    int64_t busiest = 0;
    for (unsigned step = 0, order = random_below(2 * gridDim.x); step < gridDim.x && !*swr_emulator.fault;
         step++) {
        blockIdx.x = in_order(step, order, gridDim.x);
        run_block();
        for (const warp *w = warps; w < warps + MOST_THREADS / WARP; w++) {
            swr_emulator.gathers += w->gathers;
            if (w->carries > swr_emulator.longest_chain) swr_emulator.longest_chain = w->carries;
            if (w->gathers > busiest) busiest = w->gathers;
        }
    }
    swr_emulator.busiest_gathers += busiest;
}

cudaError_t emulator_launch(const cudaLaunchConfig_t *config, void (*thread)(void *closure),
                            const void *closure, size_t size) {
    launch queued = {config->gridDim.x, config->blockDim.x, thread};
    if (emulator_fails()) return cudaErrorLaunchFailure;
    if (queued.blocks < 1 || queued.blocks > INT32_MAX || queued.threads < 1 ||
        queued.threads > MOST_THREADS || size > sizeof queued.closure ||
        config->gridDim.y * config->gridDim.z * config->blockDim.y * config->blockDim.z != 1)
        return cudaErrorInvalidConfiguration;
    memcpy(queued.closure, closure, size);
    swr_emulator.launches++;
    emulator_queue(config->stream, run_launch, &queued, sizeof queued);
    return cudaSuccess;
}
