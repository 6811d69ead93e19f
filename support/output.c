#include "support/output.h"

#include "support/base.h"
#include "support/machine.h"
#include "support/number.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

enum { BUFFER_BYTES = 1 << 16, SYNC_BYTES = 2 << 20, RAW_DEFLATE = -15, IN_MEMORY = -1 };

static swr_status copy_text(const char *text, char **copy, swr_error *error) {
    NEW(*copy, (int64_t)strlen(text) + 1);
    memcpy(*copy, text, strlen(text) + 1);
    return SWR_OK;
}

static swr_status cannot_write(const char *name, int cause, swr_error *error) {
    if (cause == ENOMEM) return FAIL(SWR_ERROR_MEMORY, "out of memory while writing %s", name);
    return FAIL(SWR_ERROR_IO, "cannot write %s: %s", name, strerror(cause));
}

swr_status swr_output_attach(swr_output *output, int file, const char *name, swr_error *error) {
    *output = (swr_output){.file = file};
    NEW(output->buffer, BUFFER_BYTES);
    output->capacity = BUFFER_BYTES;
    return copy_text(name, &output->name, error);
}

swr_status swr_output_to_memory(swr_output *output, swr_error *error) {
    return swr_output_attach(output, IN_MEMORY, "text", error);
}

static swr_status name_temporary(swr_output *output, swr_error *error) {
    char folder[PATH_MAX], name[PATH_MAX + 40];
    snprintf(folder, sizeof folder, "%s", output->target);
    snprintf(name, sizeof name, "%s/.swarmrank-%016" PRIx64, dirname(folder), swr_hash_seed());
    return copy_text(name, &output->temporary, error);
}

