/* A SALib parameter file has one factor a line: name, two numbers, then perhaps a group and a distribution.
 */
#ifndef BF_SALIB_H
#define BF_SALIB_H

#include "formats/source.h"

typedef struct {
    const char *name, *group; /* the group may be NULL */
    const char *law;          /* as a study would write it */
    bf_where where;
} bf_salib_row;

bf_status bf_salib_read(bf_source source, bf_arena *arena, bf_salib_row **rows, int *count, bf_error *err);

#endif
