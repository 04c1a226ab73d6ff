#include "formats/sheet.h"

#include "model/lexer.h"

#include <stdlib.h>
#include <strings.h>

/* NumPy starts its header with '#'. */
static bf_row cells_of(const char *line, char delimiter, bf_arena *arena)
{
    bf_row row = {0};
    bf_row_split(bf_format(arena, "%s", line + strspn(line, "#")), delimiter, &row);
    bf_arena_adopt(arena, row.cells);
    return row;
}

/* R writes a logical matrix as words. */
static bool read_number(const char *cell, char decimal, double *value)
{
    *value = strcasecmp(cell, "true") == 0;
    return *value || strcasecmp(cell, "false") == 0 || bf_cell_number(cell, decimal, value);
}

static bool is_number(const char *cell)
{
    double unused;
    return read_number(cell, '.', &unused) || read_number(cell, ',', &unused);
}

static int numbers_in(bf_row row, int first)
{
    int count = 0;
    for (int k = first; k < row.count; k++) count += is_number(row.cells[k]);
    return count;
}

/* Commas may be decimal and blanks part of a name, so between those two the numbers decide. */
static char delimiter_of(const char *line, char decimal, bf_arena *arena)
{
    for (const char *delimiter = "\t;|"; *delimiter; delimiter++)
        if (strchr(line, *delimiter) && cells_of(line, *delimiter, arena).count > 1) return *delimiter;
    const bf_row by_blanks = cells_of(line, ' ', arena), by_commas = cells_of(line, ',', arena);
    if (by_commas.count == 1 || (decimal == ',' && !strchr(line, '"')))
        return by_blanks.count > 1 || by_commas.count == 1 ? ' ' : ';';
    const bool all_numbers = numbers_in(by_blanks, 1) == by_blanks.count - 1;
    return by_blanks.count > 1 && all_numbers && numbers_in(by_commas, 1) < by_commas.count - 1 ? ' ' : ',';
}

static bf_status take_rows(bf_lines all, int first, bf_arena *arena, bf_sheet *sheet, bf_error *err)
{
    sheet->rows = BF_TAKE(arena, bf_row, all.count);
    sheet->lines = BF_TAKE(arena, int, all.count);
    for (int i = first; i < all.count; i++) {
        if (bf_line_is_blank(all.items[i])) continue;
        const bf_row row = sheet->rows[sheet->count] = cells_of(all.items[i], sheet->delimiter, arena);
        sheet->lines[sheet->count++] = i + 1;
        if (row.count > sheet->width) sheet->width = row.count;
    }
    return sheet->count ? BF_OK
                        : bf_fail_at(err, ((bf_where){sheet->path, first ? first : 1}),
                                     first ? "the table has a header but no rows" : "the table is empty");
}

static void drop_rows(bf_sheet *sheet, int count)
{
    sheet->rows += count;
    sheet->lines += count;
    sheet->count -= count;
}

/* All the lines that are as wide as the last, or nearly, after any titles. */
static bf_status take_all(bf_lines all, bf_arena *arena, bf_sheet *sheet, bf_error *err)
{
    int last = all.count - 1;
    while (last > 0 && bf_line_is_blank(all.items[last])) last--;
    sheet->delimiter = delimiter_of(last < 0 ? "" : all.items[last], sheet->decimal, arena);
    BF_TRY(take_rows(all, 0, arena, sheet, err));
    const int width = sheet->rows[sheet->count - 1].count;
    int titles = 0;
    for (int k = 0; k < sheet->count - 1 && k < BF_HEADER_WITHIN; k++) {
        const bf_row row = sheet->rows[k];
        if (row.count > 1 && numbers_in(row, 1) == row.count - 1) break;
        if (row.count < width - 1 || (row.count == 1 && bf_starts_with(row.cells[0], "sep=")))
            titles = k + 1;
        else if (k > titles && !numbers_in(row, 0) && numbers_in(sheet->rows[sheet->count - 1], 0))
            titles = k;
    }
    drop_rows(sheet, titles);
    sheet->width = 0;
    BF_EACH (const bf_row, row, sheet->rows, sheet->count)
        if (row->count > sheet->width) sheet->width = row->count;
    return BF_OK;
}

/* R leaves out the cell above its row names. */
static void take_header(bf_sheet *sheet, bf_row header, int line, bf_arena *arena)
{
    const int offset = sheet->count && sheet->rows[0].count == header.count + 1;
    const char **names = BF_TAKE(arena, const char *, header.count + offset);
    for (int k = -offset; k < header.count; k++)
        names[k + offset] = k < 0 ? "" : bf_name_spelling(arena, header.cells[k]);
    sheet->header = (bf_names){names, header.count + offset};
    sheet->header_line = line;
}

