/* The structure of the output; values.c formats what goes in it. */
#include "cli/printer.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text++) width += (*text & 0xC0) != 0x80;
    return width;
}

/* A user's text must not steer the terminal. */
static void put_plain(const char *text)
{
    for (; *text; text++) putchar((unsigned char)*text < ' ' && *text != '\n' ? ' ' : *text);
}

static void indent(const bf_printer *p)
{
    printf("%*s", p->style == BF_AS_JSON ? 2 * p->depth + 2 : 2 * p->depth, "");
}

void bf_print_csv_text(const char *text)
{
    const bool risky = *text && strchr("=+-@\t\r", *text), quoted = risky || strpbrk(text, ",\"\n\r");
    fputs(risky ? "\"'" : quoted ? "\"" : "", stdout);
    for (; *text; text++) fputs(*text == '"' ? "\"\"" : (char[]){*text, '\0'}, stdout);
    if (quoted) putchar('"');
}

const char *bf_json_text(bf_arena *arena, const char *text)
{
    bf_text out = {0};
    bf_text_printf(&out, "\"");
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || *text == '"' || *text == '\\')
            bf_text_printf(&out, "\\u%04x", (unsigned)*text);
        else
            bf_text_append(&out, text, 1);
    }
    bf_text_printf(&out, "\"");
    return bf_text_finish(&out, arena);
}

static void json_separate(bf_printer *p)
{
    printf("%s\n", p->needs_comma ? "," : "");
    indent(p);
}

static const char *heading(bf_printer *p, const char *key)
{
    char *words = bf_format(&p->arena, "%s", key);
    for (char *c = words; p->style == BF_AS_TEXT && *c; c++)
        if (*c == '_') *c = ' ';
    return words;
}

void bf_print_cell(bf_printer *p, const char *key, const char *text, bool numeric)
{
    if (p->style == BF_AS_JSON) {
        if (p->in_table)
            printf("%s", p->needs_comma ? ", " : "");
        else
            json_separate(p);
        printf("%s: %s", bf_json_text(&p->arena, key), *text ? text : "null");
        p->needs_comma = true;
    } else if (p->in_table) {
        *BF_APPEND(p->cells, p->cell_count) = (bf_cell){heading(p, key), text, numeric};
    } else if (p->style == BF_AS_TEXT && *text) {
        indent(p);
        printf("%-17s ", heading(p, key));
        put_plain(text);
        printf("\n");
    }
}

static void write_csv(bf_printer *p, int columns)
{
    for (int k = p->csv_header_done ? 0 : -columns; k < p->cell_count; k++) {
        const bf_cell *cell = &p->cells[k < 0 ? k + columns : k];
        if (k >= 0 && cell->numeric)
            printf("%s", cell->text);
        else
            bf_print_csv_text(k < 0 ? cell->key : cell->text);
        putchar((k + columns + 1) % columns ? ',' : '\n');
    }
    p->csv_header_done = true;
}

/* A column that is blank throughout is left out. */
static void write_table(bf_printer *p, int columns)
{
    int widths[columns];
    for (int c = 0; c < columns; c++) {
        widths[c] = 0;
        for (int k = c; k < p->cell_count; k += columns)
            widths[c] = (int)bf_max(widths[c], width_of(p->cells[k].text));
        if (widths[c]) widths[c] = (int)bf_max(widths[c], width_of(p->cells[c].key));
    }
    printf("\n%*s%s\n", 2 * p->depth - 2, "", p->title);
    for (int row = -1; row < p->rows; row++) {
        int pending = 2 * p->depth;
        for (int c = 0; c < columns; c++) {
            const char *text = row < 0 ? p->cells[c].key : p->cells[row * columns + c].text;
            const int slack = widths[c] - width_of(text), before = p->cells[c].numeric ? slack : 0;
            if (!widths[c]) continue;
            if (*text) printf("%*s", pending + before, ""), put_plain(text);
            pending = (*text ? -before : pending) + slack + 2;
        }
        printf("\n");
    }
}

void bf_print_begin(bf_printer *p, bf_style style)
{
    *p = (bf_printer){.style = style};
    if (style == BF_AS_JSON) printf("{");
}

bf_status bf_print_end(bf_printer *p, bf_error *err)
{
    if (p->style == BF_AS_JSON) printf("\n}\n");
    bf_arena_free(&p->arena);
    return fflush(stdout) == 0 && !ferror(stdout)
               ? BF_OK
               : bf_fail(err, "cannot write the output: %s", strerror(errno));
}

bf_status bf_print_end_after(bf_printer *p, bf_status earlier, bf_error *err)
{
    bf_error ignored;
    const bf_status ended = bf_print_end(p, earlier ? &ignored : err);
    return earlier ? earlier : ended;
}

void bf_print_blocks(bf_printer *p, const char *key)
{
    if (p->style == BF_AS_JSON) {
        json_separate(p);
        printf("\"%s\": [", key);
    }
    p->needs_comma = p->in_item[++p->depth] = false;
}

void bf_print_table(bf_printer *p, const char *key, const char *title)
{
    bf_print_blocks(p, key);
    p->in_table = true;
    p->title = title;
    p->rows = 0;
}

static void end_item(bf_printer *p)
{
    if (p->style == BF_AS_JSON && p->in_item[p->depth]) printf("}");
    p->needs_comma = p->in_item[p->depth];
}

void bf_print_item(bf_printer *p)
{
    end_item(p);
    if (p->style == BF_AS_JSON) json_separate(p), printf("{");
    if (p->style == BF_AS_TEXT && !p->in_table) printf("\n");
    p->in_item[p->depth] = true;
    p->needs_comma = false;
    p->rows++;
}

void bf_print_close(bf_printer *p)
{
    end_item(p);
    if (p->style == BF_AS_JSON) printf("]");
    if (p->cell_count) (p->style == BF_AS_CSV ? write_csv : write_table)(p, p->cell_count / p->rows);
    free(p->cells);
    p->cells = NULL;
    p->cell_count = 0;
    p->in_table = false;
    p->needs_comma = true;
    p->depth--;
}

void bf_print_record(bf_printer *p, const char *key, const char *title)
{
    if (p->style == BF_AS_JSON) json_separate(p), printf("\"%s\": {", key);
    bf_print_line(p, "%s", title);
    p->needs_comma = false;
    p->depth++;
}

void bf_print_close_record(bf_printer *p)
{
    if (p->style == BF_AS_JSON) printf("}");
    p->needs_comma = true;
    p->depth--;
}

void bf_print_line(bf_printer *p, const char *format, ...)
{
    if (p->style != BF_AS_TEXT) return;
    va_list arguments;
    va_start(arguments, format);
    bf_text text = {0};
    bf_text_vprintf(&text, format, arguments);
    va_end(arguments);
    const char *line = bf_text_finish(&text, &p->arena);
    const size_t blank = strspn(line, "\n");
    printf("%.*s", (int)blank, line);
    indent(p);
    put_plain(line + blank);
    printf("\n");
}
