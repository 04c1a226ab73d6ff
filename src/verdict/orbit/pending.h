/* An attractor is no verdict while a trigger may still fire, or an event's own condition turn, on the way to
 * it. */
#ifndef BF_PENDING_H
#define BF_PENDING_H

#include "verdict/orbit/orbit.h"

/* `distance` is the orbit's from the attractor, relative to the state. */
bool bf_trigger_is_pending(const bf_orbit *orbit, const bf_outcome *attractor, bf_fate fate, double distance);

#endif
