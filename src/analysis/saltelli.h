/* Sobol' indices from Saltelli's design. The sums of separate rows may simply be added. */
#ifndef BF_SALTELLI_H
#define BF_SALTELLI_H

#include "analysis/moments.h"
#include "base/range.h"

typedef struct {
    int groups;
    bool second_order;
    int checkpoints; /* the estimates are also kept after these numbers of base samples; the last is all */
    const int64_t *checkpoint;
} bf_saltelli;

/* How many sums there are. They start at 0. */
size_t bf_saltelli_size(const bf_saltelli *s);
/* The rows are whole bundles, in the order of design/sobol.c. One with a missing value is left out. */
void bf_saltelli_add(const bf_saltelli *s, bf_moments moments, bf_range rows, const double *values,
                     double *sums);

/* The caller supplies the arrays: one entry a group, a pair of groups, or a checkpoint and group. */
typedef struct {
    bf_estimate *first, *total, *second;
    double *first_then, *total_then;
} bf_sobol_indices;

/* Destroys the sums. */
void bf_saltelli_finish(const bf_saltelli *s, double *sums, bf_sobol_indices *indices);

#endif
