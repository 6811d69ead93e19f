// Which delimiter and which decimal mark a table uses.
#include "formats/source/table.h"

#include "support/number.h"

bool swr_is_number(swr_span text) {
    double value;
    return swr_parse_real(text, true, &value) && isfinite(value);
}

bool swr_parse_amount(swr_span text, double *value) {
    int64_t above, below;
    if (swr_parse_real(text, true, value)) return true;
    swr_span numerator = swr_span_cut(&text, '/');
    if (!swr_parse_count(numerator, &above) || !swr_parse_count(text, &below) || below == 0) return false;
    *value = (double)above / (double)below;
    return true;
}

// As in 1,234, which is a thousand times more in some countries than in others.
static bool groups_thousands(swr_span text, char mark) {
    swr_span whole = swr_span_cut(&text, mark);
    int64_t part;
    return text.size == 3 && whole.size <= 3 && swr_parse_count(text, &part) &&
           swr_parse_count(whole, &part) && whole.data[0] != '0';
}

swr_status swr_table_number(swr_dialect dialect, swr_span text, const char *what, double *value,
                            swr_error *error) {
    if (text.size == 0) return REFUSE("the %s is missing", what);
    if (!swr_parse_amount(text, value)) return REFUSE("%s \"%.*s\" is not a number", what, SHOWN(text));
    if (!isfinite(*value)) return REFUSE("%s \"%.*s\" is not a finite number", what, SHOWN(text));
    bool commas = dialect.decimal_comma || dialect.delimiter == ';';
    if (commas ? dialect.decimal_comma && groups_thousands(text, '.') : groups_thousands(text, ','))
        return REFUSE("%s \"%.*s\" could be thousands or a decimal; write thousands with no mark, and "
                      "decimals with one kind",
                      what, SHOWN(text));
    return SWR_OK;
}

swr_status swr_table_weight(swr_dialect dialect, swr_span text, double *weight, swr_error *error) {
    swr_error cause;
    if (swr_table_number(dialect, text, "weight", weight, &cause) != SWR_OK)
        return REFUSE("%s (`unweighted` ignores weights)", cause.message);
    if (*weight < 0)
        return REFUSE(
            "weight \"%.*s\" is negative; PageRank needs weights of 0 or more (`unweighted` ignores them)",
            SHOWN(text));
    if (*weight > 0 && *weight < SWR_LEAST_WEIGHT)
        return REFUSE("weight \"%.*s\" is too small for a double to hold its digits; scale the weights up to "
                      "1e-308 or more (`unweighted` ignores them)",
                      SHOWN(text));
    return SWR_OK;
}

// What the first lines look like under one delimiter.
typedef struct {
    int lines, split; // all of them, and those with two fields or more
    int before_first; // lines above the first that splits
    int padded;       // lines whose only further fields are empty
    int fields;       // in the last line that splits
    bool even;        // all that split have as many fields
    bool all_numbers; // below the first line
    bool comma_last;  // the only commas are decimal ones, in fields that can be numbers
    bool decimal_comma;
} trial;

static void try_row(trial *result, const swr_row *row, int number_column) {
    if (row->count >= 2) {
        if (result->split++ == 0)
            result->before_first = result->lines;
        else
            result->even &= result->fields == row->fields.count || result->fields == row->count;
        result->fields = row->count;
    }
    swr_span first = row->fields.items[0];
    result->padded +=
        row->count == 1 && row->fields.count > 1 && !(swr_is_number(swr_span_word(&first)) && first.size);
    for (int i = 0; i < row->count; i++) {
        swr_span field = row->fields.items[i];
        bool number = swr_is_number(field), comma = swr_span_has(field, ',');
        result->all_numbers &= result->lines == 0 || (number && (!comma || i >= number_column));
        result->comma_last &= !comma || (number && i >= number_column && field.data[0] != ',' &&
                                         field.data[field.size - 1] != ',');
        result->decimal_comma |= comma && number && i >= number_column && !groups_thousands(field, ',');
    }
    result->lines++;
}

