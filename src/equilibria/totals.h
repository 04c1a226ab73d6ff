/* Conserved totals: sums of states, with weights, that an orbit keeps at the values of its start. Equilibria
 * and cycles are sought, and their stability judged, on the surface where the totals have those values. */
#ifndef BF_TOTALS_H
#define BF_TOTALS_H

#include "linear/workspace.h"
#include "model/field.h"

typedef struct {
    int n, count;
    int identical;   /* the first so many are kept at any value; the others are simplices (model/simplex.h) */
    double *weights; /* a row of n for each total; none is negative if that can be helped */
    double *values;
} bf_totals;

void bf_totals_create(bf_totals *totals, int n, bf_arena *arena);
/* `inputs` are the parameters, then the start. Weights, and even the count, may depend on the parameters. */
void bf_totals_find(bf_totals *totals, const bf_field *field, const double *inputs, bf_linear *linear);
/* Takes the values from the state x. */
void bf_totals_measure(bf_totals *totals, const double *x);

/* Puts u, in the integrated coordinates, on the surface. Species change by the least factors that serve. */
void bf_totals_restore(const bf_totals *totals, const bf_field *field, bf_linear *linear, double *u);

/* How many totals are independent among the states that are `chosen`, counting the first `rows` only. */
int bf_totals_rank(const bf_totals *totals, int rows, const bool *chosen, bf_linear *linear);

/* Changes dx/dt and its Jacobian at x into those of a field that is the same on the surface, and is drawn to
 * it from elsewhere. So its equilibria are those at the start's totals, and Newton's method finds them. The
 * rows of species at zero do not change. Each total that holds some other state has the eigenvalue -pull. */
typedef struct {
    double pull;
    int count; /* of those totals */
} bf_confinement;
bf_confinement bf_totals_confine(const bf_totals *totals, const bf_field *field, bf_linear *linear,
                                 const double *x, double *dxdt, double *jacobian);
/* Turns those eigenvalues back into the 0 that a total has, and sorts all by falling real part. */
void bf_confinement_undo(bf_confinement confinement, int count, double *real, double *imag);

#endif
