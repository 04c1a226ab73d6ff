#include "linear/matrix.h"

#include "base/numbers.h"

#include <complex.h>

/* LAPACK's Fortran interface. */
void zgesv_(const int *n, const int *nrhs, double complex *a, const int *lda, int *pivots, double complex *b,
            const int *ldb, int *info);

bool bf_cholesky(int n, double *a)
{
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < i; j++)
            a[i * n + j] = (a[i * n + j] - bf_dot(&a[i * n], &a[j * n], j)) / a[j * n + j];
        const double rest = a[i * n + i] - bf_dot(&a[i * n], &a[i * n], i);
        if (!(rest > 1e-12 * a[i * n + i])) return false;
        a[i * n + i] = sqrt(rest);
        bf_fill(&a[i * n + i + 1], 0, n - i - 1);
    }
    return true;
}

void bf_cholesky_solve(int n, const double *factor, double *b)
{
    for (int i = 0; i < n; i++) b[i] = (b[i] - bf_dot(&factor[i * n], b, i)) / factor[i * n + i];
    for (int i = n - 1; i >= 0; i--) {
        b[i] /= factor[i * n + i];
        for (int j = 0; j < i; j++) b[j] -= factor[i * n + j] * b[i];
    }
}

void bf_submatrix(int n, const double *a, int count, const int *index, double *part)
{
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++) part[i * count + j] = a[index[i] * n + index[j]];
}

bool bf_solve_complex(int n, double complex *a, double complex *b)
{
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++) {
            const double complex kept = a[i * n + j];
            a[i * n + j] = a[j * n + i];
            a[j * n + i] = kept;
        }
    const int one = 1;
    int pivots[n], info = 0;
    zgesv_(&n, &one, a, &n, pivots, b, &n, &info);
    return info == 0;
}
