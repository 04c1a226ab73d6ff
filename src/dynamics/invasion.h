/* Growth rates of species that are at zero. */
#ifndef BF_INVASION_H
#define BF_INVASION_H

#include <stdbool.h>

/* The leading eigenvalue of the block made of species i and all that feed it, among those marked in
 * `rare`. For a Jacobian that is i's growth rate while rare; for a monodromy matrix, its multiplier. */
double bf_invasion_eigenvalue(int n, const double *matrix, const bool *rare, int i);

#endif
