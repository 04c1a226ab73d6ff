/* What the steppers evaluate: the motions, then the triggers' margins or one that is 0. The caller frees
 * them. */
#ifndef BF_MOTIONS_H
#define BF_MOTIONS_H

#include "model/model.h"

/* With the switches frozen (timing.h). */
int *bf_frozen_roots(const bf_model *model, int *margins);

/* The same, regrouped to take the fewest operations in each step. */
int *bf_stepper_roots(const bf_model *model, int *margins);

#endif
