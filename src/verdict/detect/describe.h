/* How detectors write one state of an attractor into the outcome. */
#ifndef BF_DESCRIBE_H
#define BF_DESCRIBE_H

#include "model/field.h"
#include "verdict/outcome.h"

typedef struct {
    double low, high; /* of u */
    double mean, circulation;
} bf_state_summary;

/* For a state that is kept, whose `point` is already set. */
void bf_describe_kept(bf_outcome *outcome, const bf_field *field, int i, bf_state_summary summary);
void bf_describe_zero(bf_outcome *outcome, int i, double growth);

#endif
