/* Legs through PETSc's own TS types, one at a time. */
#ifndef BF_STOCK_H
#define BF_STOCK_H

#include "integrate/kernel.h"
#include "integrate/petsc_api.h"
#include "integrate/scheme.h"

typedef struct bf_stock bf_stock;

/* A solver for legs with this many copies, in place of this scheme. It takes the options with the scheme's
 * prefix. The caller destroys *out, after a failure too. */
PetscErrorCode bf_stock_create(const bf_field *field, int copies, bf_scheme scheme, bf_stock **out);
PetscErrorCode bf_stock_destroy(bf_stock *stock);

/* Takes a leg to its end. */
PetscErrorCode bf_stock_run(bf_stock *stock, bf_leg *leg);

/* Honours -ts_view. */
PetscErrorCode bf_stock_view(bf_stock *stock);

#endif
