/* Pseudo-arclength continuation (Keller 1977) along any curve that size - 1 equations define among `size`
 * unknowns. Something happens on it where its *signature* changes, and that is located by bisection. */
#ifndef BF_WALK_H
#define BF_WALK_H

#include "base/memory.h"
#include "linear/workspace.h"

#include <stdint.h>

/* Lengths are in units of each unknown's scale. */
typedef struct {
    /* The equations' values, and their derivatives as the first rows of a square matrix. False where the
     * curve cannot be. */
    bool (*linearise)(void *self, const double *point, double *values, double *matrix);
    /* Called for the point that was linearised last. */
    uint64_t (*signature)(void *self, const double *point, const double *tangent);
    double longest_step, shortest_step, last_correction, last_bracket;
    /* A step has kept to its curve if it is corrected by under this share, and its tangents agree so well. */
    double most_corrected, least_cosine;
} bf_curve_kind;

/* The tangent is in the unknowns' own units, and has length 1 in the scales of its step. */
typedef struct {
    double *point, *tangent;
    uint64_t signature;
} bf_footing;

typedef struct {
    const bf_curve_kind *kind;
    void *self;
    int size;
    double *scale;       /* the caller keeps it up to date */
    bf_footing from, to; /* the last step */
    double length, next_length;

    bf_footing near, far, trial; /* of bisection */
    double searched;             /* the length in which all changes have been reported */
    bf_linear *linear;
    double *matrix;
} bf_walk;

void bf_walk_create(bf_walk *w, const bf_curve_kind *kind, void *self, int most_size, bf_arena *arena);
void bf_walk_free(bf_walk *w);

/* With `size` and `scale` set: goes from `point` to the curve, at right angles to `direction`, and faces that
 * way. It then stands at `to`. */
bool bf_walk_begin(bf_walk *w, const double *point, const double *direction);
/* Takes as long a step as it safely can, up to `next_length`. False where the curve allows none. */
bool bf_walk_step(bf_walk *w);
/* Undoes the last step, so that a shorter one is next. */
void bf_walk_retreat(bf_walk *w);

/* The next change of signature within the last step, which lies between `near` and `far`. `trial` is the last
 * point that was found on the way, and the nearest to the change. */
bool bf_walk_find_change(bf_walk *w);
/* Whether the last step went through a point of the curve. */
bool bf_walk_passed(const bf_walk *w, const double *point);
/* Whether an unknown turned back within it. */
static inline bool bf_walk_turned(const bf_walk *w, int unknown)
{
    return w->from.tangent[unknown] * w->to.tangent[unknown] < 0;
}

/* At a point where two curves cross: turns `direction`, which is along one, into that of the other. */
bool bf_walk_turn_aside(bf_walk *w, const double *point, double *direction);

#endif
