#include "formats/cells.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

bf_lines bf_lines_of(const char *text, bf_arena *arena)
{
    bf_lines all = {0};
    char *rest = bf_format(arena, "%s", text);
    for (char *line; (line = bf_next_line(&rest));) *BF_APPEND(all.items, all.count) = line;
    bf_arena_adopt(arena, all.items);
    return all;
}

/* Cuts one cell off the line; returns where the next starts, or NULL after the last. */
static char *cut_cell(char *in, char delimiter, char **cell, bool *quoted)
{
    const char *blanks = delimiter == '\t' ? " " : " \t";
    in += strspn(in, blanks);
    const char quote = (char)(*in == '"' || (*in == '\'' && strchr(in + 1, '\'')) ? *in : '\0');
    char *out = *cell = in;
    *quoted = quote;
    if (quote) {
        for (in++; *in && (*in != quote || *++in == quote);) *out++ = *in++;
    }
    while (*in && *in != delimiter && !(delimiter == ' ' && *in == '\t')) *out++ = *in++;
    char *next = *in ? in + 1 : NULL;
    while (out > *cell && isblank((unsigned char)out[-1])) out--;
    *out = '\0';
    *cell += strspn(*cell, " \t");
    return next;
}

void bf_row_split(char *line, char delimiter, bf_row *row)
{
    row->count = 0;
    for (bool quoted; line;) {
        char *cell;
        line = cut_cell(line, delimiter, &cell, &quoted);
        if (row->count == 0) row->first_quoted = quoted;
        *BF_APPEND(row->cells, row->count) = cell;
    }
    while (row->count && !*row->cells[row->count - 1]) row->count--;
}

bool bf_line_is_blank(const char *line)
{
    /* A spreadsheet's #N/A or #DIV/0! starts a row of data, not a comment. */
    const bool is_error = line[0] == '#' && strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") >= 3 &&
                          strcspn(line, " ") >= strcspn(line, "\t,;");
    return !line[strspn(line, " \t,;|\"")] || (line[strspn(line, " \t")] == '#' && !is_error);
}

bool bf_cell_number(const char *cell, char decimal, double *value)
{
    char plain[128], *end = plain;
    size_t length = 0;
    /* Fortran writes 1D-3. */
    for (; cell[length] && length < sizeof plain - 1 &&
           (strchr("0123456789+-eEdD", cell[length]) || cell[length] == decimal);
         length++)
        plain[length] = (char)(cell[length] == decimal        ? '.'
                               : tolower(cell[length]) == 'd' ? 'e'
                                                              : cell[length]);
    plain[length] = '\0';
    *value = strtod(plain, &end);
    return length && !cell[length] && !*end && isfinite(*value);
}

/* Whether the mark could separate thousands, as in 12,345. */
static bool may_group(const char *cell, char mark)
{
    cell += *cell == '-' || *cell == '+';
    const size_t lead = strspn(cell, "0123456789");
    return lead >= 1 && lead <= 3 && *cell != '0' && cell[lead] == mark &&
           strspn(cell + lead + 1, "0123456789") == 3 && !cell[lead + 4];
}

static char usual_mark(const bf_decimals *d)
{
    return d->delimiter == ';' ? ',' : '.';
}

void bf_decimals_observe(bf_decimals *d, const char *cell, bf_where where)
{
    const char *mark = d->mark ? NULL : strpbrk(cell, ".,");
    if (!mark) return;
    if (!may_group(cell, *mark)) d->mark = *mark;
    if (*mark == usual_mark(d) || *d->doubtful) return;
    snprintf(d->doubtful, sizeof d->doubtful, "%s", cell);
    d->where = where;
}

bf_status bf_decimals_settle(bf_decimals *d, bf_error *err)
{
    if (!d->mark && *d->doubtful)
        return bf_fail_at(err, d->where,
                          "'%s' is ambiguous: is the '%c' a decimal mark? Say 'decimal: point' or 'decimal: "
                          "comma' beside 'file'",
                          d->doubtful, *strpbrk(d->doubtful, ".,"));
    if (!d->mark) d->mark = usual_mark(d);
    return BF_OK;
}
