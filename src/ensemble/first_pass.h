/* The first pass of a basin map: a few short runs of one sample, whose equilibria become traps for all its
 * members. It depends on the study alone, and whoever runs members of the sample repeats it. */
#ifndef BF_FIRST_PASS_H
#define BF_FIRST_PASS_H

#include "study/study.h"
#include "verdict/pool.h"

typedef struct bf_first_pass bf_first_pass;

/* Whether the study's samples have one. */
bool bf_first_pass_is_due(const bf_study *study);

/* Adds its runs to the pool. `passes` is a list, newest first, from which those no longer in use are dropped.
 */
void bf_first_pass_begin(bf_first_pass **passes, const bf_study *study, int64_t sample, const bf_field *field,
                         bf_pool *pool);
bool bf_first_pass_is_of(const bf_first_pass *pass, int64_t sample);
bool bf_first_pass_is_running(const bf_first_pass *pass);

/* Gives a task the traps, until it is delivered and they are taken back. */
void bf_first_pass_lend(bf_first_pass *pass, bf_task *task);
void bf_first_pass_take_back(bf_first_pass *passes, const bf_task *task);
void bf_first_pass_free(bf_first_pass *passes);

#endif
