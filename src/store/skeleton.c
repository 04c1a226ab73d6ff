#include "store/skeleton.h"

#include "store/netcdf_api.h"

#include <errno.h>
#include <hdf5.h>

typedef struct {
    const bf_skeleton *skeleton;
    bf_arena arena;
    int id, ids[BF_VARIABLES]; /* -1 for a variable that the file lacks */
    size_t last[BF_VARIABLES][BF_MOST_DIMENSIONS];
} writer;

static bf_status check(const writer *w, int code, bf_error *err)
{
    if (code == NC_NOERR) return BF_OK;
    const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    return bf_fail(err, "cannot write %s: %s", w->skeleton->shown,
                   full ? strerror(errno) : nc_strerror(code));
}

#define NC_TRY(call) BF_TRY(check(w, call, err))

static bf_status put_text(const writer *w, int variable, const char *name, const char *text, bf_error *err)
{
    return check(w, nc_put_att_text(w->id, variable, name, strlen(text), text), err);
}

static bf_status describe(writer *w, int id, const bf_variable *variable, bf_error *err)
{
    const double missing = NAN;
    BF_TRY(put_text(w, id, "long_name", variable->meaning, err));
    if (variable->type == BF_DOUBLE && !bf_same(variable->name, variable->dimensions))
        NC_TRY(nc_put_att_double(w->id, id, "_FillValue", NC_DOUBLE, 1, &missing));
    if (!variable->flags.count) return BF_OK;
    signed char values[variable->flags.count];
    bf_text meanings = {0};
    for (int i = 0; i < variable->flags.count; i++) {
        values[i] = (signed char)i;
        bf_text_printf(&meanings, "%s%s", i ? " " : "", variable->flags.items[i]);
    }
    BF_TRY(put_text(w, id, "flag_meanings", bf_text_finish(&meanings, &w->arena), err));
    return check(w, nc_put_att_schar(w->id, id, "flag_values", NC_BYTE, sizeof values, values), err);
}

/* `rows` is the length of a shard's first dimension. */
static bf_status define(writer *w, bf_var var, int64_t rows, bf_error *err)
{
    const bf_variable *variable = &bf_variables[var];
    const bf_dimensions dimensions = bf_variable_dimensions(variable);
    const int skipped = w->skeleton->shard && dimensions.outer == 2;
    int ids[BF_MOST_DIMENSIONS];
    for (int k = skipped; k < dimensions.count; k++) {
        const char *name = skipped && k == 1 ? "member" : dimensions.names[k];
        const int64_t size =
            w->skeleton->shard && k < dimensions.outer ? rows : bf_dataset_size(w->skeleton->dataset, name);
        if (nc_inq_dimid(w->id, name, &ids[k]) != NC_NOERR)
            NC_TRY(nc_def_dim(w->id, name, (size_t)size, &ids[k]));
        w->last[var][k - skipped] = (size_t)size - 1;
    }
    NC_TRY(nc_def_var(w->id, variable->name, bf_netcdf_type(variable->type), dimensions.count - skipped,
                      ids + skipped, &w->ids[var]));
    BF_TRY(describe(w, w->ids[var], variable, err));
    if (dimensions.outer) NC_TRY(nc_def_var_chunking(w->id, w->ids[var], NC_CONTIGUOUS, NULL));
    /* Every entry is written, so filling first would write the file twice. */
    if (variable->type != BF_STRING) NC_TRY(nc_def_var_fill(w->id, w->ids[var], NC_NOFILL, NULL));
    return BF_OK;
}

static bf_status write_contents(writer *w, bf_error *err)
{
    const bf_layout *layout = w->skeleton->layout;
    const bf_dataset *dataset = w->skeleton->dataset;
    const bf_range *shard = w->skeleton->shard;
    for (int c = 0; c < (shard ? layout->carried : layout->count); c++) {
        const bf_column *column = &layout->columns[c];
        const int64_t rows = shard ? bf_layout_rows(layout, column->scope, *shard).count : 1;
        if (rows && (shard || column->stored)) BF_TRY(define(w, bf_var_of(column->variable), rows, err));
    }
    NC_TRY(nc_put_att_int(w->id, NC_GLOBAL, "format_version", NC_INT, 1, &(int){BF_FORMAT_VERSION}));
    BF_EACH (const bf_attribute, attribute, dataset->attributes, dataset->attribute_count)
        BF_TRY(put_text(w, NC_GLOBAL, attribute->name, attribute->text, err));
    for (bf_var var = 0; var < BF_VARIABLES; var++)
        if (dataset->promised[var] || bf_dataset_get(dataset, var)) BF_TRY(define(w, var, 0, err));
    for (bf_var var = 0; var < BF_VARIABLES; var++) {
        if (w->ids[var] < 0) continue;
        /* HDF5 gives a variable its place when one entry is written. */
        NC_TRY(bf_variables[var].origin == BF_FROM_TOTALS
                   ? nc_put_var(w->id, w->ids[var], bf_dataset_get(dataset, var))
                   : nc_put_var1(w->id, w->ids[var], w->last[var], &(int64_t){0}));
    }
    return BF_OK;
}

static bf_status find_offsets(const writer *w, const char *path, int64_t *offsets, bf_error *err)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    bool found = file >= 0;
    for (bf_var var = 0; found && var < BF_VARIABLES; var++) {
        offsets[var] = 0;
        if (w->ids[var] < 0 || bf_variables[var].origin == BF_FROM_TOTALS) continue;
        const hid_t rows = H5Dopen2(file, bf_variables[var].name, H5P_DEFAULT);
        const haddr_t offset = rows < 0 ? HADDR_UNDEF : H5Dget_offset(rows);
        if (rows >= 0) H5Dclose(rows);
        found = offset != HADDR_UNDEF;
        offsets[var] = (int64_t)offset;
    }
    if (file >= 0) H5Fclose(file);
    return found ? BF_OK
                 : bf_fail(err, "cannot write %s: HDF5 does not say where its variables lie",
                           w->skeleton->shown);
}

bf_status bf_skeleton_write(const bf_skeleton *skeleton, const char *path, int64_t *offsets, bf_error *err)
{
    writer w = {.skeleton = skeleton};
    memset(w.ids, -1, sizeof w.ids);
    path = bf_netcdf_path(&w.arena, path);
    bf_status status = check(&w, nc_create(path, NC_NETCDF4 | NC_CLOBBER, &w.id), err);
    if (!status) {
        status = write_contents(&w, err);
        const int closed = nc_close(w.id);
        if (!status) status = check(&w, closed, err);
    }
    if (!status) status = find_offsets(&w, path, offsets, err);
    bf_arena_free(&w.arena);
    return status;
}
