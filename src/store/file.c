#include "store/file.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <netcdf.h>
#include <netcdf_meta.h>
#include <unistd.h>

struct bf_file {
    int id;         /* -1 when closed */
    int descriptor; /* of the same file, to start writing it out early; -1 when reading */
    size_t unsynced;
    bf_arena arena;
    const char *path, *shown;
    bool flat;
    int64_t starts, first_row[BF_WHOLE + 1];
};

static const nc_type nc_types[] = {NC_BYTE, NC_INT, NC_INT64, NC_DOUBLE, NC_STRING};

static bf_status check(const bf_file *file, int code, bf_error *err)
{
    if (code == NC_NOERR) return BF_OK;
    if (file->descriptor < 0)
        return bf_fail_at(err, ((bf_where){file->shown, 0}), "cannot read it as a basinfate result: %s",
                          nc_strerror(code));
    const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    return bf_fail(err, "cannot write %s: %s", file->shown, full ? strerror(errno) : nc_strerror(code));
}

#define NC_TRY(call) BF_TRY(check(file, call, err))

static bf_file *new_file(const char *path, const char *shown)
{
    /* Many cluster file systems cannot lock, and we never write a file that another process can see. */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
    bf_file *file = BF_NEW(bf_file, 1);
    file->id = file->descriptor = -1;
    /* NetCDF would take a name such as http://... for an address. */
    file->path = bf_format(&file->arena, "%s%s", *path == '/' ? "" : "./", path);
    file->shown = bf_format(&file->arena, "%s", shown);
    return file;
}

static bf_status put_text(const bf_file *file, int variable, const char *name, const char *text,
                          bf_error *err)
{
    return check(file, nc_put_att_text(file->id, variable, name, strlen(text), text), err);
}

static bf_status describe(bf_file *file, int id, const bf_variable *variable, bool is_coordinate,
                          bf_error *err)
{
    const double missing = NAN;
    BF_TRY(put_text(file, id, "long_name", variable->meaning, err));
    if (variable->type == BF_DOUBLE && !is_coordinate)
        NC_TRY(nc_put_att_double(file->id, id, "_FillValue", NC_DOUBLE, 1, &missing));
    if (!variable->flags.count) return BF_OK;
    signed char values[variable->flags.count];
    bf_text meanings = {0};
    for (int i = 0; i < variable->flags.count; i++) {
        values[i] = (signed char)i;
        bf_text_printf(&meanings, "%s%s", i ? " " : "", variable->flags.items[i]);
    }
    BF_TRY(put_text(file, id, "flag_meanings", bf_text_finish(&meanings, &file->arena), err));
    return check(file, nc_put_att_schar(file->id, id, "flag_values", NC_BYTE, sizeof values, values), err);
}

/* `rows` is the length of a shard's first dimension. */
static bf_status define(bf_file *file, const bf_dataset *dataset, const bf_variable *variable, int64_t rows,
                        int *id, bf_error *err)
{
    const bf_dimensions dimensions = bf_variable_dimensions(variable);
    const int skipped = file->flat && dimensions.outer == 2;
    int ids[BF_MOST_DIMENSIONS];
    for (int k = skipped; k < dimensions.count; k++) {
        const char *name = skipped && k == 1 ? "member" : dimensions.names[k];
        const int64_t size = file->flat && k < dimensions.outer ? rows : bf_dataset_size(dataset, name);
        if (nc_inq_dimid(file->id, name, &ids[k]) != NC_NOERR)
            NC_TRY(nc_def_dim(file->id, name, (size_t)size, &ids[k]));
    }
    NC_TRY(nc_def_var(file->id, variable->name, nc_types[variable->type], dimensions.count - skipped,
                      ids + skipped, id));
    BF_TRY(describe(file, *id, variable, bf_same(variable->name, variable->dimensions), err));
    /* Every entry is written, so filling first would write the file twice. */
    if (variable->type != BF_STRING) NC_TRY(nc_def_var_fill(file->id, *id, NC_NOFILL, NULL));
    return BF_OK;
}

void bf_file_set_shard(bf_file *file, const bf_layout *layout, bf_range members)
{
    file->flat = true;
    for (int scope = 0; scope < BF_WHOLE; scope++)
        file->first_row[scope] = bf_layout_rows(layout, (bf_scope_of_rows)scope, members).first;
}

bf_status bf_file_create(const char *path, const char *shown, const bf_layout *layout,
                         const bf_dataset *header, const bf_range *shard, bf_file **out, bf_error *err)
{
    bf_file *file = *out = new_file(path, shown);
    file->starts = layout->study->starts.rows;
    if (shard) bf_file_set_shard(file, layout, *shard);
    file->descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file->descriptor < 0) return bf_fail(err, "cannot write %s: %s", shown, strerror(errno));
    int id;
    NC_TRY(nc_create(file->path, NC_NETCDF4 | NC_CLOBBER, &id));
    file->id = id;
    for (int c = 0; c < (shard ? layout->carried : layout->count); c++) {
        const bf_column *column = &layout->columns[c];
        const int64_t rows = shard ? bf_layout_rows(layout, column->scope, *shard).count : 1;
        if (rows && (shard || column->stored)) BF_TRY(define(file, header, column->variable, rows, &id, err));
    }
    return BF_OK;
}

