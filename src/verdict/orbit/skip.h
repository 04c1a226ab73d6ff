/* Short cuts to t_max, for an orbit that has its verdict. */
#ifndef BF_SKIP_H
#define BF_SKIP_H

#include "verdict/orbit/orbit.h"

/* With stop_early off, an orbit that has reached its equilibrium to within the tolerance stays there, and
 * each dying species falls at its known rate. The rest of the way to t_max then needs no steps. */
bool bf_skip_is_possible(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);
void bf_skip_to_end(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);

/* A forced orbit can likewise skip whole turns of its cycle. Its rounds then last whole turns, and this is
 * when the present one is to end; or infinity. */
double bf_skip_round_end(const bf_orbit *orbit, const bf_outcome *attractor);
/* It does if the round that has just ended changed nothing but the dying species. */
void bf_skip_turns(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);

#endif
