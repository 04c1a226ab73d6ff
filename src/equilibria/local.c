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

/* A row for each independent state: directions along the surface, at right angles and of length 1. */
static void span_surface(const bf_surface *surface, const int *states, int count, double *basis)
{
    const int n = surface->field->n;
    for (int a = 0; a < count; a++) {
        double *row = basis + a * n;
        for (int i = 0; i < n; i++) row[i] = i == states[a];
        bf_surface_follow(surface, row);
        for (const double *other = basis; other < row; other += n) {
            const double overlap = bf_dot(row, other, n);
            for (int i = 0; i < n; i++) row[i] -= overlap * other[i];
        }
        const double length = sqrt(bf_dot(row, row, n));
        for (int i = 0; i < n; i++) row[i] /= length;
    }
}

static double reactivity(const bf_surface *surface, const int *states, int count, const double *jacobian)
{
    if (count == 0) return NAN;
    const int n = surface->field->n;
    double *basis = bf_linear_borrow(surface->linear), *symmetric = bf_linear_borrow(surface->linear);
    double image[n], real[count], imag[count];
    span_surface(surface, states, count, basis);
    for (int a = 0; a < count; a++) {
        bf_fill(image, 0, n);
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                image[i] += (jacobian[i * n + j] + jacobian[j * n + i]) / 2 * basis[a * n + j];
        for (int b = 0; b < count; b++) symmetric[a * count + b] = bf_dot(basis + b * n, image, n);
    }
    bf_linear_spectrum(surface->linear, count, symmetric, real, imag);
    bf_linear_return(surface->linear, symmetric);
    bf_linear_return(surface->linear, basis);
    return real[0];
}

void bf_local_analyse(bf_surface *surface, const double *x, const double *jacobian, bf_local *local)
{
    const int all = surface->field->n;
    int states[all];
    for (int i = 0; i < all; i++) states[i] = i;
    const int n = local->count = bf_surface_choose(surface, x, states, all, states);
    double *reduced = bf_linear_borrow(surface->linear), fastest = 0;
    bf_copy(reduced, jacobian, all * all);
    bf_surface_reduce(surface, reduced);
    const bool finite = bf_linear_part_spectrum(surface->linear, (bf_matrix_part){all, reduced, n, states},
                                                local->real, local->imag);
    bf_linear_return(surface->linear, reduced);
    local->reactivity = reactivity(surface, states, n, jacobian);
    if (local->coefficients) routh_hurwitz(surface->linear, n, local);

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
    local->return_time = n && decaying == n ? -1 / local->real[0] : NAN;
}