bool bf_file_has(const bf_file *file, const bf_variable *variable)
{
    int id;
    return nc_inq_varid(file->id, variable->name, &id) == NC_NOERR;
}

/* A range of members is up to three boxes: the end of a sample, whole samples, the start of another. */
static bf_status transfer(bf_file *file, const bf_variable *variable, bf_range rows, char *values,
                          bf_error *err)
{
    const bf_scope_of_rows scope = bf_variable_scope(variable);
    const int outer = scope == BF_PER_MEMBER && !file->flat ? 2 : 1;
    int id, rank, ids[NC_MAX_VAR_DIMS];
    nc_type type;
    size_t start[BF_MOST_DIMENSIONS] = {0}, count[BF_MOST_DIMENSIONS] = {0},
           row_bytes = bf_type_size(variable->type);
    NC_TRY(nc_inq_varid(file->id, variable->name, &id));
    NC_TRY(nc_inq_var(file->id, id, NULL, &type, &rank, ids, NULL));
    if (type != nc_types[variable->type] || rank > BF_MOST_DIMENSIONS) NC_TRY(NC_EBADTYPE);
    for (int k = outer; k < rank; k++) {
        NC_TRY(nc_inq_dimlen(file->id, ids[k], &count[k]));
        row_bytes *= count[k];
    }
    const size_t starts = outer == 2 ? (size_t)file->starts : 1;
    for (size_t row = (size_t)(rows.first - file->first_row[scope]), left = (size_t)rows.count; left;) {
        const bool whole = row % starts == 0 && left >= starts;
        const size_t along = whole ? starts : starts - row % starts < left ? starts - row % starts : left;
        start[0] = row / starts;
        count[0] = whole ? left / starts : 1;
        if (outer == 2) start[1] = row % starts, count[1] = along;
        NC_TRY(file->descriptor < 0 ? nc_get_vara(file->id, id, start, count, values)
                                    : nc_put_vara(file->id, id, start, count, values));
        const size_t done = count[0] * along;
        row += done, left -= done, values += done * row_bytes;
    }
    file->unsynced += (size_t)rows.count * row_bytes;
    return BF_OK;
}

