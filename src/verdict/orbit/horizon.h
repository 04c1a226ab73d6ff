/* A member's scales of time, and how far it may go. */
#ifndef BF_HORIZON_H
#define BF_HORIZON_H

#include "verdict/orbit/orbit.h"

/* Also sets the first and the shortest step. `t_last` overrides the rules' t_max, unless it is NaN. */
void bf_horizon_choose(bf_orbit *orbit, double t_last);
/* Call when an early orbit has reached its origin, after which other rates hold. */
void bf_horizon_pass_origin(bf_orbit *orbit);

#endif
