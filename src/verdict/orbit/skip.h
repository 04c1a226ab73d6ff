/* Short cuts to t_max, for an orbit that has its verdict. */
#ifndef BF_SKIP_H
#define BF_SKIP_H

#include "verdict/orbit/orbit.h"

/* With stop_early off, an orbit that has reached its equilibrium to within the tolerance stays there, and
 * each dying species falls at its known rate. The rest of the way to t_max then needs no steps. */
bool bf_skip_is_possible(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);
void bf_skip_to_end(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);

/* An orbit on a stable cycle can likewise skip whole turns. Its rounds then last whole turns. */
typedef struct {
    bool follows;   /* the last round was such a one, */
    double *change; /* and changed each state by this */
} bf_skip;

/* When the present round is to end; or infinity. */
double bf_skip_round_end(const bf_orbit *orbit, const bf_outcome *attractor);
/* Skips if the round that has just ended changed nothing but the dying species, or nothing else but by the
 * slowest mode's decay. */
void bf_skip_turns(bf_skip *skip, bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);

#endif
