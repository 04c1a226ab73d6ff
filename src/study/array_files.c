#include "study/array_files.h"

#include "formats/sheet.h"

enum { MEGABYTES_OF_MATRIX = 128 };

typedef struct {
    bf_study *study;
    const bf_item *item;
    bf_arena arena; /* for the file's cells, which are many */
    bf_source source;
    bf_table_request request;
    bool transposes, by_position, ignores_extra;
    const char *column, *names; /* or NULL */
    const char *wanted[3];      /* the columns that it must have: a pair first, if it is a list of links */
    bool of_pairs;
    bf_error *err;
} reader;

static bf_status open_file(reader *r, const bf_item *pairs)
{
    static const char *const keys[] = {"file",  "column", "pairs",   "transpose", "names",
                                       "match", "extra",  "decimal", "columns",   NULL};
    bf_formula file = {0}, column = {0}, names = {0};
    const bf_item *pair;
    int count;
    BF_TRY(bf_item_map(r->item, keys, r->err));
    BF_TRY(bf_item_formula(bf_item_find(r->item, "file"), &file, r->err));
    BF_TRY(bf_item_formula(bf_item_find(r->item, "column"), &column, r->err));
    BF_TRY(bf_item_formula(bf_item_find(r->item, "names"), &names, r->err));
    BF_TRY(bf_item_flag(bf_item_find(r->item, "transpose"), &r->transposes, r->err));
    BF_TRY(bf_item_either(bf_item_find(r->item, "match"), "choice", "name", "position", &r->by_position,
                          r->err));
    BF_TRY(bf_item_either(bf_item_find(r->item, "extra"), "choice", "refuse", "ignore", &r->ignores_extra,
                          r->err));
    BF_TRY(bf_item_list(pairs, &pair, &count, r->err));
    BF_TRY(bf_read_table_form(r->study, r->item, &r->request, r->err));
    if (!file.text) return bf_fail_at(r->err, r->item->where, "%s needs a 'file'", r->item->key);
    if (pairs && (count != 2 || bf_same(pair[0].text, pair[1].text)))
        return bf_fail_at(r->err, pairs->where, "'pairs' names two columns, as in [consumer, resource]");
    for (int k = 0; k < count; k++) r->wanted[k] = pair[k].text;
    if (column.text) r->wanted[count++] = column.text;
    if (names.text && !pairs) r->wanted[count++] = names.text;
    r->column = column.text;
    r->names = names.text;
    r->of_pairs = pairs;
    r->request.names = (bf_names){r->wanted, count};
    return bf_read_model_data(r->study, file, MEGABYTES_OF_MATRIX, &r->source, r->err);
}

static bf_names column_of(reader *r, const bf_sheet *sheet, const char *name)
{
    return bf_sheet_texts(sheet, bf_names_find(sheet->header, name), &r->arena);
}

/* The names along one side of a file. */
typedef struct {
    bf_names names; /* or none */
    int size;
    const char *side; /* "row" or "column" */
    const int *lines; /* of rows */
    int line;         /* of the header */
} margin;

static bf_where place_of(const reader *r, const margin *m, int k)
{
    return (bf_where){r->source.path, m->lines ? m->lines[k] : m->line};
}

static margin margin_of(const bf_matrix_file *matrix, int axis)
{
    return (margin){matrix->names[axis], matrix->size[axis], axis ? "column" : "row",
                    axis ? NULL : matrix->lines, matrix->header_line};
}

static bf_status check_names(const reader *r, const margin *m)
{
    if (m->size > BF_LONGEST_INDEX)
        return bf_fail_at(r->err, place_of(r, m, 0), "the file has %d %ss; the limit is %d", m->size, m->side,
                          BF_LONGEST_INDEX);
    for (int k = 0; k < m->names.count; k++) {
        if (!*m->names.items[k])
            return bf_fail_at(r->err, place_of(r, m, k), "%s %d has no name", m->side, k + 1);
        if (bf_names_find(m->names, m->names.items[k]) < k)
            return bf_fail_at(r->err, place_of(r, m, k), "two %ss are named '%.200s'", m->side,
                              m->names.items[k]);
    }
    return BF_OK;
}

static bf_names keep_names(const reader *r, bf_names names)
{
    const char **kept = BF_TAKE(&r->study->arena, const char *, names.count);
    for (int k = 0; k < names.count; k++) kept[k] = bf_format(&r->study->arena, "%s", names.items[k]);
    return (bf_names){kept, names.count};
}

