/* Reading the NetCDF file. A shard's file has the single dimension `member` in place of
 * `sample, start`, covers its own rows only, and holds every column that a block does. */
#ifndef BF_FILE_H
#define BF_FILE_H

#include "store/layout.h"

typedef struct bf_file bf_file;

/* Opens a result, and reads its attributes, dimensions and whole variables. The caller frees *out, after a
 * failure too. */
bf_status bf_file_open(const char *path, bf_dataset *dataset, bf_file **out, bf_error *err);
/* Says which rows a shard's file starts with. */
void bf_file_set_shard(bf_file *file, const bf_layout *layout, bf_range members);
bool bf_file_has(const bf_file *file, const bf_variable *variable);
bf_status bf_file_read_block(bf_file *file, const bf_block *block, bf_error *err);
/* Reads some rows of the attractors' variables of one scope into a dataset that starts zeroed. */
bf_status bf_file_read_listed(bf_file *file, bf_scope_of_rows scope, bf_range rows, bf_dataset *part,
                              bf_error *err);

void bf_file_free(bf_file *file);

/* Whether the file starts as NetCDF-4 does. */
bool bf_file_is_netcdf(const char *path);
const char *bf_netcdf_version(void);

#endif
