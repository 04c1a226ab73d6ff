/* Rates per head of grouped species, and the jumps of events, written so that no density in them can
 * underflow. */
#ifndef BF_LEVELS_H
#define BF_LEVELS_H

#include "model/model.h"

/* Sets the motion of each grouped species. */
void bf_write_level_motions(bf_model *model);
/* Writes each event's `jumps` in the same way, so that a pulse acts on a species at any depth. */
void bf_write_jumps(bf_model *model);

#endif
