#include "equilibria/local.h"

#include "base/numbers.h"
#include "linear/spectrum.h"

#include <complex.h>

static void routh_hurwitz(int n, bf_local *local)
{
    double complex polynomial[n + 1];
    for (int k = 0; k <= n; k++) polynomial[k] = k == 0;
    for (int k = 0; k < n; k++)
        for (int j = k + 1; j > 0; j--)
            polynomial[j] -= (local->real[k] + I * local->imag[k]) * polynomial[j - 1];
    for (int k = 0; k < n; k++) local->coefficients[k] = creal(polynomial[k + 1]);
    for (int size = 1; size <= n; size++) {
        double minor[size * size], real[size], imag[size];
        for (int k = 0; k < size * size; k++) {
            const int power = 2 * (k % size) + 1 - k / size;
            minor[k] = power < 0 || power > n ? 0 : creal(polynomial[power]);
        }
        double complex determinant = 1;
        bf_eigenvalues(size, minor, real, imag);
        for (int k = 0; k < size; k++) determinant *= real[k] + I * imag[k];
        local->hurwitz[size - 1] = creal(determinant);
    }
}

void bf_local_analyse(int n, const double *jacobian, bf_local *local)
{
    const bool finite = bf_eigenvalues(n, jacobian, local->real, local->imag);
    double symmetric[n * n], real[n], imag[n], fastest = 0;
    for (int k = 0; k < n * n; k++) symmetric[k] = (jacobian[k] + jacobian[k % n * n + k / n]) / 2;
    bf_eigenvalues(n, symmetric, real, imag);
    local->reactivity = real[0];
    routh_hurwitz(n, local);

    int growing = 0, decaying = 0, turning = 0;
    for (int k = 0; k < n; k++) fastest = bf_max(fastest, hypot(local->real[k], local->imag[k]));
    for (int k = 0; k < n; k++) {
        growing += local->real[k] > 1e-11 * fastest;
        decaying += local->real[k] < -1e-11 * fastest;
        turning += fabs(local->imag[k]) > 1e-7 * fastest;
    }
    local->stability = growing ? "unstable" : decaying == n ? "stable" : "neutral";
    local->type = !finite                  ? "singular"
                  : growing && decaying    ? (turning ? "saddle-focus" : "saddle")
                  : growing + decaying < n ? (turning ? "centre" : "degenerate")
                                           : (turning ? "focus" : "node");
    local->return_time = decaying == n ? -1 / local->real[0] : NAN;
}
