/* The rest of the program's view of PETSc: legs go in, and come out finished. Not collective. */
#ifndef BF_INTEGRATOR_H
#define BF_INTEGRATOR_H

#include "integrate/kernel.h"
#include "integrate/runtime.h"

typedef struct bf_integrator bf_integrator;

/* `states` is the block's memory, `size` doubles that become the Vec of the lanes TS; it has room for
 * `capacity` legs. The caller frees *out, after a failure too. */
bf_status bf_integrator_create(const bf_kernel *kernel, int capacity, double *states, int size,
                               bf_integrator **out, bf_error *err);
void bf_integrator_free(bf_integrator *integrator);

/* Whether legs run side by side. If not, nothing is gained by adding many. */
bool bf_integrator_has_lanes(const bf_integrator *integrator);

/* Whether legs queue for a method that takes them one at a time, so that more would only wait. */
bool bf_integrator_is_backed_up(const bf_integrator *integrator);

/* A leg may have a shadow for each state, and no more. */
void bf_integrator_add(bf_integrator *integrator, bf_leg *leg);

/* Works for a moment, and lists the legs that have ended. The list lasts until the next call. */
bf_status bf_integrator_step(bf_integrator *integrator, bf_leg ***finished, int *count, bf_error *err);

#endif
