/* The BLAS routines in which LAPACK spends its time on a large matrix. They stand in for those of the
 * reference BLAS, which are several times slower. Unlike a tuned library's, they do the same operations in
 * the same order on every processor, so the bits do not depend on the node. Matrices are stored by columns.
 */
#include "linear/blas.h"

#include <stdbool.h>
#include <stddef.h>

#ifdef __x86_64__
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));
#define AT(values, i) (*(quad *)((values) + (i)))
#define UNROLLED _Pragma("GCC unroll 8")

/* A tile of the product stays in registers, a panel of the first factor in the nearest cache, and a block of
 * the second in the next. */
enum { ROWS = 8, COLUMNS = 4, DEPTH = 256, BREADTH = 192 };

/* Entry (i, j) is at values[i*down + j*across]. */
typedef struct {
    const double *values;
    ptrdiff_t down, across;
} view;

static bool is_letter(const char *flag, char capital)
{
    return *flag == capital || *flag == capital - 'A' + 'a';
}

static bool transposes(const char *flag)
{
    return !is_letter(flag, 'N');
}

static view view_of(const char *flag, const double *values, int stride)
{
    return transposes(flag) ? (view){values, stride, 1} : (view){values, 1, stride};
}

static int least(int a, int b)
{
    return a < b ? a : b;
}

static void scale(int count, double factor, double *values, ptrdiff_t stride)
{
    for (int i = 0; factor != 1 && i < count; i++)
        values[i * stride] = factor == 0 ? 0 : factor * values[i * stride];
}

/* Adds a packed panel times b to `rows` rows of c. */
FOR_EACH_PROCESSOR static void add_panel(const double *panel, int rows, int depth, view b, int n, double *c,
                                         ptrdiff_t stride)
{
    for (int j = 0; j < n; j += COLUMNS) {
        const double *from[COLUMNS];
        quad sums[COLUMNS][2];
        UNROLLED for (int q = 0; q < COLUMNS; q++) from[q] = b.values + least(j + q, n - 1) * b.across,
                                                   sums[q][0] = sums[q][1] = (quad){0};
        for (int l = 0; l < depth; l++) UNROLLED for (int q = 0; q < COLUMNS; q++)
            {
                sums[q][0] += AT(panel, l * ROWS) * from[q][l * b.down];
                sums[q][1] += AT(panel, l * ROWS + 4) * from[q][l * b.down];
            }
        UNROLLED for (int q = 0; q < COLUMNS; q++)
        {
            if (j + q >= n) break;
            double *to = c + (j + q) * stride, tile[ROWS];
            if (rows == ROWS) {
                AT(to, 0) += sums[q][0];
                AT(to, 4) += sums[q][1];
                continue;
            }
            AT(tile, 0) = sums[q][0];
            AT(tile, 4) = sums[q][1];
            for (int i = 0; i < rows; i++) to[i] += tile[i];
        }
    }
}

void dgemm_(const char *flag_a, const char *flag_b, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
            const double *beta, double *c, const int *ldc)
{
    const view left = view_of(flag_a, a, *lda);
    view right = view_of(flag_b, b, *ldb);
    _Alignas(32) double panel[ROWS * DEPTH];
    for (int j = 0; j < *n; j++) scale(*m, *beta, c + (ptrdiff_t)j * *ldc, 1);
    for (int first = 0; *alpha != 0 && first < *k; first += DEPTH)
        for (int j = 0; j < *n; j += BREADTH) {
            const int depth = least(DEPTH, *k - first);
            right.values = b + first * right.down + j * right.across;
            for (int i = 0; i < *m; i += ROWS) {
                const int rows = least(ROWS, *m - i);
                for (int l = 0; l < depth; l++)
                    UNROLLED for (int r = 0; r < ROWS; r++) panel[l * ROWS + r] =
                        r < rows ? *alpha * left.values[(i + r) * left.down + (first + l) * left.across] : 0;
                add_panel(panel, rows, depth, right, least(BREADTH, *n - j), c + i + (ptrdiff_t)j * *ldc,
                          *ldc);
            }
        }
}

/* y += factors times as many columns, one after another. */
FOR_EACH_PROCESSOR static void add_columns(int m, const double *const *columns, const double *factors,
                                           double *y)
{
    int i = 0;
    for (; i + 4 <= m; i += 4) {
        quad sum = AT(y, i);
        UNROLLED for (int q = 0; q < COLUMNS; q++) sum += factors[q] * AT(columns[q], i);
        AT(y, i) = sum;
    }
    for (; i < m; i++)
        for (int q = 0; q < COLUMNS; q++) y[i] += factors[q] * columns[q][i];
}

