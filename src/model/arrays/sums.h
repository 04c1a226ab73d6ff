/* Sums over an index, rewritten so that all the entries of a left side share what they can. For this folder
 * alone. */
#ifndef BF_SUMS_H
#define BF_SUMS_H

#include "model/arrays/pattern.h"

/* `op` is BF_ADD, BF_MULTIPLY, BF_MIN or BF_MAX. */
typedef struct {
    bf_op op;
    int variable, body;
    bf_where where;
} bf_reduction;

bf_status bf_reduction_pattern(bf_arrays *arrays, bf_reduction reduction, int *node, bf_error *err);

#endif