static bool find_header(bf_lines all, bf_names wanted, bf_arena *arena, bf_sheet *sheet, bf_row *header)
{
    for (int i = 0; i < all.count && i < BF_HEADER_WITHIN; i++)
        for (const char *delimiter = "\t;,| "; *delimiter && strstr(all.items[i], wanted.items[0]);
             delimiter++) {
            *header = cells_of(all.items[i], *delimiter, arena);
            int known = 0;
            BF_EACH (const char *const, name, wanted.items, wanted.count)
                known += bf_names_find(bf_row_names(*header), *name) >= 0;
            /* A sentence that mentions a column is no header. */
            const bool in_prose = *delimiter == ' ' && strpbrk(all.items[all.count - 1], "\t;");
            if (known < wanted.count || in_prose) continue;
            sheet->header_line = i + 1;
            sheet->delimiter = header->count > 1                         ? *delimiter
                               : strstr(all.items[all.count - 1], "\",") ? ','
                               : strchr(all.items[all.count - 1], ';')   ? ';'
                                                                         : ' ';
            return true;
        }
    return false;
}

bf_status bf_sheet_read(bf_source source, const bf_table_request *request, bf_arena *arena, bf_sheet *sheet,
                        bf_error *err)
{
    const bf_lines all = bf_lines_of(source.text, arena);
    bf_row header;
    *sheet = (bf_sheet){.path = source.path, .decimal = request->decimal};
    if (!request->columns.count && request->names.count &&
        find_header(all, request->names, arena, sheet, &header)) {
        BF_TRY(take_rows(all, sheet->header_line, arena, sheet, err));
        take_header(sheet, header, sheet->header_line, arena);
    } else {
        BF_TRY(take_all(all, arena, sheet, err));
        sheet->header = request->columns;
        if (!request->columns.count) {
            drop_rows(sheet, 1);
            take_header(sheet, sheet->rows[-1], sheet->lines[-1], arena);
        }
    }
    const bf_where at_header = {source.path, sheet->header_line ? sheet->header_line : 1};
    BF_EACH (const char *const, name, request->names.items, request->names.count)
        if (bf_names_find(sheet->header, *name) < 0)
            return bf_fail_at(err, at_header, "the table has no column '%.200s'%s", *name,
                              bf_names_hint(sheet->header, *name).text);
    for (int k = 0; k < sheet->count; k++)
        if (sheet->rows[k].count > sheet->header.count)
            return bf_fail_at(
                err, ((bf_where){source.path, sheet->lines[k]}),
                "this row has %d cells and the header %d; put a name that holds the delimiter in quotes",
                sheet->rows[k].count, sheet->header.count);
    sheet->width = sheet->header.count;
    return sheet->count ? BF_OK : bf_fail_at(err, at_header, "the table has a header but no rows");
}

static const char *cell_at(const bf_sheet *sheet, int row, int column)
{
    return column < sheet->rows[row].count ? sheet->rows[row].cells[column] : "";
}

bf_names bf_sheet_texts(const bf_sheet *sheet, int column, bf_arena *arena)
{
    const char **texts = BF_TAKE(arena, const char *, sheet->count);
    for (int k = 0; k < sheet->count; k++) texts[k] = cell_at(sheet, k, column);
    return (bf_names){texts, sheet->count};
}

/* Row by row. */
static bf_status read_numbers(const bf_sheet *sheet, int first, int count, double *values, bf_error *err)
{
    bf_decimals decimals = {.mark = sheet->decimal, .delimiter = sheet->delimiter};
    for (int k = 0; k < sheet->count && !decimals.mark; k++)
        for (int column = first; column < first + count; column++)
            bf_decimals_observe(&decimals, cell_at(sheet, k, column),
                                (bf_where){sheet->path, sheet->lines[k]});
    BF_TRY(bf_decimals_settle(&decimals, err));
    for (int k = 0; k < sheet->count; k++)
        for (int column = first; column < first + count; column++) {
            const char *cell = cell_at(sheet, k, column);
            const bf_where where = {sheet->path, sheet->lines[k]};
            if (!*cell)
                return bf_fail_at(err, where,
                                  "this row has no value in column %d of %d; write 0 where there is none",
                                  column + 1, sheet->width);
            if (!read_number(cell, decimals.mark, values++))
                return bf_fail_at(err, where, "column %d: '%.60s' is not a plain number with a decimal %s",
                                  column + 1, cell, decimals.mark == '.' ? "point" : "comma");
        }
    return BF_OK;
}

