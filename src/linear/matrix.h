/* What needs no workspace. Matrices are n by n, stored by rows. */
#ifndef BF_MATRIX_H
#define BF_MATRIX_H

#include <stdbool.h>

/* Replaces a by its lower Cholesky factor. False unless a is positive definite. */
bool bf_cholesky(int n, double *a);
/* Solves a x = b in place of b, from that factor. */
void bf_cholesky_solve(int n, const double *factor, double *b);

/* Copies the rows and columns named by `index` into a `count` by `count` matrix. */
void bf_submatrix(int n, const double *a, int count, const int *index, double *part);

/* Solves a x = b in place of b, and destroys a. */
bool bf_solve_complex(int n, double _Complex *a, double _Complex *b);

#endif
