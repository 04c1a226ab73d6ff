#include "formats/xpp.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

enum { MOST_STATEMENTS = 30000, LONGEST_STATEMENT = 1 << 16, MOST_BYTES = 32 << 20 };

typedef struct {
    bf_arena *arena;
    bf_entries *out;
    size_t bytes;
    bf_error *err;
} expander;

/* Finds "[first..last]"; returns its opening bracket, or NULL. */
static const char *find_range(const char *text, long *first, long *last)
{
    for (const char *open = strchr(text, '['); open; open = strchr(open + 1, '[')) {
        char *end;
        *first = strtol(open + 1, &end, 10);
        if (end == open + 1 || strncmp(end, "..", 2) != 0) continue;
        *last = strtol(end + 2, &end, 10);
        if (*end == ']' && *first > -1000000 && *last < 1000000) return open;
    }
    return NULL;
}

/* The value of what stands between brackets, such as j-1. */
static bf_status index_value(const expander *e, const char *start, const char *end, long j, bf_where where,
                             double *value)
{
    bf_text sum = {0};
    for (const char *c = start; c < end; c++) {
        if (tolower((unsigned char)*c) == 'j')
            bf_text_printf(&sum, "(%ld)", j);
        else
            bf_text_append(&sum, c, 1);
    }
    *value = (double)j;
    bf_text_append(&sum, "", 0);
    const bf_status status =
        strstr(sum.data, "..")
            ? BF_OK
            : bf_parse_number((bf_formula){.text = sum.data, .where = where}, value, e->err);
    free(sum.data);
    return status;
}

static bf_status add_statement(expander *e, bf_formula line, bool indexed, long j)
{
    bf_text text = {0};
    bf_status status = BF_OK;
    for (const char *c = line.text; *c && !status; c++) {
        const char *close = indexed && *c == '[' ? strchr(c, ']') : NULL;
        double value = 0;
        if (!close) {
            bf_text_append(&text, c, 1);
            continue;
        }
        status = index_value(e, c + 1, close, j, line.where, &value);
        bf_text_printf(&text, value < 0 ? "(%.0f)" : "%.0f", trunc(value));
        c = close;
    }
    e->bytes += text.length;
    BF_APPEND(e->out->items, e->out->count)->formula =
        (bf_formula){.text = bf_text_finish(&text, e->arena), .where = line.where};
    if (!status && (e->out->count > MOST_STATEMENTS || e->bytes > MOST_BYTES))
        return bf_fail_at(e->err, line.where,
                          "with its arrays written out, the file passes the limit of %d lines or %d MB",
                          MOST_STATEMENTS, MOST_BYTES >> 20);
    return status;
}

/* The lines from `start` up to one that begins with % repeat together for each j. */
static bf_status expand(expander *e, const bf_formula *lines, int count)
{
    for (int start = 0, end = 1; start < count; start = end, end++) {
        long first = 0, last = 0;
        const bool indexed = find_range(lines[start].text, &first, &last),
                   block = lines[start].text[0] == '%';
        if (!indexed) first = last = 0;
        while (block && end < count && lines[end].text[0] != '%') end++;
        if (block && (!indexed || end == count))
            return bf_fail_at(e->err, lines[start].where,
                              "a block starts with %%[first..last] and ends with %%");
        for (long j = first; j <= last && start + block < end; j++)
            for (int i = start + block; i < end; i++) BF_TRY(add_statement(e, lines[i], indexed, j));
        end += block;
    }
    return BF_OK;
}

/* "done", or any start of it, alone on its line. */
static bool is_done(const char *text)
{
    return *text && strncasecmp(text, "done", strlen(text)) == 0;
}

static bf_status join_lines(bf_source source, const expander *e, bf_formula **lines, int *count)
{
    char *rest = bf_format(e->arena, "%s", source.text);
    bf_text joined = {0};
    bf_where where = {source.path, 0}, first = where;
    for (char *line; (line = bf_next_line(&rest));) {
        where.line++;
        line += strspn(line, " \t");
        if (!joined.data) first = where;
        if (strncasecmp(line, "#include", 8) == 0) line[0] = ' ';
        /* Within int{...} a # is a convolution, which must stay in order to be refused. */
        if (*line == '#' || *line == '"' || !strchr(line, '{'))
            line[*line == '"' ? 0 : strcspn(line, "#")] = '\0';
        const size_t length = strcspn(line, "\\");
        bf_text_append(&joined, line, length);
        if (line[length] && *rest && joined.length <= LONGEST_STATEMENT) continue;

        while (joined.length && strchr("; \t", joined.data[joined.length - 1])) joined.length--;
        const char *text = bf_trimmed(e->arena, joined.data, joined.length);
        free(joined.data);
        joined = (bf_text){0};
        if (strlen(text) > LONGEST_STATEMENT)
            return bf_fail_at(e->err, first, "the line is longer than the limit of %d characters",
                              LONGEST_STATEMENT);
        if (is_done(text)) break;
        if (*text) *BF_APPEND(*lines, *count) = (bf_formula){.text = text, .where = first};
    }
    return BF_OK;
}

bf_status bf_xpp_statements(bf_source source, bf_arena *arena, bf_entries *statements, bf_error *err)
{
    *statements = (bf_entries){0};
    expander e = {arena, statements, 0, err};
    bf_formula *lines = NULL;
    int count = 0;
    bf_status status = join_lines(source, &e, &lines, &count);
    if (!status) status = expand(&e, lines, count);
    free(lines);
    bf_arena_adopt(arena, statements->items);
    return status;
}

const char *bf_xpp_next_word(const char **text, bf_arena *arena)
{
    const char *start = *text + strspn(*text, " \t");
    const bool held = *start == '{' || *start == '"';
    const size_t length = strcspn(start + held, !held ? " \t{" : *start == '{' ? "}" : "\"");
    *text = start + held + length + (held && start[1 + length]);
    return bf_trimmed(arena, start + held, length);
}
