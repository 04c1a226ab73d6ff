/* What the reader and the writer of NetCDF share. */
#ifndef BF_NETCDF_API_H
#define BF_NETCDF_API_H

#include "study/variables.h"

#include <netcdf.h>

static inline nc_type bf_netcdf_type(bf_type type)
{
    return (nc_type[]){NC_BYTE, NC_INT, NC_INT64, NC_DOUBLE, NC_STRING}[type];
}

/* What to open in place of a path. */
static inline const char *bf_netcdf_path(bf_arena *arena, const char *path)
{
    /* Many cluster file systems cannot lock, and HDF5 never writes a file of ours that another process can
     * see. */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
    /* NetCDF would take a name such as http://... for an address. */
    return bf_format(arena, "%s%s", *path == '/' ? "" : "./", path);
}

#endif
