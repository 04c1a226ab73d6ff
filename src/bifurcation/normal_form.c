/* Names a bifurcation from the second and third derivatives, which come from differences of the exact
 * Jacobian. Vectors and matrices are in units of each state's scale. */
#include "bifurcation/thresholds.h"

#include "linear/matrix.h"
#include "linear/spectrum.h"

#include <complex.h>

/* The step of the differences, whose error is its square. */
static const double nudge = 1e-3;
/* A quadratic coefficient below this share of the cubic one is the differences' error. */
static const double flat_share = 1e-4;
/* The same for the first Lyapunov coefficient, as a share of the frequency. */
static const double degenerate_share = 1e-6;
/* An eigenvalue still this far from the axis, for the Jacobian's size, has jumped across it. */
static const double jump_share = 1e-4;
/* At a Hopf point the imaginary part is over this many times what bisection left of the real one. */
static const double rotation_factor = 1e3;

typedef struct {
    const bf_field *field;
    const double *parameters, *x, *scale;
    const bf_surface *surface;
    int *states, count; /* the independent ones */
    bf_linear *linear;
    bf_arena *arena; /* for matrices, which last until the point has its name */
} frame;

static double *real_matrix(const frame *f)
{
    return BF_TAKE(f->arena, double, f->count * f->count);
}

static double complex *complex_matrix(const frame *f)
{
    return BF_TAKE(f->arena, double complex, f->count * f->count);
}

/* The Jacobian at x + amount*direction. */
static void jacobian_at(const frame *f, const double *direction, double amount, double *out)
{
    const int n = f->field->n, m = f->count;
    double x[n], rate[n], dxdt[n], *jacobian = bf_linear_borrow(f->linear);
    bf_fill(x, 0, n);
    for (int a = 0; direction && a < m; a++) x[f->states[a]] = amount * direction[a] * f->scale[f->states[a]];
    bf_surface_follow(f->surface, x);
    for (int i = 0; i < n; i++) x[i] += f->x[i];
    bf_field_linearise(f->field, 0, x, f->parameters, rate, dxdt, jacobian);
    bf_surface_reduce(f->surface, jacobian);
    bf_submatrix(n, jacobian, m, f->states, out);
    bf_linear_return(f->linear, jacobian);
    for (int k = 0; k < m * m; k++) out[k] *= f->scale[f->states[k % m]] / f->scale[f->states[k / m]];
}

/* The first and second derivatives of the Jacobian along a direction. */
static void differentiate(const frame *f, const double *direction, double *first, double *second)
{
    const int m = f->count;
    double *above = real_matrix(f), *middle = real_matrix(f), *below = real_matrix(f);
    jacobian_at(f, direction, nudge, above);
    jacobian_at(f, NULL, 0, middle);
    jacobian_at(f, direction, -nudge, below);
    for (int k = 0; k < m * m; k++) {
        first[k] = (above[k] - below[k]) / (2 * nudge);
        second[k] = (above[k] - 2 * middle[k] + below[k]) / (nudge * nudge);
    }
}

/* The eigenvalue nearest the imaginary axis, with its right and left vectors: |q| = 1, p q = 1. */
static bool critical_mode(const frame *f, const double *jacobian, double complex *value, double complex *q,
                          double complex *p)
{
    const int m = f->count;
    double *transpose = real_matrix(f);
    double complex values[m], *vectors = complex_matrix(f), product = 0;
    for (int k = 0; k < m * m; k++) transpose[k] = jacobian[k % m * m + k / m];
    if (!bf_linear_eigenvectors(f->linear, m, jacobian, values, vectors)) return false;
    int best = 0;
    for (int k = 1; k < m; k++)
        if (fabs(creal(values[k])) < fabs(creal(values[best]))) best = k;
    *value = values[best];
    memcpy(q, vectors + best * m, (size_t)m * sizeof *q);
    if (!bf_linear_eigenvectors(f->linear, m, transpose, values, vectors)) return false;
    for (int k = best = 0; k < m; k++)
        if (cabs(values[k] - *value) < cabs(values[best] - *value)) best = k;
    for (int a = 0; a < m; a++) product += vectors[best * m + a] * q[a];
    for (int a = 0; a < m; a++) p[a] = vectors[best * m + a] / product;
    return true;
}

static void apply(int m, const double complex *matrix, const double complex *vector, double complex *out)
{
    for (int a = 0; a < m; a++) {
        out[a] = 0;
        for (int b = 0; b < m; b++) out[a] += matrix[a * m + b] * vector[b];
    }
}

/* B(q, .) and C(q, q, .) as matrices. The mixed second derivative follows from that along re + im. */
static void multilinear_forms(const frame *f, const double complex *q, double complex *b, double complex *c)
{
    const int m = f->count;
    double direction[m], *first[3], *second[3];
    for (int part = 0; part < 3; part++) {
        for (int a = 0; a < m; a++) direction[a] = (part != 1) * creal(q[a]) + (part != 0) * cimag(q[a]);
        first[part] = real_matrix(f);
        second[part] = real_matrix(f);
        differentiate(f, direction, first[part], second[part]);
    }
    for (int k = 0; k < m * m; k++) {
        b[k] = first[0][k] + I * first[1][k];
        c[k] = second[0][k] - second[1][k] + I * (second[2][k] - second[0][k] - second[1][k]);
    }
}

/* Kuznetsov, Elements of Applied Bifurcation Theory, section 5.4:
 * Re p [C(q, q, q*) - 2 B(q, J^-1 B(q, q*)) + B(q*, (2 i w - J)^-1 B(q, q))] / (2 w). */
