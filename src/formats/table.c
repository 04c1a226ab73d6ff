#include "formats/table.h"

#include "formats/times.h"
#include "model/lexer.h"
#include "model/model.h"

#include <math.h>
#include <strings.h>

typedef struct {
    const bf_table_request *request;
    bf_arena *arena;
    bf_where where;
    bf_row row;
    char delimiter, decimal;
    int width;           /* of the header */
    int *target;         /* by cell: its column of the table, or -1 */
    int offset;          /* 1 if the rows start with a name that the header lacks, as R writes them */
    int time_column;     /* of a series; else -1 */
    bf_time_cell *times; /* its cells, by row */
    bf_table *table;
    bf_error *err;
} reader;

static char *copy_of(const char *line)
{
    const size_t size = strlen(line) + 1;
    return memcpy(BF_NEW(char, size), line, size);
}

/* NumPy starts its header with '#', and Dakota with '%'. */
static char *split_header(reader *r, const char *line, char delimiter)
{
    char *copy = copy_of(line + strspn(line, "#%"));
    bf_row_split(copy, delimiter, &r->row);
    return copy;
}

/* The header is the line with the most known names; titles come before it, so the last such wins. */
static int find_header(reader *r, char **lines, int64_t count)
{
    int best = -1, most = 0, fewest_unknown = 0;
    for (int i = 0; i < count && i < BF_HEADER_WITHIN; i++)
        for (const char *delimiter = "\t;,| "; *delimiter; delimiter++) {
            char *copy = split_header(r, lines[i], *delimiter);
            int known = 0;
            for (int k = 0; k < r->row.count; k++)
                known += bf_names_find(r->request->names, bf_name_spelling(r->arena, r->row.cells[k])) >= 0;
            const int unknown = r->row.count - known;
            free(copy);
            if (known == 0 || known < most ||
                (known == most && unknown >= fewest_unknown && (best == i || *lines[i] == '#')))
                continue;
            best = i, most = known, fewest_unknown = unknown;
            r->delimiter = *delimiter;
            r->width = r->row.count;
        }
    return best;
}

static bool is_ignored(const reader *r, const char *name, int place)
{
    static const char *const numbering[] = {"",   "Unnamed: 0", "...1", "index", "id",     "row", "rownames",
                                            "no", "no.",        "nr",   "#",     "sample", "run"};
    if (bf_names_find(r->request->ignored, name) >= 0) return true;
    if (bf_names_find(r->request->names, name) >= 0) return false;
    if (r->request->is_series) return true;
    for (int i = 0; i < BF_COUNT(numbering); i++)
        if (strcasecmp(name, numbering[i]) == 0 && (place == 0 || !*name)) return true;
    return bf_same(name, "eval_id") || bf_same(name, "interface") || bf_same(name, "obj_fn") ||
           bf_starts_with(name, "response_fn");
}

static bf_status find_series_columns(reader *r, bf_names header, int64_t most_rows)
{
    const bf_names wanted = r->request->names, found = {r->table->names, r->table->columns};
    for (int k = wanted.count - 1; k >= 0; k--)
        if (bf_names_find(found, wanted.items[k]) < 0)
            return bf_fail_at(r->err, r->where, "the table has no column '%.200s'%s", wanted.items[k],
                              bf_names_hint(header, wanted.items[k]).text);
    r->time_column = bf_names_find(found, wanted.items[0]);
    r->times = BF_TAKE(r->arena, bf_time_cell, most_rows);
    return BF_OK;
}

static bf_status name_columns(reader *r, bf_names header, int64_t most_rows)
{
    bf_table *table = r->table;
    r->width = header.count;
    r->target = BF_TAKE(r->arena, int, r->width);
    *table = (bf_table){.header = r->where,
                        .names = BF_TAKE(r->arena, const char *, r->width),
                        .values = BF_TAKE(r->arena, double *, r->width)};
    for (int k = 0; k < r->width; k++) {
        const char *name = bf_name_spelling(r->arena, header.items[k]);
        r->target[k] = is_ignored(r, name, k) ? -1 : table->columns;
        if (r->target[k] < 0) continue;
        if (bf_names_find(r->request->names, name) < 0)
            return bf_fail_at(
                r->err, r->where,
                "the column '%.200s' is no parameter or state (to skip it, list it under 'ignore')%s", name,
                bf_names_hint(r->request->names, name).text);
        if (bf_names_find((bf_names){table->names, table->columns}, name) >= 0)
            return bf_fail_at(r->err, r->where, "the column '%s' appears twice", name);
        table->names[table->columns] = name;
        table->values[table->columns++] = BF_TAKE(r->arena, double, most_rows);
    }
    if (r->request->is_series) BF_TRY(find_series_columns(r, header, most_rows));
    return table->columns ? BF_OK : bf_fail_at(r->err, r->where, "the header names no parameter or state");
}