static swr_status try_delimiter(swr_span sample, char delimiter, int number_column, bool marked,
                                trial *result, swr_error *error) {
    SCOPED_ROW row = {0};
    *result = (trial){.even = true, .all_numbers = true, .comma_last = true};
    for (int bad = 0; sample.size && result->lines < SWR_SAMPLE_ROWS && bad < 4;) {
        swr_span line = sample;
        line = swr_span_cut(&line, '\n');
        size_t filler = strspn(line.data, " \t,;");
        swr_status status = filler == line.size ? SWR_ERROR_INPUT
                                                : swr_row_split((swr_dialect){.delimiter = delimiter}, true,
                                                                &sample, &row, error);
        if (status == SWR_ERROR_MEMORY) return status;
        if (status != SWR_OK)
            swr_span_cut(&sample, '\n');
        else if (row.count && (marked || !row.marked))
            try_row(result, &row, number_column);
        bad += status != SWR_OK && filler != line.size;
    }
    // A spreadsheet pads short rows. But blanks may trail any line, so tabs need one that they really split.
    if (delimiter == ' ' || (delimiter == '\t' && !result->split)) return SWR_OK;
    result->split += result->padded;
    if (result->split == result->lines) result->before_first = 0;
    return SWR_OK;
}

static bool blanks_win(const trial *blanks, const trial *best, char delimiter) {
    int below = best->lines - best->before_first;
    if (best->split == 0 || best->before_first > 8 || 2 * best->split < below) return true;
    bool regular = blanks->even && blanks->split == blanks->lines;
    if (regular && (delimiter == '\t' ? best->split < best->lines : 3 * best->split < 2 * best->lines))
        return true;
    // Numbers aligned with a mixture of tabs and spaces.
    if (delimiter == '\t')
        return blanks->all_numbers && blanks->lines > 1 && blanks->even && blanks->fields != best->fields;
    return delimiter == ',' && regular && blanks->comma_last;
}

// NetworkX ends each line in a Python dictionary, whose own commas and blanks must have no say. This is what
// stands before it, or 0.
static char before_dictionary(swr_span sample) {
    swr_span line = {0};
    while (sample.size && (!line.size || swr_is_mark(line.data[0])))
        line = swr_span_trim(swr_span_cut(&sample, '\n'));
    const char *open = line.size && swr_span_ends(line, "}") ? memchr(line.data, '{', line.size) : NULL;
    return (char)(open && open > line.data && strchr("'}", open[1]) && strchr(" \t,;|", open[-1]) ? open[-1]
                                                                                                  : 0);
}

swr_status swr_sniff_dialect(swr_span sample, char delimiter, int number_column, swr_dialect *dialect,
                             swr_error *error) {
    trial blanks, best = {0}, next;
    if (!delimiter && (*dialect = (swr_dialect){before_dictionary(sample)}).delimiter) return SWR_OK;
    TRY(try_delimiter(sample, ' ', number_column, false, &blanks, error));
    // If every line starts with a mark, they may all be hashtags.
    bool marked = blanks.lines == 0;
    if (marked) TRY(try_delimiter(sample, ' ', number_column, true, &blanks, error));
    char chosen = ' ';
    for (const char *candidate = delimiter ? (char[]){delimiter, 0} : "\t;,|"; *candidate; candidate++) {
        if (!delimiter && !swr_span_has(sample, *candidate)) continue;
        TRY(try_delimiter(sample, *candidate, number_column, marked, &next, error));
        bool padding = chosen == '\t' && *candidate == ',' && next.fields == best.fields &&
                       memmem(sample.data, sample.size, ",\t", 2);
        if (delimiter || next.split > best.split ||
            (next.split == best.split && next.even && (!best.even || padding))) {
            best = next;
            chosen = *candidate;
        }
    }
    if (!delimiter && blanks_win(&blanks, &best, chosen))
        *dialect = (swr_dialect){' ', blanks.decimal_comma};
    else
        *dialect = (swr_dialect){chosen, best.decimal_comma};
    return SWR_OK;
}

const char *swr_delimiter_name(char delimiter) {
    switch (delimiter) {
    case ' ': return "blanks";
    case '\t': return "tabs";
    case ',': return "commas";
    case ';': return "semicolons";
    default: return "the delimiter";
    }
}
