#include "linear/matrix.h"

#include "base/numbers.h"

#include <complex.h>

/* LAPACK's Fortran interface. */
void zgesv_(const int *n, const int *nrhs, double complex *a, const int *lda, int *pivots, double complex *b,
            const int *ldb, int *info);

/* Not LAPACK's, whose overhead is ten times the work at the sizes that matter here. */
bool bf_solve(int n, double *a, double *b)
{
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(a[i * n + k]) > fabs(a[pivot * n + k])) pivot = i;
        if (pivot != k) {
            for (int j = k; j < n; j++) bf_swap(&a[k * n + j], &a[pivot * n + j]);
            bf_swap(&b[k], &b[pivot]);
        }
        if (a[k * n + k] == 0) return false;
        const double inverse = a[k * n + k] = 1 / a[k * n + k];
        for (int i = k + 1; i < n; i++) {
            const double factor = a[i * n + k] * inverse;
            if (factor == 0) continue;
            for (int j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
            b[i] -= factor * b[k];
        }
    }
    for (int i = n - 1; i >= 0; i--)
        b[i] = (b[i] - bf_dot(&a[i * n + i + 1], &b[i + 1], n - i - 1)) * a[i * n + i];
    return bf_all_finite(b, n);
}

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
