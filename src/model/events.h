/* Reads a model's events, and settles the period with which it is forced. For model.c alone. */
#ifndef BF_EVENTS_H
#define BF_EVENTS_H

#include "model/model.h"

bf_status bf_events_read(const bf_model_text *text, const bf_scope *scope, bf_model *model, bf_error *err);
/* From `forcing_period`, or else from what the events and series imply. */
bf_status bf_period_read(const bf_model_text *text, const bf_scope *scope, bf_model *model, bf_error *err);

#endif