static double first_lyapunov(const frame *f, const double *jacobian, double omega, const double complex *q,
                             const double complex *p)
{
    const int m = f->count;
    double complex *b = complex_matrix(f), *c = complex_matrix(f), *matrix = complex_matrix(f);
    double complex conjugate[m], steady[m], doubled[m], terms[3][m], sum = 0;
    multilinear_forms(f, q, b, c);
    for (int a = 0; a < m; a++) conjugate[a] = conj(q[a]);
    apply(m, b, conjugate, steady);
    apply(m, b, q, doubled);
    for (int k = 0; k < m * m; k++) matrix[k] = jacobian[k];
    if (!bf_solve_complex(m, matrix, steady)) return NAN;
    for (int k = 0; k < m * m; k++) matrix[k] = (k % (m + 1) == 0) * 2 * I * omega - jacobian[k];
    if (!bf_solve_complex(m, matrix, doubled)) return NAN;
    apply(m, c, conjugate, terms[0]);
    apply(m, b, steady, terms[1]);
    for (int k = 0; k < m * m; k++) b[k] = conj(b[k]);
    apply(m, b, doubled, terms[2]);
    for (int a = 0; a < m; a++) sum += p[a] * (terms[0][a] - 2 * terms[1][a] + terms[2][a]);
    /* What is left of a coefficient that is 0, as in Lotka-Volterra systems, is the differences' error. */
    return fabs(creal(sum)) < degenerate_share * fabs(omega) ? 0 : creal(sum) / (2 * fabs(omega));
}

/* Sotomayor's conditions: a branch that goes straight on has p dF/dparameter = 0, and then p D2F(q, q)
 * tells a transcritical point from a pitchfork. On the centre manifold the cubic coefficient is
 * p [C(q, q, q) - 3 B(q, h)], where J h is the part of B(q, q) that is not along q (Kuznetsov, section 5.4).
 */
static const char *name_crossing(const frame *f, const double *jacobian, const double complex *q,
                                 const double complex *p)
{
    const int m = f->count;
    double complex *b = complex_matrix(f), *c = complex_matrix(f), *regular = complex_matrix(f);
    double complex h[m], third[m], bend[m], quadratic = 0, cubic = 0;
    multilinear_forms(f, q, b, c);
    apply(m, b, q, h);
    apply(m, c, q, third);
    for (int a = 0; a < m; a++) quadratic += p[a] * h[a];
    for (int a = 0; a < m; a++) h[a] -= quadratic * q[a];
    /* Moving the zero eigenvalue changes no solution that has no part along q. */
    const double shift = bf_fastest_rate(m, jacobian);
    for (int k = 0; k < m * m; k++) regular[k] = jacobian[k] + shift * q[k / m] * p[k % m];
    if (m == 1 || !bf_solve_complex(m, regular, h)) memset(h, 0, sizeof h);
    apply(m, b, h, bend);
    for (int a = 0; a < m; a++) cubic += p[a] * (third[a] - 3 * bend[a]);
    return cabs(quadratic) < flat_share * cabs(cubic) ? "pitchfork" : "transcritical";
}

/* For the eigenvalue with a positive imaginary part, in the states' own units. */
static void keep_mode(const frame *f, const double complex *q, double sign, double *const *mode)
{
    for (int a = 0; a < f->count; a++) {
        mode[0][f->states[a]] = creal(q[a]) * f->scale[f->states[a]];
        mode[1][f->states[a]] = sign * cimag(q[a]) * f->scale[f->states[a]];
    }
    bf_surface_follow(f->surface, mode[0]);
    bf_surface_follow(f->surface, mode[1]);
}

static void name_point(const frame *f, bool turns, bf_threshold *threshold)
{
    double *jacobian = real_matrix(f);
    double complex value, q[f->field->n], p[f->field->n];
    jacobian_at(f, NULL, 0, jacobian);
    threshold->type = threshold->invader >= 0 ? "transcritical" : "singular";
    if (f->count == 0 || !critical_mode(f, jacobian, &value, q, p)) return;

    /* A kink in the equations can move an eigenvalue across the axis at a jump. */
    double size = 0;
    for (int k = 0; k < f->count * f->count; k++) size = bf_max(size, fabs(jacobian[k]));
    if (threshold->invader < 0 && f->count > 1 && fabs(creal(value)) > jump_share * size) {
        threshold->type = "border_collision";
    } else if (threshold->invader < 0 && fabs(cimag(value)) > rotation_factor * fabs(creal(value)) &&
               cimag(value) != 0) {
        threshold->type = "hopf";
        threshold->frequency = fabs(cimag(value));
        threshold->coefficient = first_lyapunov(f, jacobian, cimag(value), q, p);
        if (threshold->mode[0]) keep_mode(f, q, cimag(value) > 0 ? 1 : -1, threshold->mode);
    } else {
        threshold->type = turns && threshold->invader < 0 ? "fold" : name_crossing(f, jacobian, q, p);
    }
}

void bf_classify_threshold(bf_surface *surface, const double *parameters, const bool *present,
                           const double *scale, bool turns, bf_threshold *threshold)
{
    const bf_field *field = surface->field;
    const int n = field->n;
    int states[n];
    bool moving[n];
    /* Species with inflow may invade as a group. */
    for (int i = 0; i < field->species; i++)
        moving[i] = present[i] || i == threshold->invader ||
                    (threshold->invader >= 0 && field->kinds[i] == BF_INFLOW);
    bf_arena arena = {0};
    const int count =
        bf_surface_choose(surface, threshold->state, states, bf_face_states(field, moving, states), states);
    const frame f = {field,  parameters, threshold->state, scale, surface,
                     states, count,      surface->linear,  &arena};
    name_point(&f, turns, threshold);
    bf_arena_free(&arena);
}
