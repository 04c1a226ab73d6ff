#include "equilibria/local.h"

#include "base/numbers.h"
#include "equilibria/criteria.h"
#include "linear/spectrum.h"

#include <complex.h>

/* Round-off splits a double root by about this share of the fastest rate, so only more is a rotation. */
static const double least_rotation = 1e-7;

static void routh_hurwitz(bf_linear *linear, int n, bf_local *local)
{
    double complex polynomial[n + 1];
    for (int k = 0; k <= n; k++) polynomial[k] = k == 0;
    for (int k = 0; k < n; k++)
        for (int j = k + 1; j > 0; j--)
            polynomial[j] -= (local->real[k] + I * local->imag[k]) * polynomial[j - 1];
    for (int k = 0; k < n; k++) local->coefficients[k] = creal(polynomial[k + 1]);
    for (int size = 1; size <= n; size++) {
        double *minor = bf_linear_borrow(linear), real[size], imag[size];
        for (int k = 0; k < size * size; k++) {
            const int power = 2 * (k % size) + 1 - k / size;
            minor[k] = power < 0 || power > n ? 0 : creal(polynomial[power]);
        }
        double complex determinant = 1;
        bf_linear_spectrum(linear, size, minor, real, imag);
        bf_linear_return(linear, minor);
        for (int k = 0; k < size; k++) determinant *= real[k] + I * imag[k];
        local->hurwitz[size - 1] = creal(determinant);
    }
}

void bf_local_analyse(bf_linear *linear, int n, const double *jacobian, bf_local *local)
{
    const bool finite = bf_linear_spectrum(linear, n, jacobian, local->real, local->imag);
    double *symmetric = bf_linear_borrow(linear), real[n], imag[n], fastest = 0;
    for (int k = 0; k < n * n; k++) symmetric[k] = (jacobian[k] + jacobian[k % n * n + k / n]) / 2;
    bf_linear_spectrum(linear, n, symmetric, real, imag);
    bf_linear_return(linear, symmetric);
    local->reactivity = real[0];
    routh_hurwitz(linear, n, local);

    int growing = 0, decaying = 0, turning = 0;
    for (int k = 0; k < n; k++) fastest = bf_max(fastest, hypot(local->real[k], local->imag[k]));
    for (int k = 0; k < n; k++) {
        growing += local->real[k] > bf_zero_rate * fastest;
        decaying += local->real[k] < -bf_zero_rate * fastest;
        turning += fabs(local->imag[k]) > least_rotation * fastest;
    }
    local->stability = growing ? "unstable" : decaying == n ? "stable" : "neutral";
    local->type = !finite                  ? "singular"
                  : growing && decaying    ? (turning ? "saddle-focus" : "saddle")
                  : growing + decaying < n ? (turning ? "centre" : "degenerate")
                                           : (turning ? "focus" : "node");
    local->return_time = decaying == n ? -1 / local->real[0] : NAN;
}