static bf_status find_decimal_mark(reader *r, char **lines, int64_t first, int64_t count)
{
    bf_decimals decimals = {.mark = r->decimal, .delimiter = r->delimiter};
    for (int64_t i = first; i < count && !decimals.mark; i++) {
        if (bf_line_is_blank(lines[i])) continue;
        char *copy = copy_of(lines[i]);
        bf_row_split(copy, r->delimiter, &r->row);
        for (int k = 0; k < r->row.count; k++) {
            const char *cell = r->row.cells[k];
            if (k < r->width && r->row.count == r->width && r->target[k] < 0) continue;
            if (r->request->is_series && !isnan(bf_date_read(cell, BF_ANY_ORDER))) continue;
            bf_decimals_observe(&decimals, cell, (bf_where){r->where.file, (int)i + 1});
        }
        free(copy);
    }
    BF_TRY(bf_decimals_settle(&decimals, r->err));
    r->decimal = decimals.mark;
    return BF_OK;
}

static bf_status read_cell(const reader *r, const char *cell, int column, int64_t row)
{
    const char *name = r->table->names[column];
    const char *advice = r->request->is_series ? "; delete the row to bridge the gap" : "";
    if (!*cell || (*advice && (bf_same(cell, "NA") || strcasecmp(cell, "nan") == 0)))
        return bf_fail_at(r->err, r->where, "the value of %s is missing%s", name, advice);
    double value;
    if (!bf_cell_number(cell, r->decimal, &value))
        return bf_fail_at(r->err, r->where, "%s: '%.60s' is not a plain number with a decimal %s", name, cell,
                          r->decimal == '.' ? "point" : "comma");
    const int place = bf_names_find(r->request->names, name) - r->request->first_density;
    if (place >= 0 && place < r->request->densities) BF_TRY(bf_check_density(name, value, r->where, r->err));
    r->table->values[column][row] = value;
    return BF_OK;
}

static bf_status read_row(reader *r, char *line)
{
    const bf_row *row = &r->row;
    bf_row_split(line, r->delimiter, &r->row);
    if (row->count == 0) return BF_OK;
    /* A bare number before a comma could be the first half of a decimal, and is not taken for a row's name.
     */
    const bool numbered = r->delimiter != ',' && (bf_same(row->cells[0], "0") || bf_same(row->cells[0], "1"));
    const bool has_header = !r->request->columns.count;
    if (r->table->rows == 0 && has_header)
        r->offset =
            row->count == r->width + 1 && (row->first_quoted || numbered) && !strpbrk(row->cells[0], ".,");
    if (row->count > r->width + r->offset || (r->delimiter == ' ' && row->count < r->width + r->offset))
        return bf_fail_at(r->err, r->where, "this row has %d cells and %s %d%s", row->count,
                          has_header ? "the header" : "'columns' names", r->width,
                          r->delimiter == ',' ? "; with decimal commas, separate the columns by semicolons"
                                              : "");
    for (int k = 0; k < r->width; k++) {
        const char *cell = k + r->offset < row->count ? row->cells[k + r->offset] : "";
        if (r->target[k] < 0) continue;
        if (r->target[k] == r->time_column)
            r->times[r->table->rows] = (bf_time_cell){cell, r->where};
        else
            BF_TRY(read_cell(r, cell, r->target[k], r->table->rows));
    }
    r->table->rows++;
    return BF_OK;
}

/* Like take_given_columns, it names the columns, and finds the delimiter and the first line of data. */
static bf_status read_header(reader *r, char **lines, int64_t count, int64_t *data)
{
    int64_t header = find_header(r, lines, count), first = 0;
    if (header < 0) {
        while (first < count && bf_line_is_blank(lines[first])) first++;
        if (first == count) return bf_fail_at(r->err, r->where, "the table is empty");
        const char *found = strpbrk(lines[header = first], "\t;,");
        r->delimiter = (char)(found ? *found : ' ');
        if (strchr("0123456789+-.", lines[header][strspn(lines[header], " \t\"")]))
            return bf_fail_at(
                r->err, r->where,
                "the table needs a header that names its columns, or 'columns: [a, b]' beside 'file'");
    }
    for (first = header + 1; first < count && bf_line_is_blank(lines[first]);) first++;
    /* A lone name shows no delimiter, but a row with a name of its own does. */
    if (r->width == 1 && first < count)
        r->delimiter = strchr(lines[first], ';')                             ? ';'
                       : *lines[first] == '"' && strstr(lines[first], "\",") ? ','
                                                                             : ' ';
    r->where.line = (int)header + 1;
    *data = first;
    bf_arena_adopt(r->arena, split_header(r, lines[header], r->delimiter));
    return name_columns(r, bf_row_names(r->row), count);
}

