#include "equilibria/invasion.h"

#include "equilibria/criteria.h"
#include "linear/spectrum.h"

#include <xxhash.h>

/* Its spectrum costs less than remembering it. */
enum { SMALL_BLOCK = 8 };
/* A rate with a limit at zero grows by less than this factor from a trace to the square of one. */
static const double diverging_factor = 1.1;
/* A trace moves a smooth slope by far less than this share of it, or this amount if it is 0. */
static const double singular_share = 1e-6, singular_amount = 1e-50;

/* Newton's method leaves an equilibrium with an error below this share of each state. */
static const double state_error = 1e-14;

/* Returns its size. `taken` marks its members. */
static int find_block(int n, const double *matrix, const bool *rare, int i, int *group, bool *taken)
{
    int count = 1;
    for (int j = 0; j < n; j++) taken[j] = j == i;
    group[0] = i;
    for (int k = 0; k < count; k++)
        for (int j = 0; j < n; j++) {
            if (!rare[j] || taken[j] || matrix[group[k] * n + j] == 0) continue;
            taken[j] = true;
            group[count++] = j;
        }
    return count;
}

double *bf_group_recall(bf_group_memo *memos, int n, const double *matrix, const bool *rare, int i)
{
    int group[n], first = 0;
    bool taken[n];
    const bool large = n > SMALL_BLOCK && find_block(n, matrix, rare, i, group, taken) > SMALL_BLOCK;
    while (large && !taken[first]) first++;
    bf_group_memo *memo = &memos[large ? first : i];
    const uint64_t block = large ? XXH3_64bits(taken, sizeof taken) : 0;
    if (!large || memo->block != block) *memo = (bf_group_memo){block, NAN};
    return &memo->value;
}

double bf_invasion_eigenvalue(bf_linear *linear, int n, const double *matrix, const bool *rare, int i)
{
    int group[n];
    bool taken[n];
    const int count = find_block(n, matrix, rare, i, group, taken);
    if (count == 1) return matrix[i * n + i];

    double real[count], imag[count];
    bf_linear_part_spectrum(linear, (bf_matrix_part){n, matrix, count, group}, real, imag);
    return real[0];
}

double bf_invasion_limit(const bf_field *field, double t, const double *parameters, const double *x, int i,
                         double growth)
{
    if (!field->model->has_ratios || field->kinds[i] != BF_LOGGED) return growth;
    double near[field->n], rate[2][field->n];
    bf_copy(near, x, field->n);
    for (int k = 0; k < 2; k++) {
        near[i] = k ? bf_trace_density * bf_trace_density : bf_trace_density;
        bf_field_rates(field, t, near, parameters, rate[k]);
    }
    return fabs(rate[1][i]) > diverging_factor * fabs(rate[0][i]) ? copysign(INFINITY, rate[1][i]) : growth;
}

void bf_invasion_round(bf_linear *linear, const bf_field *field, const double *parameters, const double *x,
                       double *growth)
{
    const int n = field->n;
    double rate[n], *slope = bf_linear_borrow(linear);
    bf_field_slopes(field, 0, x, parameters, rate, slope);
    for (int i = 0; i < field->species; i++) {
        double terms = 0;
        for (int j = 0; field->kinds[i] == BF_LOGGED && j < n; j++)
            if (x[j] != 0) terms += fabs(slope[i * n + j] * x[j]);
        if (fabs(growth[i]) < state_error * terms && isfinite(terms)) growth[i] = 0;
    }
    bf_linear_return(linear, slope);
}

static bool differ_among_absent(int n, const double *x, const double *here, const double *there)
{
    for (int k = 0; k < n * n; k++)
        if (x[k / n] == 0 && x[k % n] == 0 &&
            fabs(there[k] - here[k]) > singular_share * fabs(here[k]) + singular_amount)
            return true;
    return false;
}

bool bf_invasion_is_singular(bf_linear *linear, const bf_field *field, double t, const double *parameters,
                             const double *x)
{
    if (!field->model->has_ratios) return false;
    const int n = field->n;
    double near[n], rate[n], dxdt[n], *here = bf_linear_borrow(linear), *there = bf_linear_borrow(linear);
    bool singular = false;
    bf_field_linearise(field, t, x, parameters, rate, dxdt, here);
    for (int j = 0; !singular && j < field->species; j++) {
        if (x[j] != 0) continue;
        bf_copy(near, x, n);
        near[j] = bf_trace_density;
        bf_field_linearise(field, t, near, parameters, rate, dxdt, there);
        singular = differ_among_absent(n, x, here, there);
    }
    bf_linear_return(linear, there);
    bf_linear_return(linear, here);
    return singular;
}
