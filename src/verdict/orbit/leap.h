/* Near a bifurcation, or beside a much slower species, an orbit repeats itself almost exactly and drifts a
 * little with each loop. Such a drift can be followed many loops at a time (envelope following, Petzold
 * 1981). A leap is so short that the drift hardly changes, so it cannot pass a point where the drift stops.
 */
#ifndef BF_LEAP_H
#define BF_LEAP_H

#include "verdict/orbit/orbit.h"

/* The last leap. */
typedef struct {
    double loops;  /* 0 before the first */
    double *drift; /* of each state in a loop */
} bf_leap;

/* After a round: moves the orbit many loops ahead, if it only drifts. */
void bf_leap_review(bf_leap *leap, bf_orbit *orbit);

#endif
