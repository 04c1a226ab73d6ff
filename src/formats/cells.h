/* What all tables of text have in common: lines, cells and numbers. */
#ifndef BF_CELLS_H
#define BF_CELLS_H

#include "base/text.h"

/* A header is looked for in this many lines. */
enum { BF_HEADER_WITHIN = 200 };

typedef struct {
    char **items;
    int count;
} bf_lines;

/* Of a copy of the text, in the arena. */
bf_lines bf_lines_of(const char *text, bf_arena *arena);

/* One line cut into cells, in place, without their quotes and outer blanks or any empty ones at the end.
 * The delimiter ' ' stands for any run of blanks. The owner frees `cells`. */
typedef struct {
    char **cells;
    int count;
    bool first_quoted;
} bf_row;

void bf_row_split(char *line, char delimiter, bf_row *row);

static inline bf_names bf_row_names(bf_row row)
{
    return (bf_names){(const char *const *)row.cells, row.count};
}

/* Whether it is empty or a comment. */
bool bf_line_is_blank(const char *line);

/* False unless the cell is a finite number with this decimal mark. */
bool bf_cell_number(const char *cell, char decimal, double *value);

/* The first number that can be read in one way only settles the decimal mark. Failing that, the delimiter's
 * convention holds, and a number that goes against it is ambiguous. */
typedef struct {
    char mark; /* '.' or ','; 0 while it is not known */
    char delimiter;
    char doubtful[16]; /* a cell, or "" */
    bf_where where;
} bf_decimals;

void bf_decimals_observe(bf_decimals *decimals, const char *cell, bf_where where);
bf_status bf_decimals_settle(bf_decimals *decimals, bf_error *err);

#endif
