/* The margins of a study's conditions, for one sample. */
#ifndef BF_CONDITIONS_H
#define BF_CONDITIONS_H

#include "equilibria/equilibria.h"
#include "study/study.h"

typedef struct {
    const bf_study *study;
    bf_program *programs;
    double *values; /* by node */
    /* The latest sample's answers, by condition. A sample with many starts spans many blocks. */
    int64_t sample;
    double *margin, *share, *worst;
} bf_conditions;

void bf_conditions_create(bf_conditions *c, const bf_study *study);
void bf_conditions_free(bf_conditions *c);

/* Unless `searched` says that `equilibria` has been through every face, it searches those needed. */
void bf_conditions_evaluate(bf_conditions *c, int64_t sample, bf_equilibria *equilibria, bool searched);

#endif
