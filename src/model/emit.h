/* From a model's graph to C. The text holds numbers and names of our own making, never the user's. */
#ifndef BF_EMIT_H
#define BF_EMIT_H

#include "model/model.h"

/* The functions behind bf_field, which integrate/device/scalar.h wraps. */
void bf_emit_scalar(bf_model *model, bf_text *c);

/* For the vector stepper: the enumerators STATES and CONSTANTS, the table `kinds`, `constants` (what depends
 * on the parameters and the piece alone), vector_motions and vector_margins. */
void bf_emit_vector(bf_model *model, bf_text *c);

/* For the wide stepper: the macro OPERATIONS, with an APPLY(op, result) for each operation on a, b and c. */
void bf_emit_operations(bf_text *c);

#endif
