// The CUDA runtime calls that the plug-ins make. Device memory starts poisoned, ends at a guard page, and can
// be touched only while queued work runs, which is as late as the rules allow.
#include "tests/emulator/emulator.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { MOST_BLOCKS = 1024, MOST_STREAMS = 64, ALIGNMENT = 16, POISON = 0xff };

#define CALL                                                                                                 \
    if (emulator_fails()) return cudaErrorUnknown

typedef struct {
    char *pages, *data;
    size_t page_bytes, bytes;
    bool pinned;
} block;

typedef struct operation {
    struct operation *next;
    void (*run)(void *closure);
    struct CUstream_st *awaited;
    int64_t awaited_count;
    _Alignas(16) char closure[];
} operation;

struct CUstream_st {
    operation *first, *last;
    int64_t queued, done, card;
    bool exists;
};

struct CUevent_st {
    cudaStream_t stream;
    int64_t count;
    double seconds;
};

swr_emulator_state swr_emulator = {.cards = 1,
                                   .current = -1,
                                   .processors = 1,
                                   .cache_bytes = 4 << 20,
                                   .seed = 1,
                                   .most_pinned = INT64_MAX,
                                   .capability = 75,
                                   .driver = CUDART_VERSION,
                                   .memory = (int64_t)8 << 30};
static block blocks[MOST_BLOCKS];
static int block_count;
static struct CUstream_st streams[MOST_STREAMS];

static void read_setting(const char *name, int64_t *value) {
    const char *text = getenv(name);
    if (text) *value = strtoll(text, NULL, 10);
}

__attribute__((constructor)) static void read_settings(void) {
    read_setting("SWARMRANK_EMULATED_CARDS", &swr_emulator.cards);
    read_setting("SWARMRANK_EMULATED_MEMORY", &swr_emulator.memory);
    read_setting("SWARMRANK_EMULATED_CAPABILITY", &swr_emulator.capability);
    read_setting("SWARMRANK_EMULATED_DRIVER", &swr_emulator.driver);
    read_setting("SWARMRANK_EMULATED_FAIL", &swr_emulator.fail_at);
    read_setting("SWARMRANK_EMULATED_CORRUPT", &swr_emulator.corrupt);
}

void emulator_fault(const char *message) {
    if (!*swr_emulator.fault) snprintf(swr_emulator.fault, sizeof swr_emulator.fault, "%s", message);
}

bool emulator_fails(void) { return ++swr_emulator.calls == swr_emulator.fail_at; }

cudaError_t cudaGetLastError(void) {
    cudaError_t last = (cudaError_t)swr_emulator.last_error;
    swr_emulator.last_error = cudaSuccess;
    return last;
}

const char *cudaGetErrorString(cudaError_t error) {
    return *swr_emulator.fault                  ? swr_emulator.fault
           : error == cudaErrorMemoryAllocation ? "out of memory"
                                                : "emulated failure";
}

static block *block_of(const void *data, size_t bytes, bool pinned) {
    for (block *b = blocks; b < blocks + block_count; b++)
        if (b->pinned == pinned && (const char *)data >= b->data &&
            (const char *)data + bytes <= b->data + b->bytes)
            return b;
    return NULL;
}

bool emulator_holds(const void *data, size_t bytes) { return block_of(data, bytes, false) != NULL; }

static void protect(int access) {
    for (block *b = blocks; b < blocks + block_count; b++)
        if (!b->pinned) mprotect(b->pages, b->page_bytes, access);
}

static operation *append(cudaStream_t stream, size_t size) {
    operation *made = calloc(1, sizeof *made + size);
    if (!made || !stream || !stream->exists) abort();
    if (stream->card != swr_emulator.current) emulator_fault("work is queued while its card is not current");
    *(stream->first ? &stream->last->next : &stream->first) = made;
    stream->queued++;
    return stream->last = made;
}

void emulator_queue(cudaStream_t stream, void (*run)(void *closure), const void *closure, size_t size) {
    operation *made = append(stream, size);
    made->run = run;
    memcpy(made->closure, closure, size);
}

// An awaited stream goes on as far as it can, so that work which should have waited for us overtakes us.
static void run_until(cudaStream_t stream, int64_t count, bool eager) {
    for (operation *next; (next = stream->first);) {
        bool blocked = next->awaited && next->awaited->done < next->awaited_count;
        if (stream->done >= count && (blocked || !eager)) return;
        if (blocked) run_until(next->awaited, next->awaited_count, true);
        if (next->run && !*swr_emulator.fault) next->run(next->closure);
        stream->first = next->next;
        stream->done++;
        free(next);
    }
}

static double processor_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static cudaError_t finish(cudaStream_t stream, int64_t count) {
    if (stream->done < count) {
        swr_emulator.seconds -= processor_seconds();
        protect(PROT_READ | PROT_WRITE);
        run_until(stream, count, false);
        protect(PROT_NONE);
        swr_emulator.seconds += processor_seconds();
    }
    return *swr_emulator.fault ? cudaErrorLaunchFailure : cudaSuccess;
}

static void finish_all(void) {
    for (int i = 0; i < MOST_STREAMS; i++) finish(&streams[i], streams[i].queued);
}

