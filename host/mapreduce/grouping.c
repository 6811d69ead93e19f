// In most locales `sort` passes over tabs and punctuation, and so interleaves the lines of different keys.
// The reducer would then count a node twice. So its input is set aside first, and sorted again if need be.
#include "host/mapreduce/steps.h"
#include "support/machine.h"

#include <errno.h>
#include <sys/mman.h>

// A key ends in a tab or with its line.
static int compare_keys(const char *left, const char *right) {
    for (; *left == *right && *left != '\t' && *left != '\n'; right++) left++;
    return (unsigned char)*left - (unsigned char)*right;
}

static int by_key(const void *a, const void *b) {
    return compare_keys(*(const char *const *)a, *(const char *const *)b);
}

static swr_status rewind_spool(FILE *spool, swr_error *error) {
    if (spool && !ferror(spool) && fseek(spool, 0, SEEK_SET) == 0) return SWR_OK;
    return FAIL(SWR_ERROR_IO, "cannot keep the input in a temporary file in %s: %s", swr_temporary_folder(),
                strerror(errno));
}

static swr_status write_sorted(swr_span text, FILE *out, swr_error *error) {
    SCOPED LIST(const char *) lines = {0};
    while (text.size) PUSH(lines, swr_span_cut(&text, '\n').data);
    if (lines.count) qsort((void *)lines.items, (size_t)lines.count, sizeof *lines.items, by_key);
    for (int64_t i = 0; out && i < lines.count; i++)
        fwrite(lines.items[i], 1,
               (size_t)((const char *)rawmemchr(lines.items[i], '\n') + 1 - lines.items[i]), out);
    return rewind_spool(out, error);
}

static swr_status sort_again(swr_filter *filter, size_t size, swr_error *error) {
    void *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fileno(filter->spool), 0);
    if (text == MAP_FAILED)
        return FAIL(SWR_ERROR_MEMORY, "out of memory: the input is not in byte order; use `LC_ALL=C sort`");
    fclose(filter->spool);
    swr_status status = write_sorted((swr_span){text, size}, filter->spool = swr_temporary_file(), error);
    munmap(text, size);
    return status;
}

swr_status swr_filter_group(swr_filter *filter, swr_error *error) {
    SCOPED LIST(char) before = {0};
    FILE *spool = swr_temporary_file();
    swr_status status = SWR_OK;
    bool ordered = true;
    size_t size = 0;
    for (swr_span line; spool && (status = swr_filter_line(filter, &line, error)) == SWR_OK && line.data;) {
        size_t room = line.size + 1;
        filter->buffer[line.data - filter->buffer + (int64_t)line.size] = '\n';
        ordered &= !before.count || compare_keys(before.items, line.data) <= 0;
        if ((int64_t)room > before.capacity &&
            (status = swr_grow(&before.items, &before.capacity, (int64_t)room, 1, error)) != SWR_OK)
            break;
        memcpy(before.items, line.data, (size_t)(before.count = (int64_t)room));
        size += fwrite(line.data, 1, room, spool);
    }
    filter->spool = spool;
    TRY(status);
    filter->line_number = 0;
    TRY(rewind_spool(spool, error));
    return ordered ? SWR_OK : sort_again(filter, size, error);
}
