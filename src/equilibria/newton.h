/* Newton's method for equilibria, on some of the states while the others stay as they are. */
#ifndef BF_NEWTON_H
#define BF_NEWTON_H

#include "equilibria/totals.h"

/* The field and its Jacobian at x. The caller supplies the arrays. */
typedef struct {
    const bf_field *field;
    const double *parameters;
    double t; /* any time after the last one-off change */
    bf_linear *linear;
    const bf_totals *totals; /* if not NULL, the field is confined to them */
    bf_confinement confinement;
    double *x, *rate, *dxdt, *jacobian;
    const double *scale; /* each state's size */
    int *free, count;    /* the states that may move */
} bf_newton;

static inline void bf_newton_evaluate(bf_newton *s)
{
    bf_field_linearise(s->field, s->t, s->x, s->parameters, s->rate, s->dxdt, s->jacobian);
    if (s->totals)
        s->confinement = bf_totals_confine(s->totals, s->field, s->linear, s->x, s->dxdt, s->jacobian);
}

/* Solves (shift*I - J) step = dx/dt for the free states, in units of their scale. With a positive shift
 * this is a step of the implicit Euler method, which respects conserved totals. */
bool bf_newton_step(const bf_newton *s, double shift, double *step);

/* Takes a step, evaluates there, and returns its largest entry. */
double bf_newton_move(bf_newton *s, const double *step);

#endif
