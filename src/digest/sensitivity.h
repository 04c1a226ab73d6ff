/* Sensitivity analysis of a finished result. */
#ifndef BF_SENSITIVITY_H
#define BF_SENSITIVITY_H

#include "store/result.h"

/* Why this design allows no indices, or NULL if it does. */
const char *bf_sensitivity_obstacle(const bf_design *design);

/* Computes the indices of new outputs from the stored variables, or with no expressions those of the
 * study's own outputs again. `dataset` starts zeroed. */
bf_status bf_sensitivity_of(bf_result *result, bf_names expressions, bf_dataset *dataset, bf_error *err);

#endif
