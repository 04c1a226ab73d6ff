/* The expressions that are evaluated along an orbit. */
#ifndef BF_MOTIONS_H
#define BF_MOTIONS_H

#include "model/model.h"

/* The motions, then the triggers' margins or one that is 0, with the switches frozen (timing.h). The caller
 * frees them. */
int *bf_frozen_roots(const bf_model *model, int *margins);

/* The same, regrouped to take the fewest operations in each step. */
int *bf_stepper_roots(const bf_model *model, int *margins);

/* Writes the model's `rates`, with the switches frozen. */
void bf_frozen_rates(const bf_model *model, int *rates);

#endif
