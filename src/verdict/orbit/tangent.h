/* Lyapunov exponents by the method of Benettin et al. (1980): after each short leg the shadows' differences
 * from the orbit are made orthonormal again, and the logarithms of their lengths summed. */
#ifndef BF_TANGENT_H
#define BF_TANGENT_H

#include "verdict/orbit/orbit.h"

/* Begins a watch afresh. Borrows `excluded`, the states that the shadows are to leave out. */
void bf_tangents_start(bf_orbit *orbit, const bool *excluded);
/* During a watch: call before each round, before each leg, and after each leg. */
void bf_tangents_clear_sums(bf_orbit *orbit);
void bf_tangents_set_out(bf_orbit *orbit);
void bf_tangents_gather(bf_orbit *orbit);

/* After a round. Once chaos has blown the solver's error up to the size of the attractor, the orbit is only a
 * sample of it, and is *coarse* for as long as each round expands: it needs one shadow only, and that
 * roughly. Its own steps stay as fine, since their noise would drive it out of narrow periodic windows. */
void bf_tangents_review(bf_orbit *orbit);

#endif
