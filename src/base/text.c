#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

static void reserve(bf_text *text, size_t more)
{
    if (text->data && text->length + more < text->capacity) return;
    text->capacity = 2 * text->length + more + 64;
    char *larger = BF_NEW(char, text->capacity);
    if (text->data) memcpy(larger, text->data, text->length);
    free(text->data);
    text->data = larger;
}

void bf_text_append(bf_text *text, const void *bytes, size_t length)
{
    reserve(text, length);
    if (length) memcpy(text->data + text->length, bytes, length);
    text->length += length;
    text->data[text->length] = '\0';
}

void bf_text_resize(bf_text *text, size_t length)
{
    reserve(text, length > text->length ? length - text->length : 0);
    text->data[text->length = length] = '\0';
}

void bf_text_vprintf(bf_text *text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    const size_t length = (size_t)vsnprintf(NULL, 0, format, again);
    va_end(again);
    reserve(text, length);
    vsnprintf(text->data + text->length, length + 1, format, arguments);
    text->length += length;
}

void bf_text_printf(bf_text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    bf_text_vprintf(text, format, arguments);
    va_end(arguments);
}

void bf_text_shell_word(bf_text *text, const char *word)
{
    bool plain = *word != '\0';
    for (const char *c = word; *c; c++)
        plain = plain && (isalnum((unsigned char)*c) || strchr("_-+=./:", *c));
    if (plain) {
        bf_text_printf(text, "%s", word);
        return;
    }
    bf_text_printf(text, "'");
    for (const char *c = word; *c; c++) bf_text_append(text, *c == '\'' ? "'\\''" : c, *c == '\'' ? 4 : 1);
    bf_text_printf(text, "'");
}

char *bf_text_finish(bf_text *text, bf_arena *arena)
{
    bf_text_append(text, "", 0);
    char *string = bf_arena_adopt(arena, text->data);
    *text = (bf_text){0};
    return string;
}

char *bf_format(bf_arena *arena, const char *format, ...)
{
    bf_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    bf_text_vprintf(&text, format, arguments);
    va_end(arguments);
    return bf_text_finish(&text, arena);
}

char *bf_trimmed(bf_arena *arena, const char *start, size_t length)
{
    while (length && isspace((unsigned char)*start)) start++, length--;
    while (length && isspace((unsigned char)start[length - 1])) length--;
    return memcpy(BF_TAKE(arena, char, length + 1), start, length);
}

char *bf_next_line(char **rest)
{
    char *line = *rest;
    if (!*line) return NULL;
    char *end = line + strcspn(line, "\n");
    *rest = *end ? end + 1 : end;
    *end = '\0';
    return line;
}

bool bf_ends_with(const char *string, const char *ending)
{
    const size_t length = strlen(string), tail = strlen(ending);
    return length >= tail && strcasecmp(string + length - tail, ending) == 0;
}

bf_phrase bf_exact(double value)
{
    bf_phrase phrase;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(phrase.text, sizeof phrase.text, "%.*g", digits, value);
        if (strtod(phrase.text, NULL) == value) break;
    }
    return phrase;
}

int bf_names_find(bf_names names, const char *name)
{
    for (int i = 0; i < names.count; i++)
        if (bf_same(names.items[i], name)) return i;
    return -1;
}

/* Edits (insert, delete, change, swap neighbours) between the first 40 bytes of two names. */
static int edit_distance(const char *a, const char *b)
{
    enum { LONGEST = 40 };
    const int rows = (int)strnlen(a, LONGEST), columns = (int)strnlen(b, LONGEST);
    int d[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            int best = i + j;
            if (i && j) best = d[i - 1][j - 1] + (a[i - 1] != b[j - 1]);
            if (i && d[i - 1][j] + 1 < best) best = d[i - 1][j] + 1;
            if (j && d[i][j - 1] + 1 < best) best = d[i][j - 1] + 1;
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] && d[i - 2][j - 2] + 1 < best)
                best = d[i - 2][j - 2] + 1;
            d[i][j] = best;
        }
    return d[rows][columns];
}

bf_phrase bf_names_hint(bf_names names, const char *wrong)
{
    bf_phrase hint = {""};
    const char *nearest = NULL;
    int least = 1 + (int)(strlen(wrong) + 1) / 2;
    for (int i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        if (strcasecmp(name, wrong) == 0) {
            snprintf(hint.text, sizeof hint.text, "; did you mean '%s'? Letter case matters", name);
            return hint;
        }
        const int distance = edit_distance(wrong, name);
        if (distance < least && distance < (int)strlen(wrong)) least = distance, nearest = name;
    }
    if (nearest) {
        snprintf(hint.text, sizeof hint.text, "; did you mean '%s'?", nearest);
        return hint;
    }
    size_t used = 0;
    for (int i = 0; i < names.count && used < 300; i++)
        used += (size_t)snprintf(hint.text + used, sizeof hint.text - used, "%s%.60s",
                                 i ? ", " : "; the choices are ", names.items[i]);
    if (used >= 300) snprintf(hint.text + used, sizeof hint.text - used, ", ...");
    return hint;
}

bf_status bf_names_choose(bf_names names, const char *name, const char *what, bf_where where, int *index,
                          bf_error *err)
{
    *index = bf_names_find(names, name);
    if (*index >= 0) return BF_OK;
    return bf_fail_at(err, where, "unknown %s '%.200s'%s", what, name, bf_names_hint(names, name).text);
}

uint32_t bf_next_character(const char **cursor)
{
    const unsigned char *bytes = (const unsigned char *)*cursor;
    const int length = bytes[0] < 0xC0 ? 1 : bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = length == 1 ? bytes[0] : bytes[0] & (0x7Fu >> length);
    int used = 1;
    while (used < length && (bytes[used] & 0xC0) == 0x80) code = code << 6 | (bytes[used++] & 0x3Fu);
    *cursor += used;
    return code;
}
