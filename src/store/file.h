/* The NetCDF file. One rank opens it. A shard's file has the single dimension `member` in place of
 * `sample, start`, covers its own rows only, and holds every column that a block does. */
#ifndef BF_FILE_H
#define BF_FILE_H

#include "store/layout.h"

typedef struct bf_file bf_file;

/* `shard` is its members, or NULL for a whole result. `shown` is the name for messages. Both kinds of
 * file are released with bf_file_free, after a failure too. */
bf_status bf_file_create(const char *path, const char *shown, const bf_layout *layout,
                         const bf_dataset *header, const bf_range *shard, bf_file **out, bf_error *err);
bool bf_file_has(const bf_file *file, const bf_variable *variable);
/* Does nothing if the variable is not in the file. */
bf_status bf_file_write(bf_file *file, const bf_variable *variable, bf_range rows, const void *values,
                        bf_error *err);
/* Adds the attributes and whole variables, closes the file and forces it to disk. */
bf_status bf_file_finish(bf_file *file, const bf_dataset *dataset, bf_error *err);

/* Opens a result, and reads its attributes, dimensions and whole variables. */
bf_status bf_file_open(const char *path, bf_dataset *dataset, bf_file **out, bf_error *err);
/* Says which rows a shard's file starts with. */
void bf_file_set_shard(bf_file *file, const bf_layout *layout, bf_range members);
bf_status bf_file_read_rows(bf_file *file, const bf_variable *variable, bf_range rows, void *values,
                            bf_error *err);
bf_status bf_file_read_block(bf_file *file, const bf_block *block, bf_error *err);

void bf_file_free(bf_file *file);

/* Whether the file starts as NetCDF-4 does. */
bool bf_file_is_netcdf(const char *path);
const char *bf_netcdf_version(void);

#endif
