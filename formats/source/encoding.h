// Which encoding a text is in.
#pragma once
#include "formats/source/text.h"

// Goes by `given`, a byte-order mark, the pattern of zero bytes, or an XML declaration.
swr_status swr_choose_encoding(swr_text *text, const char *given, swr_error *error);
// Checks the block from `start` on. Text that is plainly not UTF-8 is converted from Windows-1252.
swr_status swr_make_utf8(swr_text *text, swr_block *block, int64_t start, swr_error *error);
// Writes at most 4 bytes, and returns their end.
char *swr_put_utf8(char *out, uint32_t code);
// Whether it is valid, and has no byte-order mark.
bool swr_is_plain_utf8(swr_span text);
