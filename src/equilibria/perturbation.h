/* How a small deviation from an equilibrium moves. */
#ifndef BF_PERTURBATION_H
#define BF_PERTURBATION_H

#include "equilibria/local.h"

/* The deviation at time t from one at time 0. */
void bf_perturbation_at(int n, const double *jacobian, const double *deviation, double t, double *later);
/* A time by which the motion has shown all that it does. */
double bf_perturbation_horizon(int n, const bf_local *local);

typedef struct {
    double time;
    int leader, overtaken;
    bool in_size; /* of the deviations' absolute values, and not of the signed ones */
} bf_overtaking;

/* In the order of time. The caller frees the list. */
bf_overtaking *bf_find_overtakings(int n, const double *jacobian, const double *deviation, double horizon,
                                   int *count);

#endif
