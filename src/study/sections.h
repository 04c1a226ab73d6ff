/* The readers of a study's sections; for this folder alone. */
#ifndef BF_SECTIONS_H
#define BF_SECTIONS_H

#include "formats/table.h"
#include "model/lexer.h"
#include "study/study.h"

/* What a model's file gives beside the equations. */
typedef struct {
    const bf_item *conditions;
    bool from_catalogue;
    bf_entries outputs; /* expressions in the final state */
    double duration;    /* of a trajectory, or 0 */
} bf_model_extras;

/* What has given an input its value so far. */
typedef enum { BF_FREE, BF_SET, BF_PINNED /* by --set, which wins over a design */, BF_VARIED } bf_input_use;

/* What a model with arrays must know of its study. */
typedef struct {
    uint64_t seed;
    bf_entries values;  /* from `set` and then --set, which may give an index its size */
    bf_names mentioned; /* all that the study may set or vary */
} bf_array_settings;

/* Whether a model's file is in another program's format, by its name. */
bool bf_is_imported(const char *path);
bf_status bf_read_model(bf_study *study, const bf_item *root, bf_entries pins, bf_model_extras *extras,
                        bf_text *identity, bf_error *err);
bf_status bf_read_events(bf_study *study, const bf_item *events, bf_model_text *text, bf_error *err);
bf_status bf_read_series(bf_study *study, const bf_item *series, bf_model_text *text, bf_error *err);
bf_status bf_read_design(bf_study *study, const bf_item *item, bf_design *design, bf_input_use *uses,
                         bf_error *err);
bf_status bf_read_rules(bf_study *study, const bf_item *root, const bf_model_extras *extras, bf_error *err);
bf_status bf_read_conditions(bf_study *study, const bf_item *root, const bf_model_extras *extras,
                             bf_error *err);
bf_status bf_read_outputs(bf_study *study, const bf_item *root, const bf_model_extras *extras, bf_error *err);

bf_status bf_read_groupings(bf_study *study, const bf_item *list, bf_error *err);

/* read_array_settings.c */
bf_status bf_read_array_settings(bf_study *study, const bf_item *root, bf_entries pins,
                                 bf_array_settings *settings, bf_error *err);

/* read_arrays.c. The first gives the study its arrays, and the text its parameters and states. */
bf_status bf_read_arrays(bf_study *study, const bf_item *model, const bf_array_settings *settings,
                         bf_model_text *text, bf_error *err);
/* A map with an entry for each position of the indices in its keys. Those name states, as in N[i], or are new
 * names. `bound`, which may be NULL, has the indices that have one position already. */
bf_status bf_read_state_entries(bf_study *study, const bf_item *map, const bf_binding *bound,
                                bf_entries *entries, bf_error *err);
bf_status bf_read_named_entries(bf_study *study, const bf_item *map, bf_entries *entries, bf_error *err);
/* As bf_names_choose, but a name such as N or N[i] stands for several. They are in the study's arena. */
bf_status bf_choose_entries(bf_study *study, bf_names among, const char *what, bf_formula name, int **chosen,
                            int *count, bf_error *err);

/* read_generations.c. After both designs. */
bf_status bf_read_generations(bf_study *study, const bf_item *root, bf_error *err);

/* Adds what the documents do not hold: --set, the tables and PETSc's options. */
void bf_identity_finish(bf_study *study, bf_entries pins, bf_text *identity);

/* read_parts.c: what several sections hold. */
bf_status bf_read_entries(const bf_item *map, bf_arena *arena, bf_entries *entries, bf_error *err);
/* The keys beside a table's `file`: decimal, ignore and columns. */
bf_status bf_read_table_form(bf_study *study, const bf_item *item, bf_table_request *request, bf_error *err);
bf_status bf_read_seed(const bf_item *item, uint64_t *seed, bf_error *err);
/* The table or SALib file that `item` names, which becomes this part of the sources. */
bf_status bf_read_design_file(bf_study *study, const bf_item *item, bf_source_kind kind, bf_source *source,
                              bf_error *err);
/* A file that the model names, which lies beside the model or comes with the catalogue. */
bf_status bf_read_model_data(bf_study *study, bf_formula name, int megabytes, bf_source *data, bf_error *err);
/* A path that the study gives, which is relative to the study's own folder. */
const char *bf_study_path(bf_study *study, const char *path);

#endif
