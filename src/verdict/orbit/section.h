/* The Poincare section: one state rising through the middle of its recent range, or a rotating angle
 * completing a turn. A level, unlike an extremum, is not crossed by the solver's noise. */
#ifndef BF_SECTION_H
#define BF_SECTION_H

#include "verdict/orbit/orbit.h"

/* Adds the crossings within a step of the section's state, and returns how many there were. */
int bf_section_observe(bf_orbit *orbit, const bf_step *step);
/* A jump up through the level is a crossing too, where it lands. Returns whether this was one. */
bool bf_section_observe_jump(bf_orbit *orbit, const double *before, double t);
/* Whether it cuts an orbit, on which its state has this range, so near an end that crossings may be missed.
 */
bool bf_section_grazes(const bf_orbit *orbit, double low, double high);
/* After a round: keeps the section if it still serves, and otherwise chooses another. */
void bf_section_review(bf_orbit *orbit);
/* No more crossings are wanted. */
void bf_section_close(bf_orbit *orbit);

#endif
