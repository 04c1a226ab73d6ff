/* A result file with everything but its rows. One rank writes it, and NetCDF never touches it again. */
#ifndef BF_SKELETON_H
#define BF_SKELETON_H

#include "store/layout.h"

typedef struct {
    const char *shown; /* the name for messages */
    const bf_layout *layout;
    const bf_dataset *dataset;
    const bf_range *shard; /* its members, or NULL for a whole result */
} bf_skeleton;

/* Writes the attributes and whole variables, and leaves room for the rows of each other variable in one
 * piece. offsets[var] says where that begins, and is 0 for the rest. */
bf_status bf_skeleton_write(const bf_skeleton *skeleton, const char *path, int64_t *offsets, bf_error *err);

#endif