/* In the order in which they first come, in one column or in a pair. */
static bf_status distinct_names(reader *r, const bf_sheet *sheet, margin *m)
{
    const bf_names first = column_of(r, sheet, r->wanted[0]),
                   second = column_of(r, sheet, r->wanted[r->of_pairs]);
    const char **names = BF_TAKE(&r->arena, const char *, BF_LONGEST_INDEX + 1);
    *m = (margin){{names, 0}, 0, "name", NULL, sheet->header_line};
    for (int k = 0; k < 2 * sheet->count && m->size <= BF_LONGEST_INDEX; k++) {
        const char *name = (k % 2 ? second : first).items[k / 2];
        if (!*name)
            return bf_fail_at(r->err, ((bf_where){r->source.path, sheet->lines[k / 2]}),
                              "a name is missing in this row");
        if (bf_names_find(m->names, name) < 0) names[m->names.count++] = name, m->size++;
    }
    return BF_OK;
}

/* Of a table that is no matrix, the first column that holds more than numbers. */
static int column_of_names(reader *r, const bf_sheet *sheet)
{
    if (r->names) return bf_names_find(sheet->header, r->names);
    double unused;
    for (int k = 0; k < sheet->width; k++) {
        const char *cell = bf_sheet_texts(sheet, k, &r->arena).items[0];
        if (!bf_cell_number(cell, '.', &unused) && !bf_cell_number(cell, ',', &unused) &&
            !(r->column && bf_same(r->column, sheet->header.items[k])))
            return k;
    }
    return -1;
}

static margin rows_of(reader *r, const bf_sheet *sheet, int column)
{
    return (margin){column < 0 ? (bf_names){0} : bf_sheet_texts(sheet, column, &r->arena), sheet->count,
                    "row", sheet->lines, 0};
}

/* A file that some array reads as a list of links is one for the index too. */
static const bf_item *pairs_for(const bf_item *item, const bf_item *parameters)
{
    const bf_item *file = bf_item_find(item, "file");
    for (int k = 0; file && item->count == 1 && parameters && k < parameters->count; k++) {
        const bf_item *other = bf_item_find(&parameters->items[k], "file");
        if (other && bf_same(other->text, file->text)) return bf_item_find(&parameters->items[k], "pairs");
    }
    return bf_item_find(item, "pairs");
}

static bf_status read_index(reader *r, const bf_item *parameters, bf_index *index)
{
    bf_matrix_file matrix;
    bf_sheet sheet;
    margin m;
    BF_TRY(open_file(r, pairs_for(r->item, parameters)));
    const bool plain = !r->request.names.count && !r->request.columns.count;
    const bf_status matrix_status =
        plain ? bf_matrix_read(r->source, r->request.decimal, (const int[]){0, 0}, &r->arena, &matrix, r->err)
              : BF_BAD_INPUT;
    if (matrix_status == BF_OK) {
        m = margin_of(&matrix, r->transposes);
        if (!m.names.count && matrix.size[0] == matrix.size[1]) m = margin_of(&matrix, !r->transposes);
    } else {
        if (plain && r->transposes) return matrix_status;
        BF_TRY(bf_sheet_read(r->source, &r->request, &r->arena, &sheet, r->err));
        if (r->request.names.count)
            BF_TRY(distinct_names(r, &sheet, &m));
        else
            m = rows_of(r, &sheet, column_of_names(r, &sheet));
    }
    BF_TRY(check_names(r, &m));
    index->size = m.size;
    index->labels = keep_names(r, m.names);
    return BF_OK;
}

bf_status bf_read_index_file(bf_study *study, const bf_item *item, const bf_item *parameters, bf_index *index,
                             bf_error *err)
{
    reader r = {.study = study, .item = item, .err = err};
    const bf_status status = read_index(&r, parameters, index);
    bf_arena_free(&r.arena);
    return status;
}

/* The index that an axis has its size from. One that only counts is matched by the first file that names it.
 */
static bf_index *index_behind(const reader *r, const bf_array *array, int axis)
{
    bf_arrays *arrays = r->study->arrays;
    return &arrays->indices[bf_index_of(arrays, array->axes.variables[axis])->origin];
}

