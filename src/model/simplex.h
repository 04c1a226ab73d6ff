/* Species whose sum is kept at one value only, as in a replicator equation. Away from that value the sum may
 * run off, and the least error would then grow. A sum that the equations only ever pull back at a rate of its
 * own, as where births balance deaths, needs no keeping and is no simplex. */
#ifndef BF_SIMPLEX_H
#define BF_SIMPLEX_H

#include "model/model.h"

/* Looks among species that are listed together, at the sum 1 and at that of the model's own start, with its
 * own parameters and with others. */
void bf_find_simplices(bf_model *model);

/* Whether the start in `inputs` lies on it. */
bool bf_simplex_holds(const bf_model *model, const bf_simplex *simplex, const double *inputs);

/* Rewrites the model's motions so that they see each start's simplex, whatever the error in the sum. */
void bf_keep_simplices(bf_model *model);

#endif
