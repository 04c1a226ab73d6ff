/* What goes into the search for a cycle, and what comes out. Arrays have one entry a state. */
#ifndef BF_PERIODIC_CYCLE_H
#define BF_PERIODIC_CYCLE_H

#include "equilibria/role.h"
#include "equilibria/totals.h"
#include "integrate/agenda.h"
#include "integrate/leg.h"
#include "linear/workspace.h"

/* The equations, and how they are being integrated. All is borrowed. */
typedef struct {
    const bf_field *field;
    bf_linear *linear;
    const bf_leg *orbit;     /* shots take its parameters, scheme, step, tolerance and floors */
    const bf_agenda *agenda; /* they start at its origin */
    const bf_totals *totals; /* every shot starts on their surface */
    const double *peak;      /* a species' highest level, and a variable's greatest size */
    double forcing;          /* its period, or 0 */
    double age;              /* the time since the origin */
    const double *removal;   /* the level at which each species is removed, or NULL */
    double h_max, steps_a_loop;
} bf_cycle_setting;

/* Where a cycle is thought to be. */
typedef struct {
    bf_role *roles;
    double *seen;  /* a point of the orbit, from which the cycle's distance counts */
    double *point; /* a point of the cycle */
    double *scale; /* of distances, in the units of bf_leg_unit */
    double *gain;  /* the change of each level in one period of the orbit itself */
    double period;
    double amplitude; /* the widest range of a state that is kept, in the same units, and at most 1 */
    double
        alternation; /* how far, in those scales and at most 1, it is from repeating in a part of its loops */
    int loops;       /* in a period */
    bool rough;      /* several shots will be needed, so the first may be coarse */
} bf_cycle_guess;

/* A cycle that has been closed. Its point, period and roles are in the guess that led to it. */
typedef struct {
    double distance;                         /* from the point that was seen, in the guess's scales */
    bool neutral;                            /* one of a family, so that it neither attracts nor repels */
    bool at_rest;                            /* under forcing: no state moves at all */
    double *low, *high, *mean, *circulation; /* of the states that are kept; the extremes are of u */
    double *growth;                          /* of the other states */
    double *real, *imag;                     /* the Floquet multipliers, by falling modulus */
} bf_cycle;

#endif
