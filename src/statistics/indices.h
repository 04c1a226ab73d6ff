/* The sensitivity indices that a design allows. */
#ifndef BF_INDICES_H
#define BF_INDICES_H

#include "statistics/output_values.h"
#include "store/dataset.h"

/* Why this design allows none, or NULL if it does. */
const char *bf_indices_obstacle(const bf_design *design);

/* Collective. Rank 0's dataset receives them. For `noise` see screen.h. */
void bf_indices_compute(bf_crew *crew, const bf_study *study, const bf_output_values *recorded, bf_part noise,
                        bf_dataset *dataset);

#endif
