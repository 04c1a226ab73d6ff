/* A member's scales of time, how far it may go, and the short cut there. */
#ifndef BF_HORIZON_H
#define BF_HORIZON_H

#include "equilibria/role.h"
#include "verdict/orbit/orbit.h"

/* Also sets the first and the shortest step. `t_last` overrides the rules' t_max, unless it is NaN. */
void bf_horizon_choose(bf_orbit *orbit, double t_last);
/* Call when an early orbit has reached its origin, after which other rates hold. */
void bf_horizon_pass_origin(bf_orbit *orbit);

/* With stop_early off, an orbit that has reached its equilibrium to within the tolerance stays there, and
 * each dying species falls at its known rate. The rest of the way to t_max then needs no steps. */
bool bf_horizon_can_skip(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);
void bf_horizon_skip(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);

/* A forced orbit can likewise skip whole turns of its cycle. Its rounds then last whole turns, and this is
 * when the present one is to end; or infinity. */
double bf_horizon_turns_end(const bf_orbit *orbit, const bf_outcome *attractor);
/* It does if the round that has just ended changed nothing but the dying species. */
void bf_horizon_skip_turns(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);

#endif
