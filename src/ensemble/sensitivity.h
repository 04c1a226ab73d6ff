/* Sensitivity analysis of a finished result. */
#ifndef BF_SENSITIVITY_H
#define BF_SENSITIVITY_H

#include "parallel/team.h"
#include "store/result.h"

/* Collective; every rank has opened the result. Computes the indices of new outputs from the stored
 * variables, or with no expressions those of the study's own outputs again. `dataset` starts zeroed, and rank
 * 0's gets them. */
bf_status bf_sensitivity_of(bf_team team, bf_result *result, bf_names expressions, bf_dataset *dataset,
                            bf_error *err);

#endif
