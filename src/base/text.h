/* Building and comparing UTF-8 strings. */
#ifndef BF_TEXT_H
#define BF_TEXT_H

#include "base/error.h"
#include "base/memory.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* A growing run of bytes, always followed by a NUL. Zeroed, it is empty; the owner frees `data`. */
typedef struct {
    char *data;
    size_t length, capacity;
} bf_text;

void bf_text_append(bf_text *text, const void *bytes, size_t length);
/* Any bytes that it gains are for the caller to fill. */
void bf_text_resize(bf_text *text, size_t length);
void bf_text_printf(bf_text *text, const char *format, ...) BF_PRINTF(2, 3);
void bf_text_vprintf(bf_text *text, const char *format, va_list arguments) BF_PRINTF(2, 0);
/* Appends a word so that a POSIX shell reads it back unchanged. */
void bf_text_shell_word(bf_text *text, const char *word);
/* Hands the string to the arena and leaves `text` empty. */
char *bf_text_finish(bf_text *text, bf_arena *arena);

char *bf_format(bf_arena *arena, const char *format, ...) BF_PRINTF(2, 3);
/* A copy without blanks at either end. */
char *bf_trimmed(bf_arena *arena, const char *start, size_t length);
/* Cuts the next line out of *rest, in place; NULL after the last. */
char *bf_next_line(char **rest);
/* Unlike bf_starts_with, it ignores letter case. */
bool bf_ends_with(const char *string, const char *ending);

static inline bool bf_same(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

static inline bool bf_starts_with(const char *string, const char *start)
{
    return strncmp(string, start, strlen(start)) == 0;
}

/* A short string returned by value, for use inside one printf call. */
typedef struct {
    char text[400];
} bf_phrase;

/* The fewest digits that read back as the same double. */
bf_phrase bf_exact(double value);

typedef struct {
    const char *const *items;
    int count;
} bf_names;

/* The index of a name, or -1. */
int bf_names_find(bf_names names, const char *name);
/* What to add to "unknown name": the nearest right one, or else the choices. */
bf_phrase bf_names_hint(bf_names names, const char *wrong);
/* Finds a name, or fails with "unknown WHAT 'name'" and the hint. */
bf_status bf_names_choose(bf_names names, const char *name, const char *what, bf_where where, int *index,
                          bf_error *err);

/* Reads one character of valid UTF-8 and moves past it. */
uint32_t bf_next_character(const char **cursor);

#endif
