/* The readers of a study's sections; for this folder alone. */
#ifndef BF_SECTIONS_H
#define BF_SECTIONS_H

#include "study/study.h"

/* What a model's file gives beside the equations. */
typedef struct {
    const bf_item *conditions;
    bool from_catalogue;
    bf_entries outputs; /* expressions in the final state */
    double duration;    /* of a trajectory, or 0 */
} bf_model_extras;

/* Inputs that are fixed already, and may not be varied. */
typedef enum { BF_FREE, BF_SET, BF_PINNED /* by --set, which wins over a design */, BF_VARIED } bf_input_use;

bf_status bf_read_model(bf_study *study, const bf_item *root, bf_model_extras *extras, bf_text *identity,
                        bf_error *err);
bf_status bf_read_design(bf_study *study, const bf_item *item, bf_design *design, bf_input_use *uses,
                         bf_error *err);
bf_status bf_read_rules(bf_study *study, const bf_item *root, const bf_model_extras *extras, bf_error *err);
bf_status bf_read_conditions(bf_study *study, const bf_item *root, const bf_model_extras *extras,
                             bf_error *err);
bf_status bf_read_outputs(bf_study *study, const bf_item *root, const bf_model_extras *extras, bf_error *err);

/* Adds what the documents do not hold: --set, the tables and PETSc's options. */
void bf_identity_finish(bf_study *study, bf_entries pins, bf_text *identity);

/* A path that the study gives, which is relative to the study's own folder. */
const char *bf_study_path(bf_study *study, const char *path);

#endif
