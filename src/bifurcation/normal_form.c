/* Names a bifurcation from the second and third derivatives, which come from differences of the exact
 * Jacobian. Vectors and matrices are in units of each state's scale. */
#include "bifurcation/thresholds.h"

#include "linear/matrix.h"
#include "linear/spectrum.h"

#include <complex.h>

static const double nudge = 1e-3;

typedef struct {
    const bf_field *field;
    const double *parameters, *x, *scale;
    int *states, count;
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
    bf_copy(x, f->x, n);
    for (int a = 0; direction && a < m; a++)
        x[f->states[a]] += amount * direction[a] * f->scale[f->states[a]];
    bf_field_linearise(f->field, 0, x, f->parameters, rate, dxdt, jacobian);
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
    return fabs(creal(sum)) < 1e-6 * fabs(omega) ? 0 : creal(sum) / (2 * fabs(omega));
}

/* Sotomayor's conditions: a branch that goes straight on has p dF/dparameter = 0, and then p D2F(q, q)
 * tells a transcritical point from a pitchfork. */
static const char *name_crossing(const frame *f, const double complex *q, const double complex *p)
{
    const int m = f->count;
    double complex *b = complex_matrix(f), *c = complex_matrix(f);
    double complex second[m], third[m], quadratic = 0, cubic = 0;
    multilinear_forms(f, q, b, c);
    apply(m, b, q, second);
    apply(m, c, q, third);
    for (int a = 0; a < m; a++) quadratic += p[a] * second[a], cubic += p[a] * third[a];
    return cabs(quadratic) < nudge * cabs(cubic) ? "pitchfork" : "transcritical";
}

static void name_point(const frame *f, bool turns, bf_threshold *threshold)
{
    double *jacobian = real_matrix(f);
    double complex value, q[f->field->n], p[f->field->n];
    jacobian_at(f, NULL, 0, jacobian);
    threshold->type = threshold->invader >= 0 ? "transcritical" : "singular";
    if (!critical_mode(f, jacobian, &value, q, p)) return;

    /* A kink in the equations can move an eigenvalue across the axis at a jump. */
    double size = 0;
    for (int k = 0; k < f->count * f->count; k++) size = bf_max(size, fabs(jacobian[k]));
    if (threshold->invader < 0 && f->count > 1 && fabs(creal(value)) > 1e-4 * size) {
        threshold->type = "border_collision";
    } else if (threshold->invader < 0 && fabs(cimag(value)) > 1e3 * fabs(creal(value)) && cimag(value) != 0) {
        threshold->type = "hopf";
        threshold->frequency = fabs(cimag(value));
        threshold->coefficient = first_lyapunov(f, jacobian, cimag(value), q, p);
    } else {
        threshold->type = turns && threshold->invader < 0 ? "fold" : name_crossing(f, q, p);
    }
}

void bf_classify_threshold(const bf_field *field, const double *parameters, const bool *present,
                           const double *scale, bool turns, bf_threshold *threshold)
{
    const int n = field->n;
    int states[n];
    bool moving[n];
    /* Species with inflow may invade as a group. */
    for (int i = 0; i < field->species; i++)
        moving[i] = present[i] || i == threshold->invader ||
                    (threshold->invader >= 0 && field->kinds[i] == BF_INFLOW);
    bf_arena arena = {0};
    const frame f = {field,
                     parameters,
                     threshold->state,
                     scale,
                     states,
                     bf_face_states(field, moving, states),
                     bf_linear_create(n),
                     &arena};
    name_point(&f, turns, threshold);
    bf_linear_free(f.linear);
    bf_arena_free(&arena);
}
