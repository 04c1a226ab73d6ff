/* Fortran's interface, for LAPACK to call. The lengths of the strings follow these arguments, unread. */
#ifndef BF_BLAS_H
#define BF_BLAS_H

#include <stddef.h>

void dgemm_(const char *flag_a, const char *flag_b, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
            const double *beta, double *c, const int *ldc);
void dgemv_(const char *flag, const int *m, const int *n, const double *alpha, const double *a,
            const int *lda, const double *x, const int *x_stride, const double *beta, double *y,
            const int *y_stride);

#endif
