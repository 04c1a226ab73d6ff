/* The TS type "lanes". Its Vec holds the states of a block of members. One TS step is a slice of work in
 * which each waiting leg takes its own adaptive steps in a SIMD lane; TS time counts slices. */
#ifndef BF_LANES_H
#define BF_LANES_H

#include "integrate/kernel.h"
#include "integrate/petsc_api.h"

#define TSLANES "lanes"

PetscErrorCode bf_lanes_register(void);

/* At most `capacity` legs will be in hand at once. Finished legs are added to finished[*count]. */
PetscErrorCode bf_lanes_set_model(TS ts, const bf_kernel *kernel, int capacity, bf_leg **finished,
                                  int *count);

/* Fails for a leg too large for every queue; they have room for a shadow a state. */
PetscErrorCode bf_lanes_add(TS ts, bf_leg *leg);
/* How many legs wait or run. */
int bf_lanes_pending(TS ts);

#endif
