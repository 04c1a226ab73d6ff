/* Computes blocks of members. Several blocks are open at once, so that a slow member at the end of one
 * leaves no lane idle. Not collective: it knows nothing of MPI. */
#ifndef BF_WORKER_H
#define BF_WORKER_H

#include "store/layout.h"
#include "verdict/pool.h"

typedef struct bf_worker bf_worker;

typedef struct {
    /* Receives finished members: a whole block, or the finished stretches of one that is taking long. */
    bf_status (*take)(void *context, const bf_block *block, bf_error *err);
    /* Optional: called after each batch of those. */
    bf_status (*flush)(void *context, bf_error *err);
    void *context;
} bf_block_sink;

/* PETSc must be running. The caller frees *out, after a failure too. */
bf_status bf_worker_create(const bf_layout *layout, const bf_kernel *kernel, bf_block_sink sink,
                           bf_worker **out, bf_error *err);
void bf_worker_free(bf_worker *worker);

/* How many members it runs at once. */
int bf_worker_appetite(const bf_worker *worker);
/* How many members it would like next, going by their cost so far; 0 if it has enough for now. */
int64_t bf_worker_wish(const bf_worker *worker);
void bf_worker_add(bf_worker *worker, bf_range members);
bool bf_worker_is_idle(const bf_worker *worker);
/* Members finished so far, whether or not the sink has had them. */
int64_t bf_worker_finished(const bf_worker *worker);

/* Works for a moment. */
bf_status bf_worker_step(bf_worker *worker, bf_error *err);
/* Adds a range, and works until it is finished. */
bf_status bf_worker_run(bf_worker *worker, bf_range members, bf_error *err);
/* Hands over whatever is finished. */
bf_status bf_worker_flush(bf_worker *worker, bf_error *err);

#endif