/* The first delimiter that gives the line a cell for each column; failing that, the first that it holds. */
static char delimiter_for(reader *r, const char *line, int columns)
{
    /* Blanks come before commas, which may be decimal, unless a comma ends a cell. */
    const char *delimiters = strstr(line, ", ") || strstr(line, " ,") ? "\t;|, " : "\t;| ,";
    for (const char *delimiter = delimiters; *delimiter; delimiter++) {
        char *copy = copy_of(line);
        bf_row_split(copy, *delimiter, &r->row);
        free(copy);
        if (r->row.count == columns && (columns > 1 || *delimiter == ' ')) return *delimiter;
    }
    while (delimiters[1] && !strchr(line, *delimiters)) delimiters++;
    return *delimiters;
}

static bf_status take_given_columns(reader *r, char **lines, int64_t count, int64_t *data)
{
    const int header = find_header(r, lines, count);
    if (header >= 0 && !bf_line_is_blank(lines[header]))
        return bf_fail_at(r->err, ((bf_where){r->where.file, header + 1}),
                          "this line is a header, and 'columns' is for a table without one");
    while (*data < count && bf_line_is_blank(lines[*data])) ++*data;
    if (*data == count) return bf_fail_at(r->err, r->where, "the table is empty");
    r->delimiter = delimiter_for(r, lines[*data], r->request->columns.count);
    const bf_where file = r->where;
    r->where = r->request->columns_where;
    BF_TRY(name_columns(r, r->request->columns, count));
    r->where = file;
    return BF_OK;
}

static bf_status read_times(reader *r)
{
    const int64_t rows = r->table->rows;
    double *times = r->table->values[r->time_column];
    const bool dated = bf_times_are_dates(r->times, rows);
    if (dated) BF_TRY(bf_times_read_dates(r->times, rows, r->request->date_order, times, r->err));
    for (int64_t row = 0; !dated && row < rows; row++) {
        r->where = r->times[row].where;
        BF_TRY(read_cell(r, r->times[row].text, r->time_column, row));
    }
    if (!dated) bf_times_shift_serial_dates(r->request->names.items[0], rows, times);
    return bf_times_check_rising(r->times, rows, times, r->err);
}

static bf_status read_lines(reader *r, char **lines, int64_t count)
{
    int64_t first = 0;
    BF_TRY(r->request->columns.count ? take_given_columns(r, lines, count, &first)
                                     : read_header(r, lines, count, &first));
    BF_TRY(find_decimal_mark(r, lines, first, count));
    if (r->request->columns.count == 1 && r->decimal == ',' && !r->request->decimal)
        return bf_fail_at(r->err, r->request->columns_where,
                          "the table's commas may separate columns: name them all, or say 'decimal: comma'");
    for (int64_t i = first; i < count; i++) {
        r->where.line = (int)i + 1;
        if (!bf_line_is_blank(lines[i])) BF_TRY(read_row(r, lines[i]));
    }
    if (!r->table->rows) return bf_fail_at(r->err, r->table->header, "the table has a header but no rows");
    return r->times ? read_times(r) : BF_OK;
}

bf_status bf_table_read(bf_source source, const bf_table_request *request, bf_arena *arena, bf_table *table,
                        bf_error *err)
{
    reader r = {.request = request,
                .arena = arena,
                .where = {source.path, 1},
                .decimal = request->decimal,
                .time_column = -1,
                .table = table,
                .err = err};
    bf_arena scratch = {0};
    const bf_lines lines = bf_lines_of(source.text, &scratch);
    const bf_status status = read_lines(&r, lines.items, lines.count);
    free(r.row.cells);
    bf_arena_free(&scratch);
    return status;
}

bf_names bf_table_guess_header(bf_source source, bf_arena *arena)
{
    bf_names header = {0};
    const char *line = source.text;
    for (int k = 0; *line && k < BF_HEADER_WITHIN; k++) {
        const size_t length = strcspn(line, "\n"), marks = strspn(line, "#%");
        char *text = bf_trimmed(arena, line + marks, length - marks);
        const char *delimiter = "\t;|, ";
        while (delimiter[1] && !strchr(text, *delimiter)) delimiter++;
        bf_row row = {0};
        bf_row_split(text, *delimiter, &row);
        bf_arena_adopt(arena, row.cells);
        if (row.count && !marks && bf_token_at(row.cells[row.count - 1]).kind != BF_TOKEN_NAME) break;
        if (row.count && (row.count >= header.count || !marks)) header = bf_row_names(row);
        line += length + (line[length] != '\0');
    }
    return header;
}
