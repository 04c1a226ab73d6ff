/* The extinction threshold: when a species first falls below it, and its removal if the study asks. */
#ifndef BF_EXTINCTION_H
#define BF_EXTINCTION_H

#include "verdict/orbit/orbit.h"

typedef struct {
    double *times;              /* of each first fall, or NaN; borrowed from the outcome */
    double t_halt, *halt_state; /* where a removal has halted the leg */
} bf_extinction;

/* Sets the leg's falling levels, and deals with the species that start below them. */
void bf_extinction_start(bf_extinction *extinction, bf_orbit *orbit);
/* Halts the leg if species i falls through its threshold in this step and is to be removed. */
void bf_extinction_observe(bf_extinction *extinction, bf_orbit *orbit, const bf_step *step, int i);
/* Takes a halted leg back to the moment of the fall, without the species. */
void bf_extinction_remove(bf_extinction *extinction, bf_orbit *orbit);
/* Species i has reached 0 in finite time. */
void bf_extinction_note_zero(bf_extinction *extinction, bf_orbit *orbit, int i);
/* Whether a fall must be awaited before an attractor at this distance can be the verdict. */
bool bf_extinction_pending(const bf_orbit *orbit, const bf_outcome *attractor, double distance);
/* Gives the lost species that have yet to fall the times at which they will. */
void bf_extinction_extrapolate(bf_extinction *extinction, bf_orbit *orbit, const bf_outcome *attractor);

#endif
