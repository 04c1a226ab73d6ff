/* The linear theory of an equilibrium, from its Jacobian. */
#ifndef BF_LOCAL_H
#define BF_LOCAL_H

#include <stdbool.h>

/* The caller supplies the arrays, of n entries each. */
typedef struct {
    double *real, *imag;
    double *coefficients; /* a1 .. an of the characteristic polynomial z^n + a1 z^(n-1) + ... */
    double *hurwitz;      /* the leading minors of Hurwitz's matrix: all positive exactly if stable */
    const char *stability, *type;
    double return_time; /* NaN unless stable */
    double reactivity;  /* the fastest that a small deviation can grow (Neubert and Caswell 1997) */
} bf_local;

void bf_local_analyse(int n, const double *jacobian, bf_local *local);

/* The deviation at time t from one at time 0. */
void bf_linear_motion(int n, const double *jacobian, const double *deviation, double t, double *later);
/* A time by which the motion has shown all that it does. */
double bf_linear_horizon(int n, const bf_local *local);

typedef struct {
    double time;
    int leader, overtaken;
    bool in_size; /* of the deviations' absolute values, and not of the signed ones */
} bf_overtaking;

/* In the order of time. The caller frees the list. */
bf_overtaking *bf_find_overtakings(int n, const double *jacobian, const double *deviation, double horizon,
                                   int *count);

#endif
