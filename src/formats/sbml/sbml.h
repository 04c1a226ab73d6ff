/* SBML files as models, through libSBML. docs/importing.md lists what is read and what is refused. */
#ifndef BF_SBML_H
#define BF_SBML_H

#include "formats/source.h"
#include "model/model.h"

/* Every state is under `variables`. Strings live in the arena. */
bf_status bf_sbml_read(bf_source source, bf_arena *arena, bf_model_text *text, bf_error *err);

#endif
