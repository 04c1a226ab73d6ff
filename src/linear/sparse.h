/* The factors of a sparse matrix, by KLU. For workspace.c alone. */
#ifndef BF_SPARSE_H
#define BF_SPARSE_H

#include <stdbool.h>

typedef struct bf_sparse bf_sparse;

/* `a` is n by n, with so many entries that are not 0. NULL if it is singular. */
bf_sparse *bf_sparse_factor(int n, const double *a, int entries);
void bf_sparse_free(bf_sparse *factors);
bool bf_sparse_solve(bf_sparse *factors, double *b);

#endif
