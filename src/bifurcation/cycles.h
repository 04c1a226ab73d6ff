/* Follows cycles, stable or not: from Hopf points, from period doublings, and from those that runs find. For
 * this folder alone. */
#ifndef BF_CYCLES_H
#define BF_CYCLES_H

#include "bifurcation/thresholds.h"

typedef struct bf_cycles bf_cycles;

/* The sweep must have its floors. */
bf_cycles *bf_cycles_create(bf_sweep *sweep, bf_volley *volley);
void bf_cycles_free(bf_cycles *c);

/* Those that begin at the thresholds that are new since the last call. */
void bf_cycles_follow_thresholds(bf_cycles *c);
/* The branch through a run's cycle, or its fixed point under forcing, unless that has been followed or it is
 * found to be intricate. */
void bf_cycles_follow(bf_cycles *c, double value, bf_attractor *attractor);

#endif
