/* How a small deviation from an equilibrium moves. */
#ifndef BF_PERTURBATION_H
#define BF_PERTURBATION_H

#include "equilibria/local.h"

/* A deviation at time 0, and the Jacobian that moves it. */
typedef struct {
    bf_linear *linear;
    int n;
    const double *jacobian, *deviation;
} bf_perturbation;

/* The deviation at time t. */
void bf_perturbation_at(const bf_perturbation *p, double t, double *later);
/* A time by which the motion has shown all that it does. */
double bf_perturbation_horizon(const bf_local *local);

typedef struct {
    double time;
    int leader, overtaken;
    bool in_size; /* of the deviations' absolute values, and not of the signed ones */
} bf_overtaking;

/* In the order of time. The caller frees the list. */
bf_overtaking *bf_find_overtakings(const bf_perturbation *p, double horizon, int *count);

#endif
