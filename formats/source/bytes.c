#include "formats/source/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    swr_bytes bytes;
    int file;
} file_layer;

static swr_status pull_file(swr_bytes *self, char *out, size_t size, size_t *got, swr_error *error) {
    ssize_t count;
    while ((count = read(((file_layer *)self)->file, out, size)) < 0)
        if (errno != EINTR)
            return FAIL(errno == EISDIR ? SWR_ERROR_INPUT : SWR_ERROR_IO, "cannot read it: %s",
                        strerror(errno));
    self->position += count;
    if (count == 0 && self->position < self->size)
        return FAIL(SWR_ERROR_IO,
                    "it had %" PRId64 " bytes when it was opened, and has shrunk while it was read",
                    self->size);
    *got = (size_t)count;
    return SWR_OK;
}

static void release_file(swr_bytes *self) { close(((file_layer *)self)->file); }

swr_status swr_bytes_push(swr_bytes **bytes, size_t size, swr_error *error) {
    swr_bytes *layer = swr_allocate_zeroed(1, size, error);
    if (!layer) return SWR_ERROR_MEMORY;
    layer->inner = *bytes;
    *bytes = layer;
    return SWR_OK;
}

swr_status swr_bytes_open(const char *path, swr_bytes **bytes, swr_error *error) {
    *bytes = NULL;
    TRY(swr_bytes_push(bytes, sizeof(file_layer), error));
    file_layer *layer = (file_layer *)*bytes;
    layer->file =
        strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (layer->file < 0) {
        bool machine = errno == EIO || errno == EMFILE || errno == ENFILE || errno == ENOMEM;
        return FAIL(machine ? SWR_ERROR_IO : SWR_ERROR_INPUT, "cannot open it: %s", strerror(errno));
    }
    layer->bytes.pull = pull_file;
    layer->bytes.release = release_file;
    struct stat status;
    // The files of /sys claim a size that they do not have, and have no blocks.
    if (fstat(layer->file, &status) != 0 || !S_ISREG(status.st_mode) ||
        (!status.st_blocks && status.st_size == 4096))
        return SWR_OK;
    layer->bytes.size = status.st_size;
    layer->bytes.position = MAX(lseek(layer->file, 0, SEEK_CUR), 0);
    return SWR_OK;
}

int64_t swr_bytes_offset(const swr_bytes *bytes) {
    return bytes->pull == pull_file && bytes->size && bytes->ahead_at == bytes->ahead_size ? bytes->position
                                                                                           : -1;
}

bool swr_bytes_read_at(const swr_bytes *bytes, int64_t offset, char *out, int64_t size) {
    return pread(((const file_layer *)bytes)->file, out, (size_t)size, offset) == size;
}

swr_status swr_bytes_seek(swr_bytes *bytes, int64_t offset, swr_error *error) {
    bytes->position = lseek(((file_layer *)bytes)->file, offset, SEEK_SET);
    return bytes->position == offset ? SWR_OK : FAIL(SWR_ERROR_IO, "cannot read it: %s", strerror(errno));
}

typedef struct {
    swr_bytes bytes;
    swr_span rest;
} memory_layer;

static swr_status pull_memory(swr_bytes *self, char *out, size_t size, size_t *got, UNUSED swr_error *error) {
    swr_span *rest = &((memory_layer *)self)->rest;
    memcpy(out, rest->data, *got = MIN(size, rest->size));
    *rest = swr_span_after(*rest, *got);
    self->position += (int64_t)*got;
    return SWR_OK;
}

swr_status swr_bytes_from_memory(swr_span text, swr_bytes **bytes, swr_error *error) {
    *bytes = NULL;
    TRY(swr_bytes_push(bytes, sizeof(memory_layer), error));
    ((memory_layer *)*bytes)->rest = text;
    (*bytes)->pull = pull_memory;
    (*bytes)->size = (int64_t)text.size;
    return SWR_OK;
}

swr_status swr_check_expansion(int64_t packed, int64_t unpacked, swr_error *error) {
    enum { FREE_BYTES = 1 << 30, MOST_RATIO = 2000 };
    if (unpacked <= FREE_BYTES || unpacked / MOST_RATIO <= packed) return SWR_OK;
    return REFUSE("it expands to over 1 GiB and over %d times its size, which is the limit; unpack it first "
                  "if it is sound",
                  MOST_RATIO);
}

void swr_bytes_close(swr_bytes **bytes) {
    while (*bytes) {
        swr_bytes *layer = *bytes;
        *bytes = layer->inner;
        if (layer->release) layer->release(layer);
        free(layer);
    }
}

static swr_status pull_fully(swr_bytes *bytes, char *out, size_t size, size_t *got, swr_error *error) {
    while (*got < size && !bytes->ended) {
        size_t count = 0;
        TRY(bytes->pull(bytes, out + *got, size - *got, &count, error));
        bytes->ended = count == 0;
        *got += count;
    }
    return SWR_OK;
}

swr_status swr_bytes_read(swr_bytes *bytes, void *out, size_t size, size_t *got, swr_error *error) {
    *got = MIN(size, bytes->ahead_size - bytes->ahead_at);
    memcpy(out, bytes->ahead + bytes->ahead_at, *got);
    bytes->ahead_at += *got;
    return pull_fully(bytes, out, size, got, error);
}

swr_status swr_bytes_peek(swr_bytes *bytes, swr_span *head, swr_error *error) {
    TRY(pull_fully(bytes, bytes->ahead, sizeof bytes->ahead, &bytes->ahead_size, error));
    *head = (swr_span){bytes->ahead, bytes->ahead_size};
    return SWR_OK;
}

double swr_bytes_fraction(const swr_bytes *bytes) {
    while (bytes->inner) bytes = bytes->inner;
    return bytes->size ? (double)bytes->position / (double)bytes->size : -1;
}
