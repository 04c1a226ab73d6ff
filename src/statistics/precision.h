/* How precise a result's shares and indices are. */
#ifndef BF_PRECISION_H
#define BF_PRECISION_H

#include "store/dataset.h"

/* Adds widest_interval and widest_interval_of. */
void bf_precision_measure(bf_dataset *dataset);

#endif
