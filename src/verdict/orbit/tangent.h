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

#endif
