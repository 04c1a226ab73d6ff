#include "formats/salib.h"

#include "formats/cells.h"
#include "model/lexer.h"
#include "model/parser.h"

static bf_status read_bound(char *cell, char delimiter, bf_where where, double *value, bf_error *err)
{
    char *comma = strchr(cell, ',');
    if (comma && delimiter == ';') *comma = '.';
    return bf_parse_number((bf_formula){.text = cell, .where = where}, value, err);
}

static bf_status read_factor(const bf_row *row, char delimiter, bf_arena *arena, bf_salib_row *factor,
                             bf_error *err)
{
    static const char *const theirs[] = {"unif", "logunif", "norm", "lognorm", "triang"};
    static const char *const ours[] = {"uniform", "loguniform", "normal", "lognormal"};
    if (row->count < 3 || row->count > 5)
        return bf_fail_at(
            err, factor->where,
            "expected 'name lower upper', then perhaps a group and a distribution; found %d cells",
            row->count);
    double a, b;
    int law = 0;
    BF_TRY(read_bound(row->cells[1], delimiter, factor->where, &a, err));
    BF_TRY(read_bound(row->cells[2], delimiter, factor->where, &b, err));
    if (row->count == 5)
        BF_TRY(bf_names_choose((bf_names){theirs, BF_COUNT(theirs)}, row->cells[4], "SALib distribution",
                               factor->where, &law, err));
    factor->name = bf_name_spelling(arena, row->cells[0]);
    if (row->count > 3 && *row->cells[3] && !bf_same(row->cells[3], "NA")) factor->group = row->cells[3];
    if (factor->group && delimiter == ',' && strspn(factor->group, "0123456789") &&
        strspn(row->cells[1], "-0123456789") == strlen(row->cells[1]) && !strchr(row->cells[2], '.'))
        return bf_fail_at(err, factor->where,
                          "is '%s' a group, or the rest of a number with a decimal comma? Use decimal "
                          "points, and start a group's name with a letter",
                          factor->group);
    /* SALib's two-number triangle runs from 0 to the first, and peaks at the share that the second gives. */
    factor->law = law < BF_COUNT(ours)
                      ? bf_format(arena, "%s(%s, %s)", ours[law], bf_exact(a).text, bf_exact(b).text)
                      : bf_format(arena, "triangular(0, %s, %s)", bf_exact(a * b).text, bf_exact(a).text);
    return BF_OK;
}

bf_status bf_salib_read(bf_source source, bf_arena *arena, bf_salib_row **rows, int *count, bf_error *err)
{
    char *rest = bf_format(arena, "%s", source.text);
    bf_where where = {source.path, 0};
    bf_row row = {0};
    bf_status status = BF_OK;
    *rows = NULL;
    *count = 0;
    for (char *line; !status && (line = bf_next_line(&rest));) {
        where.line++;
        line += strspn(line, " \t");
        if (*line == '#') continue;
        /* Whatever follows the name separates the cells. */
        const char *after = line + strcspn(line, " \t,;");
        after += strspn(after, " \t");
        const char delimiter = (char)(*after == ',' || *after == ';' ? *after : ' ');
        bf_row_split(line, delimiter, &row);
        if (row.count == 0) continue;
        bf_salib_row *factor = BF_APPEND(*rows, *count);
        factor->where = where;
        status = read_factor(&row, delimiter, arena, factor, err);
    }
    free(row.cells);
    bf_arena_adopt(arena, *rows);
    return status || *count ? status : bf_fail_at(err, where, "the parameter file is empty");
}
