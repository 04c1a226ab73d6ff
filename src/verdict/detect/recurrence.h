/* Reads a guess at a cycle off the crossings: how many loops it has, and who is dying out on it. This only
 * decides what is worth shooting at, and is no evidence. */
#ifndef BF_RECURRENCE_H
#define BF_RECURRENCE_H

#include "periodic/cycle.h"
#include "verdict/orbit/orbit.h"

/* A crossing that later ones are held against, to find cycles too long for those that are kept. */
typedef struct {
    double t, *u;
    int64_t total, lifetime; /* the crossings' total at that one; the crossings until the next anchor */
    int loops;               /* after which the orbit came back to it: 0 if not yet, -1 once that was tried */
    double period, *back;    /* and when, and where */
} bf_anchor;

typedef struct {
    int64_t tried; /* the crossings' total at the last attempt */
    int shortened; /* guesses in a row */
    double trust;  /* falls with each guess that proves far from any stable cycle */
    bf_anchor anchor;
} bf_recurrence;

void bf_recurrence_create(bf_recurrence *recurrence, int n, bf_arena *arena);
void bf_recurrence_start(bf_recurrence *recurrence);
/* Call for each new crossing during a watch, oldest first. */
void bf_recurrence_observe(bf_recurrence *recurrence, const bf_orbit *orbit, int age);
/* Fills the guess if the crossings suggest a cycle. With `patient`, it waits for crossings that repeat to
 * within their noise. */
bool bf_recurrence_find(bf_recurrence *recurrence, const bf_orbit *orbit, bool patient,
                        bf_cycle_guess *guess);
/* The last guess was far off. */
void bf_recurrence_distrust(bf_recurrence *recurrence);

#endif
