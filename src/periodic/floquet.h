/* What the shot that closed a cycle says about it. For this folder alone. */
#ifndef BF_FLOQUET_H
#define BF_FLOQUET_H

#include "periodic/shot.h"

/* Fills the cycle's arrays; its multipliers start with the `count` of the return map. False unless every
 * dying species does die on this cycle, at about the rate that the orbit showed. */
bool bf_floquet_describe(const bf_shot *shot, int count, bf_cycle *cycle);

/* The part of that test which needs no shadows. */
bool bf_floquet_losses_may_hold(const bf_shot *shot);

/* The change of an absent species' level. */
double bf_floquet_invader_gain(const bf_shot *shot, int i);
/* The monodromy matrix among the seeded species, and 0 elsewhere. The rows of the grouped ones are divided by
 * exp(shift). They do not mix with the others, since each kind is at zero in the other's shadows. */
void bf_floquet_read_seeds(const bf_shot *shot, double shift, bool *seeded, double *monodromy);

#endif
