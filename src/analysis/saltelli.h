/* Sobol' indices from Saltelli's design, in one pass. */
#ifndef BF_SALTELLI_H
#define BF_SALTELLI_H

#include "analysis/statistics.h"

/* The caller supplies the arrays: one entry a group, or a pair of groups. */
typedef struct {
    bf_estimate *first, *total;
    bf_estimate *second; /* NULL unless the design has the rows for it */
    int checkpoints;     /* the estimates are also kept after these numbers of base samples */
    const int64_t *checkpoint;
    double *first_then, *total_then;
} bf_sobol_indices;

/* The rows are in the order of design/sobol.c. A block with a missing value is left out. */
void bf_sobol_analyse(const bf_series *output, int groups, bf_moments moments, bf_sobol_indices *indices);

#endif
