/* Starts that are formulas in the parameters and the other starts. */
#ifndef BF_STARTS_H
#define BF_STARTS_H

#include "model/model.h"

/* A zeroed one has no formulas. */
typedef struct {
    bf_graph *graph; /* its own, in which parameter i is a member's input i */
    int *nodes;      /* by input; -1 where there is no formula */
    int inputs;
    bf_program program;
} bf_start_formulas;

/* Reads one start. If it is a plain number, that goes to the inputs and *kept has no text. Otherwise *kept is
 * the formula, for bf_start_formulas_read. */
bf_status bf_start_read(const bf_model *model, int state, bf_formula formula, double *inputs,
                        bf_formula *kept, bf_error *err);

/* `texts` has one a state, with no text where the start is a number. Refuses circles. The caller frees *out,
 * after a failure too. */
bf_status bf_start_formulas_read(const bf_model *model, const bf_formula *texts, bf_start_formulas *out,
                                 bf_error *err);
void bf_start_formulas_free(bf_start_formulas *formulas);

/* Brings the starts that have formulas up to date with the other inputs: the parameters, then the starts. */
void bf_start_formulas_apply(const bf_start_formulas *formulas, double *inputs);

/* The first state from which no orbit can start, being no number or a negative density; -1 if there is none.
 */
int bf_impossible_start(const bf_model *model, const double *inputs);

#endif
