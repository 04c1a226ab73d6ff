/* Expressions in the parameters and the study's measures, member by member. */
#ifndef BF_EVALUATOR_H
#define BF_EVALUATOR_H

#include "store/layout.h"

typedef struct {
    const bf_study *study;
    bf_program program;
    int *columns; /* by measure: its column of the layout, or -1 if the expressions do not use it */
    bool needs_parameters;
    int64_t sample; /* whose parameters are in `inputs` */
    double *inputs, *measures;
    double *values; /* by node */
} bf_evaluator;

/* Its memory is the arena's. */
bf_evaluator bf_evaluator_make(const bf_layout *layout, const int *roots, int count, bf_arena *arena);
bf_evaluator bf_evaluator_of_outputs(const bf_layout *layout, bf_arena *arena);
/* With an `error`, every measured real number is off by about that share. */
void bf_evaluator_run(bf_evaluator *e, const bf_block *block, int64_t member, double error);

#endif
