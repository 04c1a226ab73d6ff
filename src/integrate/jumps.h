/* What happens to a leg and its shadows at a stop. For course.c alone. */
#ifndef BF_JUMPS_H
#define BF_JUMPS_H

#include "integrate/course.h"

/* Notes which triggers are armed. */
void bf_jumps_arm(bf_leg *leg);
void bf_jumps_apply(bf_leg *leg, int event);
/* Fires the armed triggers whose conditions hold, and those that this sets off. */
void bf_jumps_fire(bf_leg *leg);
/* Puts each copy on the surface of the trigger that the cut step was to meet, fires, and brings the shadows
 * back to the orbit's time. `before` becomes the orbit's state on the surface. */
void bf_jumps_meet_trigger(bf_leg *leg, double *before);
/* After any of these: the envelope, the observer, removals, and whether the leg can go on. */
void bf_jumps_conclude(bf_leg *leg, const double *before);

#endif
