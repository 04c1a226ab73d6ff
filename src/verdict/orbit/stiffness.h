/* The choice between explicit and implicit steps, made afresh after each round. */
#ifndef BF_STIFFNESS_H
#define BF_STIFFNESS_H

#include "verdict/orbit/orbit.h"

typedef struct {
    int calm_rounds;      /* in a row, in which implicit steps did not pay */
    double h_max;         /* so as to resolve an unstable mode */
    double growth;        /* of that mode since, in e-foldings */
    double explicit_pace; /* the time that a step gained in the last explicit round, if a trial ended that */
    double next_trial;    /* the orbit's steps before which there is no other */
} bf_stiffness;

/* These two set the scheme of the orbit's leg. */
void bf_stiffness_start(bf_stiffness *stiffness, bf_orbit *orbit);
void bf_stiffness_review(bf_stiffness *stiffness, bf_orbit *orbit);

#endif