bf_status bf_file_write(bf_file *file, const bf_variable *variable, bf_range rows, const void *values,
                        bf_error *err)
{
    if (!bf_file_has(file, variable)) return BF_OK;
    BF_TRY(transfer(file, variable, rows, (char *)values, err));
    /* The disk works while we do, and the last fsync has little left to wait for. */
    if (file->unsynced > 4 << 20) {
        sync_file_range(file->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
        file->unsynced = 0;
    }
    return BF_OK;
}

bf_status bf_file_finish(bf_file *file, const bf_dataset *dataset, bf_error *err)
{
    const int version = BF_FORMAT_VERSION;
    int ids[BF_VARIABLES];
    NC_TRY(nc_put_att_int(file->id, NC_GLOBAL, "format_version", NC_INT, 1, &version));
    for (int i = 0; i < dataset->attribute_count; i++)
        BF_TRY(put_text(file, NC_GLOBAL, dataset->attributes[i].name, dataset->attributes[i].text, err));
    for (int i = 0; i < BF_VARIABLES; i++) {
        ids[i] = -1;
        if (bf_dataset_get(dataset, (bf_var)i))
            BF_TRY(define(file, dataset, &bf_variables[i], 0, &ids[i], err));
    }
    for (int i = 0; i < BF_VARIABLES; i++)
        if (ids[i] >= 0) NC_TRY(nc_put_var(file->id, ids[i], bf_dataset_get(dataset, (bf_var)i)));
    const int id = file->id;
    file->id = -1;
    NC_TRY(nc_close(id));
    return fsync(file->descriptor) == 0 ? BF_OK
                                        : bf_fail(err, "cannot write %s: %s", file->shown, strerror(errno));
}

static bf_status read_attributes(bf_file *file, bf_dataset *dataset, bf_error *err)
{
    int version = 0, count;
    size_t length = 0;
    if (nc_inq_attlen(file->id, NC_GLOBAL, "format_version", &length) || length != 1 ||
        nc_get_att_int(file->id, NC_GLOBAL, "format_version", &version))
        return bf_fail_at(err, ((bf_where){file->shown, 0}), "this NetCDF file is not a basinfate result");
    if (version > BF_FORMAT_VERSION)
        return bf_fail_at(err, ((bf_where){file->shown, 0}), "it has format %d, from a newer basinfate",
                          version);
    NC_TRY(nc_inq_natts(file->id, &count));
    for (int i = 0; i < count; i++) {
        char name[NC_MAX_NAME + 1];
        nc_type type;
        NC_TRY(nc_inq_attname(file->id, NC_GLOBAL, i, name));
        NC_TRY(nc_inq_att(file->id, NC_GLOBAL, name, &type, &length));
        if (type == NC_CHAR) {
            char *text = BF_TAKE(&file->arena, char, length + 1);
            NC_TRY(nc_get_att_text(file->id, NC_GLOBAL, name, text));
            bf_dataset_set_text(dataset, name, text);
        }
    }
    return BF_OK;
}

/* Checks the type and dimensions, since the file may have been through other programs. */
static bf_status check_shape(bf_file *file, int id, const bf_variable *variable, bf_error *err)
{
    const bf_dimensions dimensions = bf_variable_dimensions(variable);
    int rank, ids[NC_MAX_VAR_DIMS];
    nc_type type;
    NC_TRY(nc_inq_var(file->id, id, NULL, &type, &rank, ids, NULL));
    const int inner = dimensions.count - dimensions.outer;
    bool same = type == nc_types[variable->type] &&
                (rank == dimensions.count || (dimensions.outer == 2 && rank == inner + 1));
    for (int k = 1; same && k <= inner; k++) {
        char name[NC_MAX_NAME + 1];
        NC_TRY(nc_inq_dimname(file->id, ids[rank - k], name));
        same = bf_same(name, dimensions.names[dimensions.count - k]);
    }
    return same ? BF_OK
                : bf_fail_at(err, ((bf_where){file->shown, 0}),
                             "the variable %s has been changed by another program", variable->name);
}

static bf_status read_whole(bf_file *file, const bf_variable *variable, bf_dataset *dataset, bf_error *err)
{
    int id;
    if (nc_inq_varid(file->id, variable->name, &id) != NC_NOERR) return BF_OK;
    BF_TRY(check_shape(file, id, variable, err));
    if (variable->origin != BF_FROM_DIGEST) return BF_OK;
    void *values = bf_dataset_make(dataset, bf_var_of(variable));
    NC_TRY(nc_get_var(file->id, id, values));
    for (int64_t i = 0, count = bf_dataset_width(dataset, variable); variable->type == BF_STRING && i < count;
         i++)
        bf_arena_adopt(&dataset->arena, ((char **)values)[i]);
    return BF_OK;
}

bf_status bf_file_open(const char *path, bf_dataset *dataset, bf_file **out, bf_error *err)
{
    bf_file *file = *out = new_file(path, path);
    int id, count;
    NC_TRY(nc_open(file->path, NC_NOWRITE, &id));
    file->id = id;
    BF_TRY(read_attributes(file, dataset, err));
    NC_TRY(nc_inq_ndims(file->id, &count));
    for (id = 0; id < count; id++) {
        char name[NC_MAX_NAME + 1];
        size_t size;
        NC_TRY(nc_inq_dim(file->id, id, name, &size));
        bf_dataset_set_size(dataset, name, (int64_t)size);
    }
    file->starts = bf_dataset_size(dataset, "start");
    for (int i = 0; i < BF_VARIABLES; i++) BF_TRY(read_whole(file, &bf_variables[i], dataset, err));
    if (!bf_dataset_get(dataset, BF_VAR_FATE_COUNT) || !bf_dataset_get(dataset, BF_VAR_STATE))
        NC_TRY(NC_ENOTVAR);
    return BF_OK;
}

bf_status bf_file_read_rows(bf_file *file, const bf_variable *variable, bf_range rows, void *values,
                            bf_error *err)
{
    return rows.count ? transfer(file, variable, rows, values, err) : BF_OK;
}

bf_status bf_file_read_block(bf_file *file, const bf_block *block, bf_error *err)
{
    for (int c = 0; c < block->layout->carried; c++) {
        const bf_column *column = &block->layout->columns[c];
        BF_TRY(bf_file_read_rows(file, column->variable,
                                 bf_layout_rows(block->layout, column->scope, block->members),
                                 block->columns[c], err));
    }
    return BF_OK;
}

void bf_file_free(bf_file *file)
{
    if (!file) return;
    if (file->id >= 0) nc_close(file->id);
    if (file->descriptor >= 0) close(file->descriptor);
    bf_arena_free(&file->arena);
    free(file);
}

bool bf_file_is_netcdf(const char *path)
{
    char magic[4] = "";
    const int descriptor = bf_is_file(path) ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    if (descriptor < 0) return false;
    const bool read = bf_read_all(descriptor, magic, sizeof magic, 0);
    close(descriptor);
    return read && memcmp(magic, "\x89HDF", sizeof magic) == 0;
}

const char *bf_netcdf_version(void)
{
    return NC_VERSION;
}
