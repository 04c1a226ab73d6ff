/* Designs that double: for `precision`, and for --extend. Both are collective, and a failure is the crew's.
 */
#ifndef BF_DOUBLING_H
#define BF_DOUBLING_H

#include "ensemble/supply.h"

/* Computes one generation after another, and leaves the supply's study at the size that is enough. */
void bf_double_until_precise(bf_supply *supply, bf_study *study);
/* Puts the members of a result of an earlier generation into the journal, as far as it has kept them. */
void bf_take_over_members(bf_supply *supply, const char *path);

#endif
