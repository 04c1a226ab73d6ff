#include "store/file.h"

#include "base/system.h"
#include "store/netcdf_api.h"

#include <fcntl.h>
#include <netcdf_meta.h>
#include <unistd.h>

struct bf_file {
    int id; /* -1 when closed */
    bf_arena arena;
    const char *shown;
    bool flat;
    int64_t starts, first_row[BF_WHOLE + 1], widths[BF_VARIABLES];
};

static bf_status check(const bf_file *file, int code, bf_error *err)
{
    if (code == NC_NOERR) return BF_OK;
    return bf_fail_at(err, ((bf_where){file->shown, 0}), "cannot read it as a basinfate result: %s",
                      nc_strerror(code));
}

#define NC_TRY(call) BF_TRY(check(file, call, err))

void bf_file_set_shard(bf_file *file, const bf_layout *layout, bf_range members)
{
    file->flat = true;
    bf_layout_first_rows(layout, members, file->first_row);
}

bool bf_file_has(const bf_file *file, const bf_variable *variable)
{
    int id;
    return nc_inq_varid(file->id, variable->name, &id) == NC_NOERR;
}

/* A range of members is up to three boxes: the end of a sample, whole samples, the start of another. */
static bf_status read_rows(bf_file *file, const bf_variable *variable, bf_range rows, char *values,
                           bf_error *err)
{
    const bf_scope_of_rows scope = bf_variable_scope(variable);
    const int outer = scope == BF_PER_MEMBER && !file->flat ? 2 : 1;
    int id, rank, ids[NC_MAX_VAR_DIMS];
    nc_type type;
    size_t start[BF_MOST_DIMENSIONS] = {0}, count[BF_MOST_DIMENSIONS] = {0},
           row_bytes = bf_type_size(variable->type);
    if (!rows.count) return BF_OK;
    NC_TRY(nc_inq_varid(file->id, variable->name, &id));
    NC_TRY(nc_inq_var(file->id, id, NULL, &type, &rank, ids, NULL));
    if (type != bf_netcdf_type(variable->type) || rank > BF_MOST_DIMENSIONS) NC_TRY(NC_EBADTYPE);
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
        NC_TRY(nc_get_vara(file->id, id, start, count, values));
        const size_t done = count[0] * along;
        row += done, left -= done, values += done * row_bytes;
    }
    return BF_OK;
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
    bool same = type == bf_netcdf_type(variable->type) &&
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
    file->widths[bf_var_of(variable)] = bf_dataset_width(dataset, variable);
    if (variable->origin != BF_FROM_TOTALS) return BF_OK;
    void *values = bf_dataset_make(dataset, bf_var_of(variable));
    NC_TRY(nc_get_var(file->id, id, values));
    for (int64_t i = 0, count = bf_dataset_width(dataset, variable); variable->type == BF_STRING && i < count;
         i++)
        bf_arena_adopt(&dataset->arena, ((char **)values)[i]);
    return BF_OK;
}

/* Another program may have removed variables. Readers that find one of these rely on its companions. */
static bf_status check_companions(const bf_file *file, bf_error *err)
{
    static const struct {
        bf_var found, first, last;
    } groups[] = {{BF_VAR_COMMUNITY_COUNT, BF_VAR_COMMUNITY_PERSISTS, BF_VAR_COMMUNITY_PERSISTS},
                  {BF_VAR_BASIN_FATE, BF_VAR_BASIN_PERSISTS, BF_VAR_BASIN_FLOQUET_IMAG},
                  {BF_VAR_OUTPUT_STATUS, BF_VAR_OUTPUT_MISSING, BF_VAR_OUTPUT_NOTE},
                  {BF_VAR_RULE, BF_VAR_RULE_SUPPORT, BF_VAR_RULE_RECALL},
                  {BF_VAR_MORRIS_MU, BF_VAR_MORRIS_MU_STAR, BF_VAR_MORRIS_MU_STAR},
                  {BF_VAR_SOBOL_FIRST_LOW, BF_VAR_SOBOL_FIRST, BF_VAR_SOBOL_FIRST}};
    for (int g = 0; g < BF_COUNT(groups); g++)
        for (int v = groups[g].first;
             bf_file_has(file, &bf_variables[groups[g].found]) && v <= (int)groups[g].last; v++)
            if (!bf_file_has(file, &bf_variables[v]))
                return bf_fail_at(err, ((bf_where){file->shown, 0}),
                                  "the variable %s has been removed by another program",
                                  bf_variables[v].name);
    return BF_OK;
}

bf_status bf_file_open(const char *path, bf_dataset *dataset, bf_file **out, bf_error *err)
{
    bf_file *file = *out = BF_NEW(bf_file, 1);
    int id, count;
    file->id = -1;
    file->shown = bf_format(&file->arena, "%s", path);
    NC_TRY(nc_open(bf_netcdf_path(&file->arena, path), NC_NOWRITE, &id));
    file->id = id;
    BF_TRY(read_attributes(file, dataset, err));
    if (*bf_dataset_text(dataset, "content"))
        return bf_fail_at(err, ((bf_where){path, 0}),
                          "this is a %.20s, and no result of a run; 'basinfate report' draws it",
                          bf_dataset_text(dataset, "content"));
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
    return check_companions(file, err);
}

bf_status bf_file_read_listed(bf_file *file, bf_scope_of_rows scope, bf_range rows, bf_dataset *part,
                              bf_error *err)
{
    BF_EACH (const bf_variable, variable, bf_variables, BF_VARIABLES) {
        if (variable->origin != BF_FROM_ATTRACTORS || bf_variable_scope(variable) != scope ||
            !bf_file_has(file, variable))
            continue;
        char *values =
            BF_TAKE(&part->arena, char,
                    rows.count * file->widths[bf_var_of(variable)] * (int64_t)bf_type_size(variable->type));
        BF_TRY(read_rows(file, variable, rows, values, err));
        bf_dataset_append(part, bf_var_of(variable), values, rows.count * file->widths[bf_var_of(variable)]);
    }
    return BF_OK;
}

bf_status bf_file_read_block(bf_file *file, const bf_block *block, bf_error *err)
{
    for (int c = 0; c < block->layout->carried; c++) {
        const bf_column *column = &block->layout->columns[c];
        BF_TRY(read_rows(file, column->variable, bf_layout_rows(block->layout, column->scope, block->members),
                         block->columns[c], err));
    }
    return BF_OK;
}

void bf_file_free(bf_file *file)
{
    if (!file) return;
    if (file->id >= 0) nc_close(file->id);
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
