/* What growing and shortening a law share. */
#ifndef BF_LAW_FITTING_H
#define BF_LAW_FITTING_H

#include "analysis/laws/power_law.h"

/* The loss to second order, in the numbers that are free. */
typedef struct {
    int count, free[BF_LAW_SIZE];
    double slope[BF_LAW_SIZE], curvature[BF_LAW_SIZE * BF_LAW_SIZE];
} bf_law_bowl;

/* What one row says. With p for the chance that all clauses hold: */
typedef struct {
    double loss;
    double pull, weight; /* the loss's slope by log p, and its expected curvature */
    double by_term[BF_LAW_TERMS], by_sharpness[BF_LAW_CLAUSES]; /* the slopes of log p */
} bf_law_row;

/* `sharpness` is each clause's own, not its logarithm. */
bf_law_row bf_law_weigh_row(const bf_law_data *data, const bf_power_law *law, const double *sharpness,
                            int row);

/* Improves the free numbers in at most so many steps, and sets the loss. `bowl` is that of the result. */
void bf_law_fit(const bf_law_data *data, bf_power_law *law, int steps, bf_law_bowl *bowl);

/* A lone term can be raised to any power. This multiplies its numbers, and keeps the predictions. */
void bf_law_rescale(bf_power_law *law, int term, double power);
/* Makes the exponent that matters most in a lone term 1 or -1, and returns its place. */
int bf_law_normalise(const bf_law_data *data, bf_power_law *law, int term);

/* shortening.c. From the bowl alone. */
double bf_law_guess_cost(const bf_law_data *data, const bf_power_law *law);

#endif
