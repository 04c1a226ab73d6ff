/* The linear theory of an equilibrium, from its Jacobian. */
#ifndef BF_LOCAL_H
#define BF_LOCAL_H

#include "linear/workspace.h"

/* The caller supplies the arrays, of n entries each. */
typedef struct {
    double *real, *imag;
    double *coefficients; /* a1 .. an of the characteristic polynomial z^n + a1 z^(n-1) + ... */
    double *hurwitz;      /* the leading minors of Hurwitz's matrix: all positive exactly if stable */
    const char *stability, *type;
    double return_time; /* NaN unless stable */
    double reactivity;  /* the fastest that a small deviation can grow (Neubert and Caswell 1997) */
} bf_local;

void bf_local_analyse(bf_linear *linear, int n, const double *jacobian, bf_local *local);

#endif
