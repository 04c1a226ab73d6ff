/* Products of vectors and matrices, with the same bits on every processor. */
#ifndef BF_BLAS_H
#define BF_BLAS_H

/* y += factor*x */
void bf_add_multiple(int count, double factor, const double *x, double *y);

/* Fortran's interface, for LAPACK to call. The lengths of the strings follow these arguments, unread. */
void dgemm_(const char *flag_a, const char *flag_b, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
            const double *beta, double *c, const int *ldc);
void dgemv_(const char *flag, const int *m, const int *n, const double *alpha, const double *a,
            const int *lda, const double *x, const int *x_stride, const double *beta, double *y,
            const int *y_stride);
void dger_(const int *m, const int *n, const double *alpha, const double *x, const int *x_stride,
           const double *y, const int *y_stride, double *a, const int *lda);
void dtrsm_(const char *side, const char *half, const char *flag, const char *diagonal, const int *m,
            const int *n, const double *alpha, const double *a, const int *lda, double *b, const int *ldb);

#endif
