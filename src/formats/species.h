/* For formats that do not say which states are species. */
#ifndef BF_FORMATS_SPECIES_H
#define BF_FORMATS_SPECIES_H

#include "model/model.h"

typedef struct {
    const bf_entries *named; /* NULL: the states that cannot become negative, however large the others are, */
    bool by_orbit;           /* and with this, also those that cannot at the sizes that the orbit reaches */
} bf_species_choice;

/* The text has every state under `variables`. */
bf_status bf_build_with_species(const bf_model_text *text, bf_species_choice choice, bf_arena *arena,
                                bf_model **out, bf_error *err);

/* rough_orbit.c: the orbit of the file's own start, in the arena. */
typedef struct {
    int points;
    double *times, *states; /* states[point*model->states + state] */
} bf_rough_orbit;

bf_rough_orbit bf_follow_roughly(const bf_model *model, bf_arena *arena);

#endif