bf_status bf_sheet_numbers(const bf_sheet *sheet, int column, bf_arena *arena, double **values, bf_error *err)
{
    return read_numbers(sheet, column, 1, *values = BF_TAKE(arena, double, sheet->count), err);
}

/* As 1, 2, 3 or 0, 1, 2, each perhaps after R's V or X. */
static bool only_counts(bf_names names)
{
    for (int k = 0, first = 0; k < names.count; k++) {
        char *end;
        const char *digits = names.items[k] + (*names.items[k] == 'V' || *names.items[k] == 'X');
        const long number = strtol(digits, &end, 10);
        if (k == 0) first = number == 1;
        if (*end || end == digits || number != first + k) return false;
    }
    return true;
}

static bool starts_with_header(const bf_sheet *sheet, const int *expected)
{
    const bf_row top = sheet->rows[0];
    if (sheet->count == 1) return false;
    if (!*top.cells[0] || (top.count > 1 && !numbers_in(top, 1)) ||
        (top.count + 1 == sheet->rows[1].count &&
         (only_counts(bf_row_names(top)) || !is_number(sheet->rows[1].cells[0]))))
        return true;
    if (!is_number(top.cells[0]) && is_number(sheet->rows[1].cells[0])) return true;
    return sheet->count == expected[0] + 1 &&
           (only_counts(bf_row_names(top)) || numbers_in(top, 1) < top.count - 1 ||
            (top.count > 1 && only_counts((bf_names){bf_row_names(top).items + 1, top.count - 1})));
}

/* NumPy's header is the comment just before the numbers. */
static void take_comment_as_header(bf_lines all, bf_sheet *sheet, bf_arena *arena)
{
    const int line = sheet->lines[0] - 1;
    if (line < 1 || *all.items[line - 1] != '#' || sheet->delimiter == ' ') return;
    const bf_row header = cells_of(all.items[line - 1], sheet->delimiter, arena);
    if (header.count == sheet->width && header.count > 1) take_header(sheet, header, line, arena);
}

bf_status bf_matrix_read(bf_source source, char decimal, const int *expected, bf_arena *arena,
                         bf_matrix_file *matrix, bf_error *err)
{
    const bf_lines all = bf_lines_of(source.text, arena);
    bf_sheet sheet = {.path = source.path, .decimal = decimal};
    BF_TRY(take_all(all, arena, &sheet, err));
    if (starts_with_header(&sheet, expected)) {
        drop_rows(&sheet, 1);
        take_header(&sheet, sheet.rows[-1], sheet.lines[-1], arena);
    } else {
        take_comment_as_header(all, &sheet, arena);
    }
    const bf_names first = bf_sheet_texts(&sheet, 0, arena);
    const int width = sheet.header.count ? sheet.header.count : sheet.rows[0].count;
    const int named =
        width > 1 && (!is_number(first.items[0]) || (sheet.header.count && !*sheet.header.items[0]) ||
                      (width == expected[1] + 1 && sheet.count > 1 && only_counts(first)));
    for (int k = 0; k < sheet.count; k++)
        if (sheet.rows[k].count > width || (sheet.rows[k].count < width && sheet.delimiter == ' '))
            return bf_fail_at(err, ((bf_where){source.path, sheet.lines[k]}),
                              "this row has %d cells and the %s %d", sheet.rows[k].count,
                              sheet.header.count ? "header" : "first", width);
    /* Rows that are short would be refused anyway, and must not make us set aside their square. */
    if ((double)sheet.count * width > (double)strlen(source.text))
        return bf_fail_at(
            err, ((bf_where){source.path, sheet.lines[0]}),
            "most rows have fewer than the %d cells of the first; write 0 where there is no value", width);
    sheet.width = width;
    *matrix = (bf_matrix_file){{sheet.count, width - named},
                               {{0}, {0}},
                               sheet.lines,
                               sheet.header_line,
                               BF_TAKE(arena, double, sheet.count *width)};
    if (named) matrix->names[0] = first;
    if (sheet.header.count) matrix->names[1] = (bf_names){sheet.header.items + named, width - named};
    for (int axis = 0; axis < 2; axis++)
        if (only_counts(matrix->names[axis])) matrix->names[axis].count = 0;
    return read_numbers(&sheet, named, width - named, matrix->values, err);
}
