/* Multiple shooting, for cycles that need not be stable. A cycle is cut into links, which run side by side.
 * The unknowns are each link's first point, in levels for the species. Without forcing each link also has its
 * own duration, and starts on a section across the flow, so the links keep their places on a cycle that
 * changes its pace. Under forcing a link is one period. The last unknown is the caller's parameter. */
#ifndef BF_CHAIN_H
#define BF_CHAIN_H

#include "periodic/volley.h"

/* Fills the inputs for a value of the parameter. */
typedef void bf_chain_inputs(const void *context, double value, double *inputs);

typedef struct {
    /* Set by the caller. */
    bf_chain_inputs *inputs;
    const void *context;
    double nudge;  /* the step of the difference in the parameter */
    bool watching; /* whether runs are to describe the cycle */

    const bf_field *field;
    bf_volley *volley;
    bf_linear *linear;
    bf_ground *ground, *nudged;
    bf_role *roles;
    int *states, count; /* those that are unknowns */
    bool forced;
    int width; /* the unknowns of a link */
    int links, most_links;
    double amplitude;          /* the widest range of a state, in levels or its own sizes */
    double next_trial;         /* the cost at which the other scheme is tried */
    double *anchors, *normals; /* of each link's section */
    double *slopes, *flows;    /* from the last run: of each link's end by its start, and by its duration */
    bf_arena arena;
} bf_chain;

/* A cycle of more states is not followed, since its matrices are dense. */
enum { BF_MOST_CHAIN_STATES = 40 };

void bf_chain_create(bf_chain *c, bf_volley *volley);
void bf_chain_free(bf_chain *c);

static inline int bf_chain_size(const bf_chain *c)
{
    return c->links * c->width + 1;
}

static inline int bf_chain_most_states(const bf_field *field)
{
    return field->n < BF_MOST_CHAIN_STATES ? field->n : BF_MOST_CHAIN_STATES;
}

static inline int bf_chain_most_size(const bf_chain *c)
{
    return c->most_links * (bf_chain_most_states(c->field) + 1) + 1;
}

/* chain.c. Takes up a cycle through x on which the species of `face` live. Each state has a size.
 * It has no links yet. */
bool bf_chain_enter(bf_chain *c, double value, unsigned face, const double *x, const double *sizes);
void bf_chain_append(bf_chain *c, double *point, const double *x, double duration, double value);
void bf_chain_start_of(const bf_chain *c, const double *point, int link, double *x);
double bf_chain_duration(const bf_chain *c, const double *point, int link);
double bf_chain_period(const bf_chain *c, const double *point);
/* The size against which a change in a link's unknown `a` counts. */
double bf_chain_unit(const bf_chain *c, const double *point, int link, int a);
/* Lays the sections through the point, and gives each unknown's scale but the parameter's. */
bool bf_chain_anchor(bf_chain *c, const double *point, double *scale);
/* As for a walk (bifurcation/walk.h). */
bool bf_chain_linearise(bf_chain *c, const double *point, double *values, double *matrix);
/* Runs a link's first part, and gives the unknowns for a link that would start there. */
bool bf_chain_advance(bf_chain *c, const double *point, int link, double duration, double *start);
/* Prepares a link's flight, for an orbit without shadows. */
bf_flight *bf_chain_aim(bf_chain *c, const double *point, int link, double duration);

/* links.c. Takes up the cycle of this period through x, and cuts it into links. */
bool bf_chain_cut(bf_chain *c, double *point, const double *x, double period, double value);
/* After a run at the point: splits and joins links, and may change the scheme. `direction` follows. Returns
 * whether anything changed. */
bool bf_chain_review(bf_chain *c, double *point, double *direction);
/* Goes round twice, for which it must have room. */
void bf_chain_double(bf_chain *c, double *point, double *direction);
/* Where the cycle is after half its period, from its start and in units. False if that cannot be said. */
bool bf_chain_alternation(bf_chain *c, const double *point, double *gap);

/* multipliers.c. These are of the last run. */
typedef struct {
    int unstable;      /* multipliers outside the unit circle, within the face and across the flow */
    int beyond, below; /* the real ones among them: above 1, and below -1 */
    double real, imag; /* the one nearest the circle */
    double largest;    /* modulus */
    double lowest;     /* real one, or 0 */
} bf_multipliers;

bf_multipliers bf_chain_multipliers(const bf_chain *c);
/* The logarithm of each absent species' multiplier, and 0 for the other states. */
void bf_chain_gains(const bf_chain *c, double *gains);
/* If it was watching. Also sets the amplitude, and lets the states' sizes grow. */
void bf_chain_describe(bf_chain *c, double *min, double *max, double *mean);

#endif
