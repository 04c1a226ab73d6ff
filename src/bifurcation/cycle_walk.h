/* The walk along one branch of cycles: its bifurcations, and its end. For cycles.c, which finds the starts.
 */
#ifndef BF_CYCLE_WALK_H
#define BF_CYCLE_WALK_H

#include "bifurcation/thresholds.h"
#include "bifurcation/walk.h"
#include "periodic/chain.h"

/* Near where another branch passes. */
typedef struct {
    unsigned face;
    bf_branch_point at;
} bf_cycle_lead;

/* Where a stable cycle doubles, with all that its chain needs. */
typedef struct {
    unsigned face;
    bf_branch_point at;
    const double *point;
    int links, turns;
    double stretch; /* of the parameter, over which the cycle is stable */
    bf_scheme scheme;
} bf_doubling;

typedef struct {
    bf_sweep *sweep;
    bf_chain chain;
    bf_walk walk;

    /* The caller sets these and the chain for each branch. */
    unsigned face;
    int turns;    /* of the cycle that it came from by doubling, in one period */
    bool primary; /* it is followed however unstable it gets */
    double *point, *direction;

    bf_branch branch;
    double steps_before;        /* of the volley, when the branch began; infinity between branches */
    bf_multipliers multipliers; /* of the last point that was found */
    bf_cycle_lead *leads;
    bf_doubling *doublings;
    int lead_count, doubling_count, leads_taken, doublings_taken;
} bf_cycle_walk;

void bf_cycle_walk_create(bf_cycle_walk *w, bf_sweep *sweep, bf_volley *volley);
void bf_cycle_walk_free(bf_cycle_walk *w);

/* BF_KNOWN: the sweep has the branch already. BF_CLOSED: it came round to its start. */
typedef enum { BF_NO_START, BF_KNOWN, BF_FOLLOWED, BF_CLOSED } bf_cycle_end;

/* Adds the branch to the sweep. `origin` is the bifurcation beside which it starts, or NULL. With `if_new` it
 * gives up on one that the sweep has. */
bf_cycle_end bf_cycle_walk_run(bf_cycle_walk *w, const bf_branch_point *origin, bool if_new);
/* Moves the point by so many units onto the other branch that passes through it, and faces along that. */
bool bf_cycle_walk_turn_aside(bf_cycle_walk *w, double distance);

/* The step of the difference in the parameter, whose error matches that of the links' ends. */
static inline double bf_cycle_nudge(const bf_sweep *sweep, double value)
{
    return 3e-6 * bf_sweep_scale(sweep, value);
}

#endif
