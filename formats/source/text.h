// Text as it is saved, delivered as blocks of whole UTF-8 lines that each end in "\n".
#pragma once
#include "formats/source/bytes.h"
#include "support/scan.h"

enum {
    SWR_LONGEST_LINE = 64 << 20,
    SWR_BLOCK_SLACK = SWR_SCAN_SLACK, // zero bytes after a block
};

typedef struct {
    char *data;
    int64_t size, capacity;
    int64_t first_line;
} swr_block;

typedef struct {
    swr_bytes *bytes;
    swr_block current;
    swr_span rest;     // what is unread in `current`
    int64_t line;      // where an error stands; 0 for the file as a whole
    int64_t next_line; // the number of the first line of `rest`
    int64_t lines_made;
    LIST(char) carry; // the beginning of a line that the last block did not finish
    bool ended;
    bool markup;      // XML may be all on one line, so its blocks also end after a tag
    bool json;        // likewise, after a comma
    bool surely_utf8; // declared so, or seen to be
    bool windows;     // it is not UTF-8, and is being read as Windows-1252
    char quoting;     // a delimiter: blocks do not end inside a quoted field
} swr_text;

// Takes the bytes over, and reads the first block. `encoding` is NULL to go by content.
swr_status swr_text_open(swr_text *text, swr_bytes **bytes, const char *encoding, swr_error *error);
void swr_text_close(swr_text *text);
#define SCOPED_TEXT CLEANUP(swr_text_close) swr_text

// Makes `rest` non-empty, unless the text has ended.
swr_status swr_text_refill(swr_text *text, swr_error *error);
// Passes over `size` bytes of `rest`, and sets `line` to the first of them.
void swr_text_skip(swr_text *text, size_t size);
// The next line, without its end. At the end of the text its data is NULL.
swr_status swr_text_line(swr_text *text, swr_span *line, swr_error *error);
// The next line that is not blank and does not start with one of `marks`, trimmed.
swr_status swr_text_content_line(swr_text *text, const char *marks, swr_span *line, swr_error *error);
// Moves the next unread lines into the caller's block; it is empty at the end.
swr_status swr_text_take_block(swr_text *text, swr_block *block, swr_error *error);

// In a regular file, threads can fetch the blocks that follow `rest` side by side. They must then be accepted
// in order, and the first that cannot be ends that: it and the others are taken in the usual way.
typedef struct {
    int64_t offset, count; // where in the file they begin, and how many there are
    int64_t accepted_end;
    bool has_ended;
} swr_stretch;

typedef struct {
    swr_span lines; // in the block; NULL if they need more than a look
    int64_t line_count, end;
    bool beyond_ascii;
} swr_fetched;

swr_stretch swr_text_stretch(const swr_text *text);
swr_fetched swr_text_fetch(const swr_text *text, const swr_stretch *stretch, int64_t index, swr_block *block);
bool swr_text_accept(swr_text *text, swr_stretch *stretch, swr_fetched fetched, swr_block *block);
// Goes on after the last that was accepted.
swr_status swr_text_end_stretch(swr_text *text, const swr_stretch *stretch, swr_error *error);

// From here on, and for `rest` too, a quoted field may hold line ends.
swr_status swr_text_respect_quotes(swr_text *text, char delimiter, swr_error *error);

// The next word, on this line or a later one; empty at the end. `line` starts empty.
swr_status swr_text_word(swr_text *text, swr_span *line, swr_span *word, swr_error *error);

int64_t swr_count_lines(swr_span text);
// Puts "name:line: " before the message of a failure.
swr_status swr_text_locate(const swr_text *text, const char *name, swr_status status, swr_error *error);

// Text that is put together from pieces.
typedef LIST(char) swr_chars;
swr_status swr_chars_append(swr_chars *chars, swr_span text, swr_error *error);
static inline swr_span swr_chars_span(const swr_chars *chars) {
    return (swr_span){chars->items ? chars->items : "", (size_t)chars->count};
}
