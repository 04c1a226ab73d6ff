/* The extinction threshold: when a species first falls below it, and its removal if the study asks. */
#ifndef BF_EXTINCTION_H
#define BF_EXTINCTION_H

#include "verdict/orbit/orbit.h"

typedef struct {
    double *times;    /* of each first fall, or NaN; borrowed from the outcome */
    double *forecast; /* of each lost species' fall, from a finding's troughs; or NaN */
} bf_extinction;

/* Sets the leg's falling levels, and deals with the species that start below them. */
void bf_extinction_start(bf_extinction *extinction, bf_orbit *orbit);
/* Records a fall of species i within this step, unless that is to remove it. */
void bf_extinction_observe(bf_extinction *extinction, bf_orbit *orbit, const bf_step *step, int i);
/* An event has moved species i from `before`. */
void bf_extinction_observe_jump(bf_extinction *extinction, bf_orbit *orbit, int i, double before, double t);
/* The leg has halted, with some species at zero for good. */
void bf_extinction_note_removal(bf_extinction *extinction, bf_orbit *orbit);
/* Species i has reached 0 in finite time. */
void bf_extinction_note_zero(bf_extinction *extinction, bf_orbit *orbit, int i);
/* Makes the forecasts from a finding's troughs, which may be NULL. Returns whether a fall is due within the
 * turn. */
bool bf_extinction_foresee(bf_extinction *extinction, const bf_orbit *orbit, const bf_outcome *attractor,
                           const double *troughs);
/* Whether a fall must be awaited before an attractor at this distance can be the verdict. */
bool bf_extinction_pending(const bf_orbit *orbit, const bf_outcome *attractor, double distance);
/* Gives the lost species that have yet to fall the times at which they will. */
void bf_extinction_extrapolate(bf_extinction *extinction, bf_orbit *orbit, const bf_outcome *attractor);

#endif