static cudaError_t allocate(void **data, size_t bytes, bool pinned) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE), aligned = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT,
           page_bytes = (aligned + page - 1) / page * page;
    int64_t *in_use = pinned ? &swr_emulator.pinned_bytes : &swr_emulator.bytes_in_use;
    if (emulator_fails()) return swr_emulator.last_error = cudaErrorUnknown;
    if (block_count == MOST_BLOCKS ||
        *in_use + (int64_t)bytes > (pinned ? swr_emulator.most_pinned : swr_emulator.memory))
        return swr_emulator.last_error = cudaErrorMemoryAllocation;
    char *mapping = mmap(NULL, page_bytes + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) return cudaErrorMemoryAllocation;
    block made = {mapping + page, mapping + page + page_bytes - aligned, page_bytes, bytes, pinned};
    emulator_require_context();
    double start = processor_seconds();
    mprotect(made.pages, page_bytes, PROT_READ | PROT_WRITE);
    memset(made.pages, POISON, page_bytes);
    if (!pinned) mprotect(made.pages, page_bytes, PROT_NONE);
    if (!pinned) swr_emulator.seconds += processor_seconds() - start;
    blocks[block_count++] = made;
    *in_use += (int64_t)bytes;
    if (swr_emulator.bytes_in_use > swr_emulator.peak_bytes)
        swr_emulator.peak_bytes = swr_emulator.bytes_in_use;
    swr_emulator.live_objects++;
    *data = made.data;
    return cudaSuccess;
}

static cudaError_t release(void *data, bool pinned) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    finish_all();
    block *b = block_of(data, 0, pinned);
    if (!b || b->data != data) abort();
    emulator_require_context();
    double start = processor_seconds();
    mprotect(b->pages, b->page_bytes, PROT_READ);
    for (const char *at = b->pages; at < b->pages + b->page_bytes;
         at = at + 1 == b->data ? b->data + b->bytes : at + 1)
        if ((at < b->data || at >= b->data + b->bytes) && (uint8_t)*at != POISON)
            emulator_fault("something was written outside an allocation");
    munmap(b->pages - page, b->page_bytes + 2 * page);
    if (!pinned) swr_emulator.seconds += processor_seconds() - start;
    *(pinned ? &swr_emulator.pinned_bytes : &swr_emulator.bytes_in_use) -= (int64_t)b->bytes;
    swr_emulator.live_objects--;
    *b = blocks[--block_count];
    return cudaSuccess;
}

cudaError_t cudaMalloc(void **data, size_t bytes) { return allocate(data, bytes, false); }
cudaError_t cudaMallocHost(void **data, size_t bytes) { return allocate(data, bytes, true); }
cudaError_t cudaFree(void *data) { return release(data, false); }
cudaError_t cudaFreeHost(void *data) { return release(data, true); }

typedef struct {
    void *to;
    const void *from; // NULL: fill with `value`
    size_t bytes;
    int value;
    bool corrupts;
} transfer;

static void run_transfer(void *closure) {
    const transfer *t = closure;
    if (!t->from)
        memset(t->to, t->value, t->bytes);
    else
        memcpy(t->to, t->from, t->bytes);
    if (t->corrupts) *(double *)t->to += 1e-5;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, enum cudaMemcpyKind kind,
                            cudaStream_t stream) {
    CALL;
    bool up = kind == cudaMemcpyHostToDevice, down = kind == cudaMemcpyDeviceToHost;
    if (bytes == 0) return cudaSuccess;
    if (emulator_holds(to, bytes) == down || emulator_holds(from, bytes) == up) return cudaErrorInvalidValue;
    // Even pageable memory is read only when the copy runs, since nothing promises more.
    transfer t = {to, from, bytes, 0, swr_emulator.corrupt && down && block_of(to, bytes, true)};
    emulator_queue(stream, run_transfer, &t, sizeof t);
    swr_emulator.bytes_to_device += up ? (int64_t)bytes : 0;
    swr_emulator.bytes_to_host += down ? (int64_t)bytes : 0;
    return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *to, int value, size_t bytes, cudaStream_t stream) {
    CALL;
    if (!emulator_holds(to, bytes)) return cudaErrorInvalidValue;
    emulator_queue(stream, run_transfer, &(transfer){to, NULL, bytes, value}, sizeof(transfer));
    return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags) {
    (void)flags;
    CALL;
    for (int i = 0; i < MOST_STREAMS; i++) {
        if (streams[i].exists) continue;
        *stream = &streams[i];
        streams[i].exists = true;
        streams[i].card = swr_emulator.current;
        emulator_require_context();
        swr_emulator.live_objects++;
        return cudaSuccess;
    }
    return cudaErrorMemoryAllocation;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    finish(stream, stream->queued);
    stream->exists = false;
    swr_emulator.live_objects--;
    return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    swr_emulator.waits++;
    cudaError_t result = finish(stream, stream->queued);
    CALL;
    return result;
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned flags) {
    (void)flags;
    CALL;
    if (!(*event = calloc(1, sizeof **event))) abort();
    swr_emulator.live_objects++;
    return cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
    if (event->stream) finish(event->stream, event->count);
    free(event);
    swr_emulator.live_objects--;
    return cudaSuccess;
}

static void stamp(void *closure) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    (*(cudaEvent_t *)closure)->seconds = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    CALL;
    emulator_queue(stream, stamp, &event, sizeof(cudaEvent_t));
    event->stream = stream;
    event->count = stream->queued;
    return cudaSuccess;
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags) {
    (void)flags;
    CALL;
    operation *made = append(stream, 0);
    made->awaited = event->stream;
    made->awaited_count = event->count;
    return cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    CALL;
    swr_emulator.waits++;
    return finish(event->stream, event->count);
}

cudaError_t cudaEventElapsedTime(float *milliseconds, cudaEvent_t start, cudaEvent_t end) {
    CALL;
    if (start->stream->done < start->count || end->stream->done < end->count) return cudaErrorNotReady;
    *milliseconds = (float)(1e3 * (end->seconds - start->seconds));
    return cudaSuccess;
}
