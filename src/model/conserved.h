/* The sums of states whose rate is identically zero. */
#ifndef BF_CONSERVED_H
#define BF_CONSERVED_H

#include "model/model.h"

/* A state of the size of the start, with no zeros and no two entries in a simple ratio. */
void bf_typical_state(const bf_model *model, const double *inputs, double *x);

/* For the parameters and the scale of the start in `inputs`, writes a row of weights for each independent
 * sum, and returns their number. */
int bf_conserved_sums(const bf_model *model, const double *inputs, double *weights);

#endif
