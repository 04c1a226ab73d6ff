/* Species that feed one another, such as stages, patches, or the latent and the infectious. Together they can
 * fall to any depth and return, so each is integrated as its level although its equation is not x*g. */
#ifndef BF_GROUPS_H
#define BF_GROUPS_H

#include "model/model.h"

/* Chooses these species, and sets their coordinates and motions. */
void bf_find_groups(bf_model *model);

#endif
