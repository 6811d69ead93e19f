#include "support/escape.h"

#include "support/base.h"
#include "support/number.h"

enum { LONGEST_ESCAPE = 12 };

static uint32_t code_point(const char *text, int length) {
    uint32_t code = (uint8_t)text[0] & (length == 1 ? 0x7fu : 0xffu >> (length + 1));
    for (int i = 1; i < length; i++) code = code << 6 | ((uint8_t)text[i] & 0x3fu);
    return code;
}

int swr_utf8_length(const char *text, size_t size) {
    uint8_t lead = (uint8_t)text[0];
    if (lead < 0x80) return 1;
    int length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc2 || lead > 0xf4 || size < (size_t)length) return 0;
    for (int i = 1; i < length; i++)
        if (((uint8_t)text[i] & 0xc0) != 0x80) return 0;
    uint32_t code = code_point(text, length);
    bool overlong = code < (length == 4 ? 0x10000u : length == 3 ? 0x800u : 0x80u);
    return overlong || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

typedef struct {
    swr_span bytes;
    uint32_t code;
    bool valid;
} character;

// The terminator is no continuation byte, so this never reads past it.
static character next_character(const char **text) {
    int length = swr_utf8_length(*text, 4);
    character c = {
        {*text, (size_t)MAX(length, 1)}, length ? code_point(*text, length) : (uint8_t) * *text, length > 0};
    *text += c.bytes.size;
    return c;
}

static bool is_harmful(character c) {
    return !c.valid || c.code < ' ' || (c.code >= 0x7f && c.code < 0xa0) ||
           (c.code >= 0x2028 && c.code <= 0x202e) || (c.code >= 0x2066 && c.code <= 0x2069);
}

static swr_span for_terminal(character c, char escape[LONGEST_ESCAPE]) {
    if (!is_harmful(c)) return c.bytes;
    if (c.code == '\n' || c.code == '\t') return swr_span_of(c.code == '\n' ? "\\n" : "\\t");
    snprintf(escape, LONGEST_ESCAPE, c.code < 0x100 ? "\\x%02x" : "\\u%04x", c.code);
    return swr_span_of(escape);
}

void swr_escape_terminal(const char *text, char *out, size_t size) {
    for (char escape[LONGEST_ESCAPE]; *text;) {
        swr_span shown = for_terminal(next_character(&text), escape);
        if (shown.size >= size) break;
        out = (char *)mempcpy(out, shown.data, shown.size);
        size -= shown.size;
    }
    *out = 0;
}

int swr_terminal_width(const char *text) {
    int width = 0;
    for (char escape[LONGEST_ESCAPE]; *text;) {
        character c = next_character(&text);
        bool combining = c.code >= 0x300 && c.code < 0x370;
        bool wide = (c.code >= 0x2e80 && c.code < 0xd7a4) || c.code >= 0x1f300;
        width += is_harmful(c) ? (int)for_terminal(c, escape).size : !combining + wide;
    }
    return width;
}

void swr_put_terminal(swr_output *output, const char *text) {
    for (char escape[LONGEST_ESCAPE]; *text;)
        swr_put_span(output, for_terminal(next_character(&text), escape));
}

void swr_put_json(swr_output *output, const char *text) {
    swr_put_char(output, '"');
    while (*text) {
        character c = next_character(&text);
        if (c.code == '"' || c.code == '\\') swr_put_char(output, '\\');
        if (is_harmful(c))
            swr_put_format(output, "\\u%04x", c.code);
        else
            swr_put_span(output, c.bytes);
    }
    swr_put_char(output, '"');
}

void swr_put_xml(swr_output *output, const char *text) {
    for (char escape[LONGEST_ESCAPE]; *text;) {
        character c = next_character(&text);
        if (c.code < 0x80 && strchr("<>&\"'\t\n\r", (int)c.code))
            swr_put_format(output, "&#%u;", c.code);
        else if (c.code == 0xfffe || c.code == 0xffff)
            swr_put_format(output, "\\u%04x", c.code);
        // XML has no way to hold the other control characters.
        else
            swr_put_span(output, c.code < ' ' || !c.valid ? for_terminal(c, escape) : c.bytes);
    }
}

bool swr_looks_like_formula(swr_span text) {
    while (text.size && text.data[0] == '\'') text = swr_span_after(text, 1);
    double number;
    if (!text.size || !strchr("=+-@\t\r", text.data[0])) return false;
    return !(text.data[0] == '-' && swr_parse_real(text, false, &number) && isfinite(number));
}

bool swr_would_run(swr_span text) {
    if (text.size < 2 || !strchr("=+-@", text.data[0])) return false;
    return text.data[0] == '=' || swr_span_has(text, '(') || swr_span_has(text, '|') ||
           swr_span_has(text, '!');
}

// Most names have nothing that could need quotes, which one look at each byte shows.
bool swr_is_plain_cell(swr_span cell) {
    uint8_t odd = 0;
#pragma omp simd reduction(| : odd)
    for (size_t i = 0; i < cell.size; i++) {
        uint8_t byte = (uint8_t)cell.data[i];
        odd |= (uint8_t)((byte <= '"') | (byte == ',') | (byte == ';'));
    }
    return !odd && cell.size && !strchr("#%'=+-@\xef", cell.data[0]);
}

void swr_put_cell(swr_output *output, const char *text, char delimiter) {
    swr_span cell = swr_span_of(text);
    bool formula = delimiter == ',' ? swr_looks_like_formula(cell) : swr_would_run(cell);
    bool marked = cell.size == 0 || text[0] == '#' || text[0] == '%' || strncmp(text, "\xef\xbb\xbf", 3) == 0;
    bool padded = swr_span_trim(cell).size != cell.size;
    if (!formula && !marked && !padded && !strpbrk(text, delimiter == ',' ? "\"\t\n\r,;" : "\"\t\n\r")) {
        swr_put_span(output, cell);
        return;
    }
    swr_put_text(output, formula ? "\"'" : "\"");
    for (; *text; text++) {
        if (*text == '"') swr_put_char(output, '"');
        swr_put_char(output, *text);
    }
    swr_put_text(output, formula && delimiter != ',' ? "\" " : "\"");
}

void swr_respell(const char *text, swr_speller speller, char *out, size_t size) {
    for (*out = 0; *text && size > 1;) {
        const char *close = *text == '`' ? strchr(text + 1, '`') : NULL;
        swr_span value = close ? swr_span_between(text + 1, close) : (swr_span){text, 0};
        bool has_value = swr_span_has(value, '=');
        swr_span field = swr_span_cut(&value, '=');
        if (close && speller(field, has_value ? value : (swr_span){0}, out, size))
            text = close + 1;
        else
            snprintf(out, size, "%c", *text++);
        size -= strlen(out);
        out += strlen(out);
    }
}
