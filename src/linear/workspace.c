#include "linear/workspace.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "linear/sparse.h"

#include <assert.h>

/* From these orders on, LAPACK's blocks pay, and for a sparse matrix KLU's ordering. */
enum { LEAST_BLOCKED = 64, LEAST_SPARSE = 100 };

/* LAPACK's Fortran interface; the trailing argument is the length of the string. */
void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *pivots, int *info);
void dgetrs_(const char *flag, const int *n, const int *count, const double *a, const int *lda,
             const int *pivots, double *b, const int *ldb, int *info, size_t length);

struct bf_linear {
    int order;
    bf_arena arena;
    double **matrices; /* made when first needed */
    int made, lent;

    enum { BY_ELIMINATION, BY_LAPACK, BY_KLU } method;
    bf_sparse *sparse;
    /* Our own Gaussian elimination is for a small community, where LAPACK's overhead is ten times the work.
     */
    int n, eliminated; /* columns: fewer than n if the matrix is singular */
    double *factors;   /* the multipliers below the diagonal, the pivots' inverses on it, and U above */
    int pivots[];
};

bf_linear *bf_linear_create(int order)
{
    bf_linear *linear = bf_allocate(1, sizeof *linear + (size_t)order * sizeof *linear->pivots);
    linear->order = order;
    return linear;
}

void bf_linear_free(bf_linear *linear)
{
    if (!linear) return;
    bf_arena_free(&linear->arena);
    bf_sparse_free(linear->sparse);
    free(linear->matrices);
    free(linear);
}

static double *new_matrix(bf_linear *linear)
{
    return BF_TAKE(&linear->arena, double, (size_t)linear->order *(size_t)linear->order);
}

double *bf_linear_borrow(bf_linear *linear)
{
    if (linear->lent == linear->made) *BF_APPEND(linear->matrices, linear->made) = new_matrix(linear);
    return linear->matrices[linear->lent++];
}

void bf_linear_return(bf_linear *linear, const double *matrix)
{
    assert(linear->lent > 0 && matrix == linear->matrices[linear->lent - 1]);
    (void)matrix;
    linear->lent--;
}

/* Rows are exchanged from column k on, so that a solve can repeat the steps in their order. */
static bool eliminate(int n, double *a, int k, int *pivots)
{
    int pivot = k;
    for (int i = k + 1; i < n; i++)
        if (fabs(a[i * n + k]) > fabs(a[pivot * n + k])) pivot = i;
    pivots[k] = pivot;
    for (int j = k; pivot != k && j < n; j++) bf_swap(&a[k * n + j], &a[pivot * n + j]);
    if (a[k * n + k] == 0) return false;
    const double inverse = a[k * n + k] = 1 / a[k * n + k];
    for (int i = k + 1; i < n; i++) {
        const double multiplier = a[i * n + k] *= inverse;
        if (multiplier == 0) continue;
        for (int j = k + 1; j < n; j++) a[i * n + j] -= multiplier * a[k * n + j];
    }
    return true;
}

void bf_linear_factor_banded(bf_linear *linear, int n, const double *a)
{
    assert(n <= linear->order);
    linear->method = BY_ELIMINATION;
    linear->n = n;
    if (!linear->factors) linear->factors = new_matrix(linear);
    bf_copy(linear->factors, a, n * n);
    for (linear->eliminated = 0;
         linear->eliminated < n && eliminate(n, linear->factors, linear->eliminated, linear->pivots);)
        linear->eliminated++;
}

void bf_linear_factor(bf_linear *linear, int n, const double *a)
{
    if (n < LEAST_BLOCKED) {
        bf_linear_factor_banded(linear, n, a);
        return;
    }
    assert(n <= linear->order);
    int entries = 0, info = 0;
    for (int k = 0; n >= LEAST_SPARSE && k < n * n; k++) entries += a[k] != 0;
    linear->method = n >= LEAST_SPARSE && entries < BF_SPARSE_SHARE * n * n ? BY_KLU : BY_LAPACK;
    linear->n = n;
    if (linear->method == BY_KLU) {
        bf_sparse_free(linear->sparse);
        linear->sparse = bf_sparse_factor(n, a, entries);
        return;
    }
    if (!linear->factors) linear->factors = new_matrix(linear);
    bf_copy(linear->factors, a, n * n);
    /* It reads columns, and so factors the transpose. */
    dgetrf_(&n, &n, linear->factors, &n, linear->pivots, &info);
    linear->eliminated = info ? 0 : n;
}

static bool solve_large(const bf_linear *linear, double *b)
{
    int info = 0;
    if (linear->method == BY_KLU) return linear->sparse && bf_sparse_solve(linear->sparse, b);
    if (linear->eliminated)
        dgetrs_("T", &linear->n, &(int){1}, linear->factors, &linear->n, linear->pivots, b, &linear->n, &info,
                1);
    return linear->eliminated;
}

bool bf_linear_solve(const bf_linear *linear, double *b)
{
    const int n = linear->n;
    const double *a = linear->factors;
    if (linear->method != BY_ELIMINATION) return solve_large(linear, b) && bf_all_finite(b, n);
    for (int k = 0; k < linear->eliminated; k++) {
        bf_swap(&b[k], &b[linear->pivots[k]]);
        for (int i = k + 1; i < n; i++)
            if (a[i * n + k] != 0) b[i] -= a[i * n + k] * b[k];
    }
    if (linear->eliminated < n) return false;
    for (int i = n - 1; i >= 0; i--)
        b[i] = (b[i] - bf_dot(&a[i * n + i + 1], &b[i + 1], n - i - 1)) * a[i * n + i];
    return bf_all_finite(b, n);
}
