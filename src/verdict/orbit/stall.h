/* A leg stalls where even the shortest step fails: at a jump in the equations, where a species hits zero, at
 * a blow-up, or at a NaN. */
#ifndef BF_STALL_H
#define BF_STALL_H

#include "verdict/orbit/extinction.h"

/* Takes a stalled leg, the orbit's own or a detector's, past the obstacle, or says why it cannot go on. */
bf_reason bf_stall_recover(bf_orbit *orbit, bf_leg *leg, bf_extinction *extinction);

#endif
