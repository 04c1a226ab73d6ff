/* The peak and trough of each state over the whole orbit.
 *
 * A verdict comes early, and its legs do not stop for turning points. So once the fate is known the orbit is
 * retraced from its start, until the rest of its way to that attractor can set no record. */
#ifndef BF_EXTREMES_H
#define BF_EXTREMES_H

#include "verdict/orbit/orbit.h"

/* The top or the bottom of one state, in heights: the level of a species or the value of a variable, negated
 * for the bottom. */
typedef struct {
    double start, limit;   /* the start's, and the attractor's */
    double record, time;   /* the greatest so far, and when it came */
    double first_at_limit; /* the time of the first turn at the limit, or NaN */
    double window, before; /* the greatest in this window of time, and in the last */
    double last_turn;      /* the height of the latest of these turns */
    int64_t turns;
    bool advancing; /* the record is of this round */
    bool settled;   /* no later time can beat both the record and the limit */
} bf_extreme;

typedef struct {
    bool retracing;
    bf_outcome *outcome;
    bf_extreme *sides;               /* the top of state i at 2i, and then its bottom */
    double noise;                    /* the share by which two heights may differ and be the same */
    double t_last;                   /* where the retracing ends at the latest */
    double window_start, window_end; /* windows double in length */
    double most_steps;               /* after which what has not settled is NaN */
    double *extinction_times;        /* for the retracing to write in, so that those of the verdict stand */
} bf_extremes;

void bf_extremes_create(bf_extremes *extremes, bf_outcome *outcome, int n, bf_arena *arena);
/* Call when the orbit has ended and the outcome is complete. Returns whether it is worth retracing. */
bool bf_extremes_begin(bf_extremes *extremes, const bf_orbit *orbit, double t_verdict);
void bf_extremes_observe(bf_extremes *extremes, const bf_orbit *orbit, const bf_step *step);
/* At a stop a state may jump, or turn sharply. */
void bf_extremes_observe_stop(bf_extremes *extremes, const bf_orbit *orbit, const double *before, double t);
void bf_extremes_note_leg(bf_extremes *extremes, const bf_orbit *orbit);
/* At the end of a round, before the review: whether a leap could pass over a peak. */
bool bf_extremes_forbid_leap(const bf_extremes *extremes, const bf_orbit *orbit);
/* At the end of a round. Returns whether to go on. */
bool bf_extremes_review(bf_extremes *extremes, const bf_orbit *orbit);
/* Writes those that have settled into the outcome. */
void bf_extremes_end(bf_extremes *extremes, const bf_orbit *orbit);

#endif
