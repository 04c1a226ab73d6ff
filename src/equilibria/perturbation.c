#include "equilibria/perturbation.h"

#include "base/memory.h"
#include "base/numbers.h"

static void multiply(int n, const double *a, const double *b, double *product)
{
    bf_fill(product, 0, n * n);
    for (int i = 0; i < n; i++)
        for (int k = 0; k < n; k++)
            for (int j = 0; j < n; j++) product[i * n + j] += a[i * n + k] * b[k * n + j];
}

/* exp(J t) by scaling and squaring, which unlike eigenvectors also serves for repeated eigenvalues. */
void bf_perturbation_at(const bf_perturbation *p, double t, double *later)
{
    const int n = p->n;
    const double *jacobian = p->jacobian;
    double *exponential = bf_linear_borrow(p->linear), *work = bf_linear_borrow(p->linear), norm = 0;
    for (int k = 0; k < n * n; k++) norm += fabs(jacobian[k] * t);
    const int halvings = norm > 0.25 && isfinite(norm) ? (int)ceil(log2(4 * norm)) : 0;
    for (int k = 0; k < n * n; k++) exponential[k] = k % (n + 1) == 0;
    for (int term = 12; term > 0; term--) {
        multiply(n, jacobian, exponential, work);
        for (int k = 0; k < n * n; k++)
            exponential[k] = (k % (n + 1) == 0) + work[k] * ldexp(t, -halvings) / term;
    }
    for (int k = 0; k < halvings; k++) {
        multiply(n, exponential, exponential, work);
        bf_copy(exponential, work, n * n);
    }
    for (int i = 0; i < n; i++) later[i] = bf_dot(&exponential[i * n], p->deviation, n);
    bf_linear_return(p->linear, work);
    bf_linear_return(p->linear, exponential);
}

double bf_perturbation_horizon(const bf_local *local)
{
    const int n = local->count;
    double slowest = INFINITY, fastest = 0;
    for (int k = 0; k < n; k++) fastest = bf_max(fastest, hypot(local->real[k], local->imag[k]));
    for (int k = 0; k < n; k++) {
        /* Ten e-foldings, or three turns if that is sooner. */
        const double rate = bf_max(fabs(local->real[k]) / 10, fabs(local->imag[k]) / (6 * M_PI));
        if (rate > 1e-12 * fastest) slowest = bf_min(slowest, rate);
    }
    return bf_min(isfinite(slowest) ? 1 / slowest : 1, local->real[0] > 0 ? 100 / local->real[0] : INFINITY);
}

/* By how much i leads j; 0 if that is within round-off. */
static double lead_of(const double *d, int i, int j, bool in_size)
{
    const double lead = in_size ? fabs(d[i]) - fabs(d[j]) : d[i] - d[j];
    return fabs(lead) > 1e-12 * (fabs(d[i]) + fabs(d[j])) ? lead : 0;
}

bf_overtaking *bf_find_overtakings(const bf_perturbation *p, double horizon, int *count)
{
    enum { POINTS = 600 };
    const int n = p->n;
    bf_overtaking *found = NULL;
    double before[n], now[n], middle[n], earlier = 0;
    *count = 0;
    bf_copy(before, p->deviation, n);
    for (int k = 1; k <= POINTS; k++) {
        /* Closer together at first, where the fast modes act. */
        const double t = horizon * pow((double)k / POINTS, 3);
        bf_perturbation_at(p, t, now);
        for (int pair = 0; pair < 2 * n * n; pair++) {
            const int i = pair / 2 / n, j = pair / 2 % n;
            const bool in_size = pair % 2;
            if (!(lead_of(before, i, j, in_size) < 0 && lead_of(now, i, j, in_size) > 0)) continue;
            double low = earlier, high = t;
            for (int step = 0; step < 45; step++) {
                bf_perturbation_at(p, (low + high) / 2, middle);
                *(lead_of(middle, i, j, in_size) > 0 ? &high : &low) = (low + high) / 2;
            }
            /* Between two positive deviations the two kinds are one event. */
            if (!in_size || middle[i] < 0 || middle[j] < 0)
                *BF_APPEND(found, *count) = (bf_overtaking){high, i, j, in_size};
        }
        bf_copy(before, now, n);
        earlier = t;
    }
    if (found) qsort(found, (size_t)*count, sizeof *found, bf_compare_doubles);
    return found;
}
