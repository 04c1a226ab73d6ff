/* A model's functions without a compiler. A Jacobian is found by one backward sweep for each equation, at a
 * cost that follows what the equation reads; written out, it would take nodes for every pair of states. */
#ifndef BF_INTERPRETER_H
#define BF_INTERPRETER_H

#include "model/functions.h"
#include "model/model.h"

typedef struct bf_interpreter bf_interpreter;

/* Borrows the model. */
bf_interpreter *bf_interpreter_create(bf_model *model);
void bf_interpreter_free(bf_interpreter *interpreter);

/* Their `self` is an interpreter. */
extern const bf_functions bf_interpreted;

/* The derivatives by t of the motions whose Jacobian was last asked for. */
const double *bf_interpreter_time_slopes(const bf_interpreter *interpreter);

#endif
