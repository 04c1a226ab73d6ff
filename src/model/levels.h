/* Rates per head of grouped species, written so that no density in them can underflow. */
#ifndef BF_LEVELS_H
#define BF_LEVELS_H

#include "model/model.h"

/* Sets the motion of each grouped species. */
void bf_write_level_motions(bf_model *model);

#endif
