#include "equilibria/newton.h"

bool bf_newton_step(const bf_newton *s, double shift, double *step)
{
    const int n = s->field->n, count = s->count;
    if (count == 0) return true;
    double *matrix = bf_linear_borrow(s->linear);
    for (int a = 0; a < count; a++) {
        const int i = s->free[a];
        const double inverse = 1 / s->scale[i];
        for (int b = 0; b < count; b++)
            matrix[a * count + b] = -s->jacobian[i * n + s->free[b]] * s->scale[s->free[b]] * inverse;
        matrix[a * count + a] += shift;
        step[a] = s->dxdt[i] * inverse;
    }
    bf_linear_factor(s->linear, count, matrix);
    bf_linear_return(s->linear, matrix);
    return bf_linear_solve(s->linear, step);
}

double bf_newton_move(bf_newton *s, const double *step)
{
    double size = 0;
    for (int a = 0; a < s->count; a++) {
        s->x[s->free[a]] += step[a] * s->scale[s->free[a]];
        size = bf_max(size, fabs(step[a]));
    }
    bf_newton_evaluate(s);
    return size;
}
