/* The program's side of the wide stepper. A *wide* model is not compiled: its equations are a tape for the
 * stepper and are interpreted for everything else, so it starts at once at any size. */
#ifndef BF_ENGINE_H
#define BF_ENGINE_H

#include "integrate/device/interface.h"
#include "integrate/device/tape.h"
#include "model/field.h"

/* Whether that serves a model better than code of its own, with members across the lanes. */
bool bf_is_wide(const bf_model *model);

/* Sets the field's functions. The tape borrows the model. */
bf_tape *bf_engine_create(bf_model *model, bf_field *field);
void bf_engine_free(bf_tape *tape);

#endif
