#include "equilibria/invasion.h"

#include "linear/matrix.h"
#include "linear/spectrum.h"

double bf_invasion_eigenvalue(int n, const double *matrix, const bool *rare, int i)
{
    int group[n], count = 1;
    bool taken[n];
    for (int j = 0; j < n; j++) taken[j] = j == i;
    group[0] = i;
    for (int k = 0; k < count; k++)
        for (int j = 0; j < n; j++) {
            if (!rare[j] || taken[j] || matrix[group[k] * n + j] == 0) continue;
            taken[j] = true;
            group[count++] = j;
        }
    if (count == 1) return matrix[i * n + i];

    double block[count * count], real[count], imag[count];
    bf_submatrix(n, matrix, count, group, block);
    bf_eigenvalues(count, block, real, imag);
    return real[0];
}

double bf_invasion_limit(const bf_field *field, const double *parameters, const double *x, int i,
                         double growth)
{
    if (!field->model->has_ratios || field->kinds[i] != BF_LOGGED) return growth;
    double near[field->n], rate[2][field->n];
    bf_copy(near, x, field->n);
    for (int k = 0; k < 2; k++) {
        near[i] = k ? 1e-200 : 1e-100;
        field->rates(0, near, parameters, rate[k]);
    }
    return fabs(rate[1][i]) > 1.1 * fabs(rate[0][i]) ? copysign(INFINITY, rate[1][i]) : growth;
}

bool bf_invasion_is_singular(const bf_field *field, const double *parameters, const double *x)
{
    if (!field->model->has_ratios) return false;
    const int n = field->n;
    double near[n], rate[n], dxdt[n], here[n * n], there[n * n];
    bf_field_linearise(field, 0, x, parameters, rate, dxdt, here);
    for (int j = 0; j < field->species; j++) {
        if (x[j] != 0) continue;
        bf_copy(near, x, n);
        near[j] = 1e-100;
        bf_field_linearise(field, 0, near, parameters, rate, dxdt, there);
        for (int k = 0; k < n * n; k++)
            if (x[k / n] == 0 && x[k % n] == 0 && fabs(there[k] - here[k]) > 1e-6 * fabs(here[k]) + 1e-50)
                return true;
    }
    return false;
}
