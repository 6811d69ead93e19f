// Rows of fields: edge lists, CSV, vectors and every other list that we read.
#pragma once
#include "formats/source/text.h"

enum { SWR_MOST_FIELDS = 1 << 20, SWR_SAMPLE_ROWS = 256 };

typedef struct {
    char delimiter;     // ' ' is any run of blanks
    bool decimal_comma; // the sample shows one
} swr_dialect;

typedef struct {
    swr_span line;
    int count;   // without the empty fields at the end; 0 for a blank row or a plain comment
    bool marked; // it starts with # or %, and might be a comment or a name
    LIST(swr_span) fields;
    LIST(char) unquoted;
} swr_row;

void swr_row_free(swr_row *row);
#define SCOPED_ROW CLEANUP(swr_row_free) swr_row

static inline swr_span swr_row_field(const swr_row *row, int column) {
    return column >= 0 && column < row->count ? row->fields.items[column] : swr_span_of("");
}
static inline bool swr_is_mark(char c) { return c == '#' || c == '%'; }
// "# note", "##" or "// note", as opposed to "#hashtag".
bool swr_is_plain_comment(swr_span line);

// For the short cuts: whether swr_row_split would take a name as it stands: it is not padded, and no comment
// or blank row starts so.
ALWAYS_INLINE bool swr_is_plain_name(swr_span name) {
    char first = name.data[0];
    return name.size && name.data[name.size - 1] != ' ' &&
           ((uint8_t)first > ';' || swr_is_digit(first) ||
            !(first == ' ' || first == ',' || first == ';' || swr_is_mark(first) ||
              (first == '/' && name.data[1] == '/')));
}

// Takes one row off `rest`, which ends in a line end. With `comments`, a plain comment has no fields.
swr_status swr_row_split(swr_dialect dialect, bool comments, swr_span *rest, swr_row *row, swr_error *error);
// The next row that has fields; at the end, it has none.
swr_status swr_next_row(swr_text *text, swr_dialect dialect, swr_row *row, swr_error *error);

// Works the dialect out from the first lines. A number can stand from `number_column` on.
swr_status swr_sniff_dialect(swr_span sample, char delimiter, int number_column, swr_dialect *dialect,
                             swr_error *error);
const char *swr_delimiter_name(char delimiter);

bool swr_is_number(swr_span text);
// A number, or a fraction such as 1/3.
bool swr_parse_amount(swr_span text, double *value);
// `what` names the number in a message.
swr_status swr_table_number(swr_dialect dialect, swr_span text, const char *what, double *value,
                            swr_error *error);
// A finite number that is 0 or more.
swr_status swr_table_weight(swr_dialect dialect, swr_span text, double *weight, swr_error *error);

// A list that is read one row at a time.
typedef struct {
    swr_text text;
    swr_dialect dialect;
    swr_row row;
} swr_table;

// Takes the bytes over. Only a vector, whose `number_column` is 1, may be JSON instead.
swr_status swr_table_open(swr_table *table, swr_bytes **bytes, const char *encoding, int number_column,
                          swr_error *error);
swr_status swr_table_open_path(swr_table *table, const char *path, int number_column, swr_error *error);
static inline swr_status swr_table_next(swr_table *table, swr_error *error) {
    return swr_next_row(&table->text, table->dialect, &table->row, error);
}
// Fields [first, end) as one, for a name with spaces in a list that is separated by blanks.
swr_span swr_table_join(const swr_table *table, int first, int end);
void swr_table_close(swr_table *table);
#define SCOPED_TABLE CLEANUP(swr_table_close) swr_table
