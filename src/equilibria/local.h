/* The linear theory of an equilibrium, from its Jacobian. */
#ifndef BF_LOCAL_H
#define BF_LOCAL_H

#include "equilibria/surface.h"

/* The caller supplies the arrays, with room for an entry a state. */
typedef struct {
    int count; /* the entries used: one a state, less one for each total */
    double *real, *imag;
    double *coefficients; /* a1 .. an of the characteristic polynomial z^n + a1 z^(n-1) + ...; NULL for
                             neither these nor the next */
    double *hurwitz;      /* the leading minors of Hurwitz's matrix: all positive exactly if stable */
    const char *stability, *type;
    double return_time; /* NaN unless stable */
    double reactivity;  /* the fastest that a small deviation can grow (Neubert and Caswell 1997) */
} bf_local;

/* For the deviations from x that keep the totals. */
void bf_local_analyse(bf_surface *surface, const double *x, const double *jacobian, bf_local *local);

#endif
