#include "store/sheets.h"

#include "base/system.h"
#include "store/netcdf_api.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static void add(bf_sheets *s, bf_sheet_column like, const void *values)
{
    bf_sheet_column *column = NULL;
    BF_EACH (bf_sheet_column, c, s->columns, s->count)
        if (bf_same(c->name, like.name) && bf_same(c->table, like.table)) column = c;
    if (!column) *(column = BF_APPEND(s->columns, s->count)) = like;
    bf_text_append(&column->values, values,
                   bf_type_size(like.type) * (size_t)(like.by_state ? s->states : 1));
}

void bf_sheets_number(bf_sheets *s, const char *name, double value, const char *meaning)
{
    add(s, (bf_sheet_column){s->table, name, meaning, BF_DOUBLE, false, {0}}, &value);
}

void bf_sheets_index(bf_sheets *s, const char *name, int value, const char *meaning)
{
    add(s, (bf_sheet_column){s->table, name, meaning, BF_INT, false, {0}}, &value);
}

void bf_sheets_text(bf_sheets *s, const char *name, const char *text, const char *meaning)
{
    add(s, (bf_sheet_column){s->table, name, meaning, BF_STRING, false, {0}},
        &(const char *){text ? text : ""});
}

void bf_sheets_state(bf_sheets *s, const char *name, const double *x, const char *meaning)
{
    double none[s->states];
    bf_fill(none, NAN, s->states);
    add(s, (bf_sheet_column){s->table, name, meaning, BF_DOUBLE, true, {0}}, x ? x : none);
}

void bf_sheets_face(bf_sheets *s, const char *name, unsigned face, const char *meaning)
{
    int8_t flags[s->states];
    for (int i = 0; i < s->states; i++) flags[i] = (int8_t)(i < BF_MOST_FACE_SPECIES && face >> i & 1);
    add(s, (bf_sheet_column){s->table, name, meaning, BF_BYTE, true, {0}}, flags);
}

bf_status bf_sheets_check(const char *path, bool overwrite, bf_error *err)
{
    bf_arena arena = {0};
    const bool writable = access(bf_folder_of(&arena, path), W_OK) == 0;
    const char *obstacle = !writable             ? strerror(errno)
                           : bf_is_special(path) ? "it is a folder, a device or a pipe"
                           : bf_is_file(path) && !overwrite
                               ? "it exists. Choose another name with -o, or replace it with --overwrite"
                               : NULL;
    bf_arena_free(&arena);
    return obstacle ? bf_fail_at(err, ((bf_where){path, 0}), "cannot write this file: %s", obstacle) : BF_OK;
}

/* These return NetCDF's status. */
static int put_text(int file, int variable, const char *name, const char *text)
{
    return nc_put_att_text(file, variable, name, strlen(text), text);
}

static int put_column(int file, const bf_sheet_column *c, int states, bf_arena *arena)
{
    const size_t rows = c->values.length / bf_type_size(c->type) / (size_t)(c->by_state ? states : 1);
    int dimensions[2], id, code = NC_NOERR;
    if (nc_inq_dimid(file, c->table, dimensions)) code = nc_def_dim(file, c->table, rows, dimensions);
    if (!code) code = nc_inq_dimid(file, "state", dimensions + 1);
    if (!code)
        code = nc_def_var(file, *c->name ? bf_format(arena, "%s_%s", c->table, c->name) : c->table,
                          bf_netcdf_type(c->type), 1 + c->by_state, dimensions, &id);
    if (!code) code = put_text(file, id, "long_name", c->meaning);
    return code ? code : nc_put_var(file, id, c->values.data);
}

static int put_all(int file, const bf_sheets *s, const bf_dataset *header, bf_arena *arena)
{
    int id, code = nc_def_dim(file, "state", (size_t)s->states, &id);
    if (!code) code = nc_put_att_int(file, NC_GLOBAL, "format_version", NC_INT, 1, &(int){BF_FORMAT_VERSION});
    BF_EACH (const bf_attribute, a, header->attributes, header->attribute_count)
        if (!code) code = put_text(file, NC_GLOBAL, a->name, a->text);
    BF_EACH (const bf_sheet_column, c, s->columns, s->count)
        if (!code) code = put_column(file, c, s->states, arena);
    return code;
}

bf_status bf_sheets_write(bf_sheets *s, const bf_study *study, const char *content, bf_names notes,
                          const char *path, bf_error *err)
{
    const bf_model *model = study->model;
    bf_dataset header = {0};
    bf_text lines = {0};
    for (int k = 0; k < notes.count; k++) bf_text_printf(&lines, "%s\n", notes.items[k]);
    bf_dataset_describe_sources(&header, study);
    bf_dataset_set_text(&header, "title", *study->description ? study->description : study->model_name);
    bf_dataset_set_text(&header, "content", content);
    bf_dataset_set_text(&header, "note", bf_text_finish(&lines, &header.arena));
    s->table = "state";
    for (int i = 0; i < model->states; i++) {
        bf_sheets_text(s, "", bf_state_names(model).items[i], "name of the species or variable");
        bf_sheets_number(s, "start", study->inputs[model->parameters + i], "where it starts");
        bf_sheets_text(s, "kind",
                       i < model->species            ? "species"
                       : model->kinds[i] == BF_ANGLE ? "angle"
                                                     : "variable",
                       "species, variable or angle");
    }
    const char *draft =
        bf_netcdf_path(&header.arena, bf_format(&header.arena, "%s.%d.draft", path, (int)getpid()));
    int file, code = nc_create(draft, NC_NETCDF4 | NC_CLOBBER, &file);
    if (!code) {
        code = put_all(file, s, &header, &header.arena);
        const int closed = nc_close(file);
        if (!code)
            code = closed ? closed : bf_path_sync(draft) && rename(draft, path) == 0 ? NC_NOERR : errno;
    }
    if (code) remove(draft);
    BF_EACH (bf_sheet_column, c, s->columns, s->count) free(c->values.data);
    free(s->columns);
    bf_dataset_free(&header);
    return code ? bf_fail(err, "cannot write %s: %s", path, nc_strerror(code)) : BF_OK;
}
