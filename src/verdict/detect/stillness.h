/* Whether an orbit has stopped moving, which both rest and a collapse need. */
#ifndef BF_STILLNESS_H
#define BF_STILLNESS_H

#include "verdict/detect/candidate.h"

/* A quick look first: most orbits are forced, or have a common species that still moves. */
bool bf_stillness_is_possible(const bf_orbit *orbit);
/* Whether it has. If so the dying species are lost, and the candidate is the equilibrium to round-off. */
bool bf_stillness_settle(bf_candidate *candidate);

#endif