static bf_status report_disagreement(const reader *r, const margin *m, const bf_index *index, int missing)
{
    const bf_names known = index->matched;
    int strangers = 0, first = 0;
    for (int k = m->size - 1; k >= 0; k--)
        if (bf_names_find(known, m->names.items[k]) < 0) strangers++, first = k;
    if (!strangers)
        return bf_fail_at(r->err, place_of(r, m, 0),
                          "%s: no %s is named '%.200s', which the index %s has; add one", r->item->key,
                          m->side, known.items[missing], index->name);
    if (missing < 0)
        return bf_fail_at(r->err, place_of(r, m, first),
                          "%s: the %s '%.200s' is not in the index %s, which has %d names to the file's %d; "
                          "to leave such out, add 'extra: ignore'",
                          r->item->key, m->side, m->names.items[first], index->name, known.count, m->size);
    return bf_fail_at(
        r->err, place_of(r, m, first),
        "%s: %d of the %d %s names are not in the index %s: the first is '%.200s', and none is named "
        "'%.200s'. Make the names agree, or if they stand in the same order add 'match: position'",
        r->item->key, strangers, m->size, m->side, index->name, m->names.items[first], known.items[missing]);
}

/* For each position of the index, its place in the file. */
static bf_status match(reader *r, const margin *m, bf_index *index, int **places)
{
    *places = BF_TAKE(&r->arena, int, index->size);
    for (int k = 0; k < index->size; k++) (*places)[k] = k;
    const bool named = m->names.count && !r->by_position;
    if (named) BF_TRY(check_names(r, m));
    if (!named || !index->matched.count) {
        if (m->size != index->size)
            return bf_fail_at(r->err, r->item->where, "%s: %s has %d %ss, and the index %s has size %d",
                              r->item->key, r->source.path, m->size, m->side, index->name, index->size);
        if (named) index->matched = keep_names(r, m->names);
        return BF_OK;
    }
    for (int k = 0; k < index->size; k++)
        if (((*places)[k] = bf_names_find(m->names, index->matched.items[k])) < 0)
            return report_disagreement(r, m, index, k);
    return m->size == index->size || r->ignores_extra ? BF_OK : report_disagreement(r, m, index, -1);
}

static bf_status read_matrix(reader *r, const bf_array *array, double *values)
{
    bf_index *indices[2] = {index_behind(r, array, r->transposes), index_behind(r, array, !r->transposes)};
    const int expected[2] = {indices[0]->size, indices[1]->size};
    bf_matrix_file matrix;
    int *places[2];
    BF_TRY(bf_matrix_read(r->source, r->request.decimal, expected, &r->arena, &matrix, r->err));
    if (expected[0] != expected[1] && matrix.size[0] == expected[1] && matrix.size[1] == expected[0])
        return bf_fail_at(
            r->err, r->item->where,
            "%s: %s has %d rows and %d columns, where %d and %d are needed; %s 'transpose: true'",
            r->item->key, r->source.path, matrix.size[0], matrix.size[1], expected[0], expected[1],
            r->transposes ? "remove" : "add");
    /* Where only one side of a square is named, the other stands in the same order. */
    for (int axis = 0; indices[0] == indices[1] && matrix.size[0] == matrix.size[1] && axis < 2; axis++)
        if (!matrix.names[axis].count) matrix.names[axis] = matrix.names[!axis];
    for (int axis = 0; axis < 2; axis++) {
        const margin m = margin_of(&matrix, axis);
        BF_TRY(match(r, &m, indices[axis], &places[axis]));
    }
    for (int i = 0; i < expected[0]; i++)
        for (int j = 0; j < expected[1]; j++)
            values[r->transposes ? j * expected[0] + i : i * expected[1] + j] =
                matrix.values[places[0][i] * matrix.size[1] + places[1][j]];
    return BF_OK;
}

/* -1 for a name that is to be left out. */
static bf_status find_end(const reader *r, const bf_index *index, const char *name, bf_where where,
                          int *position)
{
    double number;
    if ((*position = r->by_position ? -1 : bf_names_find(index->matched, name)) >= 0) return BF_OK;
    if ((r->by_position || !index->labels.count) && bf_cell_number(name, '.', &number) && number >= 1 &&
        number <= index->size && number == (int)number)
        *position = (int)number - 1;
    if (*position >= 0 || r->ignores_extra) return BF_OK;
    if (!index->labels.count || r->by_position)
        return bf_fail_at(
            r->err, where,
            "'%.200s' is no position from 1 to %d; to go by name, write '%s: {file: ...}' under indices",
            name, index->size, index->name);
    return bf_fail_at(r->err, where,
                      "'%.200s' is not in the index %s (to leave out its links, add 'extra: ignore')%s", name,
                      index->name, bf_names_hint(index->labels, name).text);
}

