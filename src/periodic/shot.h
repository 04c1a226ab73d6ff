/* A shot is one leg from the guessed point, with the dying species at zero. One that measures has a shadow
 * for each direction across the flow. */
#ifndef BF_SHOT_H
#define BF_SHOT_H

#include "equilibria/criteria.h"
#include "periodic/cycle.h"

typedef struct {
    bf_cycle_setting setting;
    bf_cycle_guess *guess;
    int n;
    double *unit;  /* of the error control */
    int pivot;     /* the state that the section holds fixed; -1 under forcing, where time does that */
    bool tight;    /* at the finest tolerance */
    bool sketched; /* the directions are too many for a shadow each, and are left to krylov.h */
    bf_leg leg;
} bf_shot;

/* A species with inflow that is at zero has a shadow with a little more of it, which measures its growth. */
static inline bool bf_shot_is_seeded(const bf_shot *shot, int i)
{
    return shot->guess->roles[i] != BF_KEPT && shot->setting.field->kinds[i] == BF_INFLOW &&
           shot->guess->point[i] > -INFINITY;
}

/* How much more: a trace, or in a group an e-folding, since among invaders the equations are linear. */
static inline double bf_shot_seed(const bf_shot *shot, int i)
{
    return bf_is_grouped(shot->setting.field->model, i) ? 1 : bf_trace_density;
}

/* Whether state i is one of the section's directions. */
static inline bool bf_shot_is_across(const bf_shot *shot, int i)
{
    return shot->guess->roles[i] == BF_KEPT && i != shot->pivot;
}

static inline bool bf_shot_has_shadow(const bf_shot *shot, int i)
{
    return shot->guess->roles[i] == BF_KEPT ? i != shot->pivot && !shot->sketched
                                            : bf_shot_is_seeded(shot, i);
}

/* a - b, in the shot's unit. */
static inline double bf_shot_gap(const bf_shot *shot, int i, double a, double b)
{
    return shot->setting.field->coordinates[i] == BF_ANGLE ? bf_wrap(a - b) : (a - b) / shot->unit[i];
}

static inline double bf_shot_duration(const bf_shot *shot)
{
    return shot->leg.t - shot->setting.agenda->origin;
}

/* Puts the species that are not kept at zero, as invaders where they can be. */
void bf_shot_place_zeros(bf_shot *shot);
/* Sets the units and the pivot. Returns the pivot's speed, in amplitudes a loop. */
double bf_shot_choose_pivot(bf_shot *shot);
/* Prepares the leg. */
void bf_shot_launch(bf_shot *shot, double duration, bool measuring);
/* Then gives it one more shadow, in a direction of length 1. */
void bf_shot_add_shadow(bf_shot *shot, const double *direction);
int bf_shot_directions(const bf_shot *shot);
/* (a - b)/size, slid back along the flow onto the section; 0 for the states not across it. Returns the time
 * that it was ahead. */
double bf_shot_slide(const bf_shot *shot, const double *flow, const double *a, const double *b, double size,
                     double *slid);
/* The flow at u, in the shot's units. It matters only without forcing. */
void bf_shot_flow(const bf_shot *shot, const double *u, double *flow);
/* The widest range of a state that is kept, over the last leg. */
double bf_shot_range(const bf_shot *shot);

#endif