FOR_EACH_PROCESSOR static double dot(int m, const double *a, const double *b)
{
    quad even = {0}, odd = {0};
    int i = 0;
    for (; i + 8 <= m; i += 8) even += AT(a, i) * AT(b, i), odd += AT(a, i + 4) * AT(b, i + 4);
    even += odd;
    double sum = (even[0] + even[1]) + (even[2] + even[3]);
    for (; i < m; i++) sum += a[i] * b[i];
    return sum;
}

void dgemv_(const char *flag, const int *m, const int *n, const double *alpha, const double *a,
            const int *lda, const double *x, const int *x_stride, const double *beta, double *y,
            const int *y_stride)
{
    if (*m == 0 || *n == 0) return;
    const bool across = transposes(flag);
    const int inputs = across ? *m : *n, outputs = across ? *n : *m;
    const ptrdiff_t dx = *x_stride, dy = *y_stride;
    if (dx < 0) x -= (inputs - 1) * dx;
    if (dy < 0) y -= (outputs - 1) * dy;
    scale(outputs, *beta, y, dy);
    double column[*m];
    for (int i = 0; i < *m; i++) column[i] = across ? x[i * dx] : y[i * dy];
    for (int j = 0; across && j < *n; j++) y[j * dy] += *alpha * dot(*m, a + (ptrdiff_t)j * *lda, column);
    for (int j = 0; !across && j < *n; j += COLUMNS) {
        const double *columns[COLUMNS];
        double factors[COLUMNS];
        for (int q = 0; q < COLUMNS; q++)
            columns[q] = a + (ptrdiff_t)least(j + q, *n - 1) * *lda,
            factors[q] = j + q < *n ? *alpha * x[(j + q) * dx] : 0;
        add_columns(*m, columns, factors, column);
    }
    for (int i = 0; !across && i < *m; i++) y[i * dy] = column[i];
}

FOR_EACH_PROCESSOR static void add_multiple(int m, double factor, const double *x, double *y)
{
    int i = 0;
    for (; i + 4 <= m; i += 4) AT(y, i) += factor * AT(x, i);
    for (; i < m; i++) y[i] += factor * x[i];
}

void bf_add_multiple(int count, double factor, const double *x, double *y)
{
    add_multiple(count, factor, x, y);
}

void dger_(const int *m, const int *n, const double *alpha, const double *x, const int *x_stride,
           const double *y, const int *y_stride, double *a, const int *lda)
{
    if (*m == 0) return;
    const ptrdiff_t dx = *x_stride, dy = *y_stride;
    double column[*m];
    for (int i = 0; i < *m; i++) column[i] = x[(dx < 0 ? i - *m + 1 : i) * dx];
    for (int j = 0; j < *n; j++)
        add_multiple(*m, *alpha * y[(dy < 0 ? j - *n + 1 : j) * dy], column, a + (ptrdiff_t)j * *lda);
}

typedef struct {
    const double *values;
    ptrdiff_t stride;
    int order;
    bool lower, transposed, unit;
} triangle;

static void substitute(const triangle *a, double *x)
{
    for (int step = 0; step < a->order; step++) {
        const int k = a->lower != a->transposed ? step : a->order - 1 - step;
        const int first = a->lower ? k + 1 : 0, count = a->lower ? a->order - first : k;
        const double *column = a->values + k * a->stride;
        if (a->transposed) x[k] -= dot(count, column + first, x + first);
        if (!a->unit) x[k] /= column[k];
        if (!a->transposed && x[k] != 0) add_multiple(count, -x[k], column + first, x + first);
    }
}

void dtrsm_(const char *side, const char *half, const char *flag, const char *diagonal, const int *m,
            const int *n, const double *alpha, const double *a, const int *lda, double *b, const int *ldb)
{
    if (*m == 0 || *n == 0) return;
    const bool left = is_letter(side, 'L');
    const triangle t = {
        a, *lda, left ? *m : *n, is_letter(half, 'L'), transposes(flag) == left, is_letter(diagonal, 'U')};
    const ptrdiff_t along = left ? 1 : *ldb, apart = left ? *ldb : 1;
    double x[t.order];
    for (int j = 0; j < (left ? *n : *m); j++, b += apart) {
        for (int i = 0; i < t.order; i++) x[i] = *alpha * b[i * along];
        substitute(&t, x);
        for (int i = 0; i < t.order; i++) b[i * along] = x[i];
    }
}
