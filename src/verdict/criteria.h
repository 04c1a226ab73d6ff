/* The criteria that several parts of a verdict share. One that a single file uses stands at the top of that
 * file. Levels and depths are in e-foldings. */
#ifndef BF_VERDICT_CRITERIA_H
#define BF_VERDICT_CRITERIA_H

#include "equilibria/criteria.h"
#include "integrate/device/interface.h"

/* This far below its own peak (a factor of 2e-9) a species no longer affects the others. */
static const double bf_rare_depth = 20;
/* A species below this density counts as dying: its products with other small numbers underflow. */
static const double bf_vanishing_density = 1e-200;
/* Above this a species with inflow is clear of its error control's floor, so that its rate can be read. */
static const double bf_resolved_density = 1e20 * BF_TINY;
/* A state whose relative range over a round is below this stands still. */
static const double bf_least_motion = 1e-6;
/* A deep diver is measured against this share of its spread, since its errors and drifts grow with depth. */
static const double bf_spread_share = 0.1;
/* On its way in, an orbit may stray by this many times its distance from the attractor. */
static const double bf_overshoot = 3;

/* Relative changes, as multiples of the solver's tolerance: */
static const double bf_usual_noise = 30;     /* what its errors add up to over a loop */
static const double bf_worst_noise = 100;    /* and over a round */
static const double bf_clear_of_noise = 300; /* ten times the usual, and so real */

/* Beyond so many states, what takes a shadow for each or the cube of their number is worth sparing. */
static const int bf_few_states = 12;

#endif
