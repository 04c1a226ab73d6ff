/* An .ode file's `table` lines, and the files that they name. */
#include "formats/xpp.h"

#include <ctype.h>
#include <math.h>

/* Straight lines between the formula's values at the table's points, as three more functions of the file. */
static bf_status tabulate(const char *name, const char *rest, bf_where where, bf_arena *arena,
                          bf_xpp_scope *scope, bf_error *err)
{
    static const char *const argument[] = {"t"};
    double points, low, high;
    BF_TRY(
        bf_parse_number((bf_formula){.text = bf_xpp_next_word(&rest, arena), .where = where}, &points, err));
    BF_TRY(bf_parse_number((bf_formula){.text = bf_xpp_next_word(&rest, arena), .where = where}, &low, err));
    BF_TRY(bf_parse_number((bf_formula){.text = bf_xpp_next_word(&rest, arena), .where = where}, &high, err));
    if (!(points >= 2 && low < high))
        return bf_fail_at(err, where, "a table needs two points or more, from a lower end to a higher");
    const char *point = bf_format(arena, "%s__point", name),
               *step = bf_format(arena, "(%s)", bf_exact((high - low) / (points - 1)).text),
               *place = bf_format(arena, "((t-(%s))/%s)", bf_exact(low).text, step),
               *row = bf_format(arena, "min(max(flr%s,0),%.0f)", place, points - 2);
    const char *formula = bf_format(arena, "%s__formula", name);
    const bf_xpp_function functions[] = {
        {formula, rest, {argument, 1}},
        {point, bf_format(arena, "%s((%s)+%s*t)", formula, bf_exact(low).text, step), {argument, 1}},
        {name,
         bf_format(arena, "%s(%s)*(1-%s+%s)+%s(%s+1)*(%s-%s)", point, row, place, row, point, row, place,
                   row),
         {argument, 1}}};
    for (int k = 0; k < BF_COUNT(functions); k++)
        *BF_APPEND(scope->functions, scope->function_count) = functions[k];
    return BF_OK;
}

bf_status bf_xpp_read_table(bf_formula line, bf_arena *arena, bf_xpp_scope *scope, bf_entries *files,
                            bf_error *err)
{
    const char *rest = line.text, *word = bf_xpp_next_word(&rest, arena);
    char *name = bf_format(arena, "%s", word);
    for (char *c = name; *c; c++) *c = (char)tolower((unsigned char)*c);
    rest += strspn(rest, " \t");
    if (*rest == '%') return tabulate(name, rest + 1, line.where, arena, scope, err);
    if (!*rest || *rest == '@')
        return bf_fail_at(err, line.where,
                          "write 'table name file' or 'table name %% points low high formula'");
    *BF_APPEND(files->items, files->count) =
        (bf_entry){name, {.text = bf_xpp_next_word(&rest, arena), .where = line.where}};
    return BF_OK;
}

/* Each line starts with its number; XPPAUT passes over whatever follows. */
static bf_status next_number(char **rest, bf_where *where, double *value, bf_error *err)
{
    const char *line = bf_next_line(rest);
    char *end = NULL;
    if (!line)
        return bf_fail_at(err, *where, "the table ends here, with fewer values than its first line says");
    where->line++;
    *value = strtod(line, &end);
    return end > line && isfinite(*value) && *end != ','
               ? BF_OK
               : bf_fail_at(err, *where, "expected one number, found '%.60s'", line);
}

bf_status bf_xpp_read_table_file(bf_source source, bf_arena *arena, bf_series *series, bf_error *err)
{
    bf_where where = {source.path, 0};
    char *rest = bf_format(arena, "%s", source.text);
    double points = 0, low = 0, high = 0;
    if (*rest == 's')
        return bf_fail_at(err, ((bf_where){source.path, 1}),
                          "tables with cubic splines are not read; drop the 's' for lines");
    rest += series->steps = *rest == 'i';
    series->extends = true;
    BF_TRY(next_number(&rest, &where, &points, err));
    BF_TRY(next_number(&rest, &where, &low, err));
    BF_TRY(next_number(&rest, &where, &high, err));
    if (!(points >= 2 && points <= (double)strlen(source.text) && low < high))
        return bf_fail_at(
            err, where,
            "a table starts with its number of values, two or more, then its lower and higher end");
    series->rows = (int)points;
    double *times = BF_TAKE(arena, double, series->rows), *values = BF_TAKE(arena, double, series->rows);
    series->times = times;
    series->values = values;
    for (int k = 0; k < series->rows; k++) {
        times[k] = low + (high - low) * k / (series->rows - 1);
        BF_TRY(next_number(&rest, &where, &values[k], err));
    }
    return BF_OK;
}
