/* Legs through PETSc's own TS types, one at a time. */
#ifndef BF_STOCK_H
#define BF_STOCK_H

#include "integrate/kernel.h"
#include "integrate/petsc_api.h"

typedef struct bf_stock bf_stock;

/* A solver for legs with this many copies. With `stiff` it is implicit and takes the options that start
 * -stiff_ts_; otherwise it is whatever -ts_type says. The caller destroys *out, after a failure too. */
PetscErrorCode bf_stock_create(const bf_field *field, int copies, bool stiff, bf_stock **out);
PetscErrorCode bf_stock_destroy(bf_stock *stock);

/* Takes a leg to its end. */
PetscErrorCode bf_stock_run(bf_stock *stock, bf_leg *leg);

/* Honours -ts_view. */
PetscErrorCode bf_stock_view(bf_stock *stock);

#endif