static swr_status open_beside(swr_output *output, const char *path, swr_error *error) {
    char resolved[PATH_MAX];
    TRY(copy_text(realpath(path, resolved) ? resolved : path, &output->target, error));
    snprintf(resolved, sizeof resolved, "%s", output->target);
    // A file with no name leaves nothing behind, however the process ends.
    if (access("/proc/self/fd", X_OK) == 0)
        output->file = open(dirname(resolved), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (output->file >= 0) return SWR_OK;
    TRY(name_temporary(output, error));
    output->file = open(output->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    return SWR_OK;
}

swr_status swr_output_open(swr_output *output, const char *path, swr_error *error) {
    if (strcmp(path, "-") == 0) return swr_output_attach(output, STDOUT_FILENO, "standard output", error);
    TRY(swr_output_attach(output, -1, path, error));
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (!*path || (exists && access(path, W_OK) != 0)) return cannot_write(path, errno, error);
    if (strcmp(path, "/dev/stdout") == 0)
        output->file = dup(STDOUT_FILENO);
    else if (exists && !S_ISREG(old.st_mode))
        output->file = open(path, O_WRONLY | O_CLOEXEC);
    else
        TRY(open_beside(output, path, error));
    // In a program that has closed one, it must not become standard output or error.
    if (output->file >= 0 && output->file <= STDERR_FILENO) {
        int low = output->file;
        output->file = fcntl(low, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        close(low);
    }
    if (output->file < 0) return cannot_write(path, errno, error);
    output->owned = true;
    if (exists && output->target) fchmod(output->file, old.st_mode & 0777);
    output->gzip = swr_span_ends(swr_span_of(path), ".gz");
    return SWR_OK;
}

static void write_all(swr_output *output, swr_span bytes) {
    output->unsynced += bytes.size;
    while (bytes.size && !output->failure) {
        ssize_t written = write(output->file, bytes.data, bytes.size);
        if (written >= 0)
            bytes = swr_span_after(bytes, (size_t)written);
        else if (output->optional && (errno == EPIPE || errno == EBADF))
            return;
        else if (errno != EINTR)
            output->failure = errno;
    }
    // The disk starts now, so that committing has little left to wait for.
    if (output->target && output->unsynced >= SYNC_BYTES) {
        sync_file_range(output->file, 0, 0, SYNC_FILE_RANGE_WRITE);
        output->unsynced = 0;
    }
}

// A piece of a deflate stream that refers to nothing before it and ends on a byte, so threads can each make
// one.
static void deflate_piece(swr_span bytes, swr_output *piece) {
    z_stream stream = {.next_in = (const Bytef *)bytes.data, .avail_in = (uInt)bytes.size};
    char packed[BUFFER_BYTES / 4];
    if (deflateInit2(&stream, 3, Z_DEFLATED, RAW_DEFLATE, 8, Z_DEFAULT_STRATEGY) != Z_OK) {
        piece->failure = ENOMEM;
        return;
    }
    do {
        stream.next_out = (Bytef *)packed;
        stream.avail_out = sizeof packed;
        deflate(&stream, Z_SYNC_FLUSH);
        swr_put_span(piece, (swr_span){packed, sizeof packed - stream.avail_out});
    } while (stream.avail_out == 0);
    deflateEnd(&stream);
    piece->crc = crc32(0, (const Bytef *)bytes.data, (uInt)bytes.size);
    piece->unpacked = bytes.size;
}

// Replaces what is in memory by its compressed form.
static void compress_in_memory(swr_output *text, swr_span bytes) {
    swr_output piece = {0};
    if (swr_output_to_memory(&piece, NULL) == SWR_OK)
        deflate_piece(bytes, &piece);
    else
        piece.failure = ENOMEM;
    if (text->failure) piece.failure = text->failure;
    swr_output_close(text);
    *text = piece;
}

static void write_piece(swr_output *output, const swr_output *piece) {
    if (!output->failure) output->failure = piece->failure;
    if (!output->started) write_all(output, (swr_span){"\x1f\x8b\x08\0\0\0\0\0\0\x03", 10});
    output->started = true;
    write_all(output, (swr_span){piece->buffer, piece->used});
    output->crc = crc32_combine(output->crc, piece->crc, (z_off_t)piece->unpacked);
    output->unpacked += piece->unpacked;
}

// An empty last block, and gzip's trailer.
static void end_gzip(swr_output *output) {
    uint32_t trailer[] = {htole32((uint32_t)output->crc), htole32((uint32_t)output->unpacked)};
    write_piece(output, &(swr_output){.buffer = "\x03", .used = 2});
    write_all(output, (swr_span){(const char *)trailer, sizeof trailer});
}

static void send_on(swr_output *output, swr_span bytes) {
    if (!output->gzip) write_all(output, bytes);
    for (size_t size; output->gzip && (size = MIN(bytes.size, SYNC_BYTES));
         bytes = swr_span_after(bytes, size)) {
        CLEANUP(swr_output_close) swr_output piece = {0};
        compress_in_memory(&piece, (swr_span){bytes.data, size});
        write_piece(output, &piece);
    }
}

void swr_output_flush(swr_output *output) {
    if (output->file == IN_MEMORY) return;
    send_on(output, (swr_span){output->buffer, output->used});
    output->used = 0;
}

void swr_put_large(swr_output *output, swr_span text) {
    if (output->file != IN_MEMORY) {
        swr_output_flush(output);
        send_on(output, text);
        return;
    }
    int64_t capacity = (int64_t)output->capacity;
    if (swr_grow(&output->buffer, &capacity, (int64_t)(output->used + text.size), 1, NULL) != SWR_OK) {
        output->failure = ENOMEM;
        return;
    }
    output->capacity = (size_t)capacity;
    memcpy(output->buffer + output->used, text.data, text.size);
    output->used += text.size;
}

swr_status swr_output_commit(swr_output *output, swr_error *error) {
    swr_output_flush(output);
    if (output->gzip) end_gzip(output);
    if (output->failure) return cannot_write(output->name, output->failure, error);
    if (!output->target) return SWR_OK;
    if (fdatasync(output->file) != 0 && errno != EINVAL) return cannot_write(output->name, errno, error);
    if (!output->temporary) {
        char unnamed[40];
        snprintf(unnamed, sizeof unnamed, "/proc/self/fd/%d", output->file);
        TRY(name_temporary(output, error));
        if (linkat(AT_FDCWD, unnamed, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) != 0)
            return cannot_write(output->name, errno, error);
    }
    if (rename(output->temporary, output->target) != 0) return cannot_write(output->name, errno, error);
    free(TAKE(output->temporary));
    return SWR_OK;
}

void swr_output_close(swr_output *output) {
    if (output->owned) close(output->file);
    if (output->temporary) unlink(output->temporary);
    free(output->buffer);
    free(output->name);
    free(output->target);
    free(output->temporary);
    *output = (swr_output){0};
}

swr_span swr_path_extension(const char *path) {
    static const char *const packings[] = {".gz", ".zst", ".xz", ".bz2"};
    swr_span name = swr_span_of(strrchr(path, '/') ? strrchr(path, '/') + 1 : path);
    for (int i = 0; i < COUNT_OF(packings); i++)
        if (swr_span_ends(name, packings[i])) name.size -= strlen(packings[i]);
    const char *dot = memrchr(name.data, '.', name.size);
    return dot ? swr_span_between(dot + 1, name.data + name.size) : swr_span_of("");
}

void swr_put_integer(swr_output *output, int64_t value) {
    char text[SWR_NUMBER_BYTES] = "-";
    uint64_t magnitude = value < 0 ? -(uint64_t)value : (uint64_t)value;
    swr_put_span(output, swr_span_between(text, swr_put_count(text + (value < 0), magnitude)));
}

void swr_put_number(swr_output *output, double value) {
    char text[SWR_NUMBER_BYTES];
    swr_put_span(output, swr_span_between(text, swr_put_real(text, value)));
}

void swr_put_format(swr_output *output, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    swr_put_text(output, text);
}

// While one wave of batches is formatted, the wave before it is written.
typedef struct {
    swr_output *output, *made, *making;
    int64_t first, count, batch;
    int wave;
    swr_formatter format;
    const void *context;
} waves;

static swr_status format_or_write(void *context, int64_t index, UNUSED int worker, swr_error *error) {
    const waves *w = context;
    int64_t first = w->first + (index - 1) * w->batch;
    for (swr_output *own = w->made; index == 0 && own < w->made + w->wave; own++) {
        if (!w->output->failure) w->output->failure = own->failure;
        if (own->unpacked) swr_output_flush(w->output);
        if (own->unpacked)
            write_piece(w->output, own);
        else
            swr_put_span(w->output, (swr_span){own->buffer, own->used});
        own->used = own->unpacked = 0;
    }
    if (index == 0 || first >= w->count) return SWR_OK;
    swr_output *own = &w->making[index - 1];
    if (!own->buffer) TRY(swr_output_to_memory(own, error));
    w->format(w->context, first, MIN(first + w->batch, w->count), own);
    if (w->output->gzip && own->used && own->used <= UINT_MAX)
        compress_in_memory(own, (swr_span){own->buffer, own->used});
    return SWR_OK;
}

void swr_put_parallel(swr_output *output, int64_t count, int64_t batch, int threads, swr_formatter format,
                      const void *context) {
    int wave = (int)MIN(4 * threads, swr_divide_up(count, batch));
    SCOPED swr_output *buffers =
        wave > 1 && threads > 1 ? swr_allocate_zeroed(2 * wave, sizeof *buffers, NULL) : NULL;
    if (!buffers) {
        for (int64_t first = 0; first < count && !output->failure; first += batch)
            format(context, first, MIN(first + batch, count), output);
        return;
    }
    waves w = {output, buffers, buffers + wave, 0, count, batch, wave, format, context};
    for (swr_error failure; w.first < count + wave * batch && !output->failure; w.first += wave * batch) {
        if (swr_run_tasks(threads, wave + 1, format_or_write, &w, &failure) != SWR_OK)
            output->failure = ENOMEM;
        swr_output *written = w.made;
        w.made = w.making;
        w.making = written;
    }
    for (int i = 0; i < 2 * wave; i++) swr_output_close(&buffers[i]);
}
