/* A grouped species at or near zero rises faster than any step can follow once something flows into it: its
 * level is the logarithm of the time since. Such a flood is crossed in one short hop. */
#ifndef BF_FLOOD_H
#define BF_FLOOD_H

#include "verdict/orbit/orbit.h"

/* If a species is being flooded, moves the leg on by a hop of at least this length, and returns true. */
bool bf_flood_cross(const bf_orbit *orbit, bf_leg *leg, double shortest);

#endif
