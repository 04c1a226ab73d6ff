/* From a model's graph to C. The text holds numbers and names of our own making, never the user's. */
#ifndef BF_EMIT_H
#define BF_EMIT_H

#include "model/model.h"

/* The functions of bf_field: model_rates, model_slopes and model_forcing_period. */
void bf_emit_scalar(bf_model *model, bf_text *c);

/* For the vector stepper: the enumerators STATES and CONSTANTS, the table `kinds`, model_prepare (what
 * depends on the parameters alone, computed once a member) and model_vector_rates. */
void bf_emit_vector(bf_model *model, bf_text *c);

#endif