static bf_status read_links(reader *r, const bf_array *array, double *values)
{
    bf_sheet sheet;
    double *weights = NULL;
    BF_TRY(bf_sheet_read(r->source, &r->request, &r->arena, &sheet, r->err));
    if (r->column)
        BF_TRY(bf_sheet_numbers(&sheet, bf_names_find(sheet.header, r->column), &r->arena, &weights, r->err));
    const bf_names ends[2] = {column_of(r, &sheet, r->wanted[r->transposes]),
                              column_of(r, &sheet, r->wanted[!r->transposes])};
    for (int k = 0; k < sheet.count; k++) {
        const bf_where where = {r->source.path, sheet.lines[k]};
        int at[2];
        for (int axis = 0; axis < 2; axis++)
            BF_TRY(find_end(r, index_behind(r, array, axis), ends[axis].items[k], where, &at[axis]));
        if (at[0] < 0 || at[1] < 0) continue;
        double *entry = &values[at[0] * index_behind(r, array, 1)->size + at[1]];
        if (weights && *entry != 0)
            return bf_fail_at(r->err, where, "the link between '%.200s' and '%.200s' is listed twice",
                              ends[0].items[k], ends[1].items[k]);
        *entry = weights ? weights[k] : 1;
    }
    return BF_OK;
}

/* The column that has the most of the index's names. */
static int best_column(reader *r, const bf_sheet *sheet, const bf_index *index)
{
    int best = column_of_names(r, sheet), most = 0;
    for (int k = 0; !r->names && k < sheet->width && sheet->count <= BF_LONGEST_INDEX; k++) {
        const bf_names cells = bf_sheet_texts(sheet, k, &r->arena);
        int known = 0;
        for (int row = 0; row < cells.count && (known || row < 20); row++)
            known += bf_names_find(index->matched, cells.items[row]) >= 0;
        if (known > most && !bf_same(sheet->header.items[k], r->column)) most = known, best = k;
    }
    return best;
}

/* A file with one column of numbers, or one row, needs no `column`; in any other it is the array's name. */
static bf_status read_column(reader *r, const bf_array *array, double *values)
{
    bf_index *index = index_behind(r, array, 0);
    bf_matrix_file matrix;
    bf_sheet sheet;
    margin m;
    int *places;
    if (!r->request.names.count &&
        !bf_matrix_read(r->source, r->request.decimal, (const int[]){index->size, 1}, &r->arena, &matrix,
                        r->err) &&
        (matrix.size[1] == 1 || (matrix.size[0] == 1 && index->size > 1))) {
        m = margin_of(&matrix, matrix.size[1] != 1);
    } else {
        if (!r->column) r->column = r->wanted[r->request.names.count++] = array->name;
        BF_TRY(bf_sheet_read(r->source, &r->request, &r->arena, &sheet, r->err));
        BF_TRY(bf_sheet_numbers(&sheet, bf_names_find(sheet.header, r->column), &r->arena, &matrix.values,
                                r->err));
        m = rows_of(r, &sheet, best_column(r, &sheet, index));
    }
    BF_TRY(match(r, &m, index, &places));
    for (int k = 0; k < index->size; k++) values[k] = matrix.values[places[k]];
    return BF_OK;
}

static bf_status read_array(reader *r, bf_array *array, double *values)
{
    BF_TRY(open_file(r, bf_item_find(r->item, "pairs")));
    if (array->axes.rank == 1 && !r->of_pairs) return read_column(r, array, values);
    if (array->axes.rank != 2)
        return bf_fail_at(r->err, r->item->where,
                          "%s: a matrix or a list of links fills an array with two indices", r->item->key);
    if (r->column && !r->of_pairs)
        return bf_fail_at(
            r->err, r->item->where,
            "%s: with two indices, 'column' is the weight in a list of links, and needs 'pairs'",
            r->item->key);
    return (r->of_pairs ? read_links : read_matrix)(r, array, values);
}

bf_status bf_read_array_file(bf_study *study, const bf_item *item, bf_array *array, double *values,
                             bf_error *err)
{
    reader r = {.study = study, .item = item, .err = err};
    const bf_status status = read_array(&r, array, values);
    bf_arena_free(&r.arena);
    return status;
}
