/* Runs many members at once: tasks go in, outcomes come out in no fixed order. Not collective. */
#ifndef BF_POOL_H
#define BF_POOL_H

#include "integrate/kernel.h"
#include "linear/workspace.h"
#include "verdict/task.h"

typedef struct bf_pool bf_pool;

/* PETSc must be running. The caller frees *out, after a failure too. */
bf_status bf_pool_create(const bf_kernel *kernel, bf_pool **out, bf_error *err);
void bf_pool_free(bf_pool *pool);

/* Any number of tasks may be added, but those past the pool's appetite only wait. */
void bf_pool_add(bf_pool *pool, const bf_task *task);
bool bf_pool_is_hungry(const bf_pool *pool);
bool bf_pool_is_empty(const bf_pool *pool);
/* How many members it takes to keep the lanes full. */
int bf_pool_appetite(const bf_pool *pool);
/* Its workspace, which a delivery may use too. */
bf_linear *bf_pool_linear(const bf_pool *pool);

/* Works for about a millisecond at most, unless a single leg takes longer. */
bf_status bf_pool_step(bf_pool *pool, bf_error *err);
bf_status bf_pool_drain(bf_pool *pool, bf_error *err);

#endif
