#include "model/field.h"

void bf_field_state(const bf_field *field, const double *u, double *x)
{
    for (int i = 0; i < field->n; i++) x[i] = bf_field_x(field, i, u[i]);
}

static bool is_held(const bf_field *field, int i, double u, double rate)
{
    return u == -INFINITY || (field->coordinates[i] == BF_INFLOW && u <= 0 && rate < 0);
}

static void evaluate_motions(const bf_field *field, bf_moment at, const double *u, const double *p,
                             double *motion, double *slope)
{
    double x[2 * field->n];
    bf_field_state(field, u, x);
    bf_copy(x + field->n, u, field->n);
    field->functions->motions(field->self, at.t, at.piece, x, p, motion, slope);
}

void bf_field_motion(const bf_field *field, bf_moment at, const double *u, const double *p, double *motion)
{
    evaluate_motions(field, at, u, p, motion, NULL);
    for (int i = 0; i < field->n; i++)
        if (is_held(field, i, u[i], motion[i])) motion[i] = 0;
}

void bf_field_motion_jacobian(const bf_field *field, bf_moment at, const double *u, const double *p,
                              double *jacobian)
{
    const int n = field->n;
    double rate[n];
    evaluate_motions(field, at, u, p, rate, jacobian);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            double *entry = &jacobian[i * n + j];
            if (!isfinite(*entry) || is_held(field, i, u[i], rate[i]) || u[j] == -INFINITY) *entry = 0;
        }
}

void bf_field_linearise(const bf_field *field, double t, const double *x, const double *p, double *rate,
                        double *dxdt, double *jacobian)
{
    const int n = field->n;
    bf_field_slopes(field, t, x, p, rate, jacobian);
    for (int i = 0; i < n; i++) {
        double *row = &jacobian[i * n];
        dxdt[i] = rate[i];
        if (field->kinds[i] != BF_LOGGED) continue;
        /* At x = 0 the slopes of g may be infinite, as for x^0.2, but they do not count. */
        dxdt[i] = x[i] == 0 ? 0 : x[i] * rate[i];
        for (int j = 0; j < n; j++) row[j] = x[i] == 0 ? 0 : x[i] * row[j];
        row[i] += rate[i];
    }
}

double bf_fastest_rate(int n, const double *jacobian)
{
    double square = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) square = bf_max(fabs(jacobian[i * n + j] * jacobian[j * n + i]), square);
    return sqrt(square);
}
