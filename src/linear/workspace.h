/* Linear algebra in memory that is allocated once. Matrices are n by n and stored by rows, for any n up to
 * the workspace's order. Callers say what they want, and not by which method. spectrum.h has the eigenvalues.
 */
#ifndef BF_WORKSPACE_H
#define BF_WORKSPACE_H

#include <stdbool.h>

typedef struct bf_linear bf_linear;

/* The caller owns it. */
bf_linear *bf_linear_create(int order);
void bf_linear_free(bf_linear *linear);

/* Lends room for one matrix, with no particular values. Return the latest first. */
double *bf_linear_borrow(bf_linear *linear);
void bf_linear_return(bf_linear *linear, const double *matrix);

/* A large matrix counts as sparse if less than this share of it is not 0. */
#define BF_SPARSE_SHARE 0.02

/* Keeps the factors of a, in place of any before. */
void bf_linear_factor(bf_linear *linear, int n, const double *a);
/* The same, and quicker for a band with a few full rows and columns. */
void bf_linear_factor_banded(bf_linear *linear, int n, const double *a);
/* Solves a x = b in place of b, for the a last factored. False if that is singular or x not finite. */
bool bf_linear_solve(const bf_linear *linear, double *b);

#endif
