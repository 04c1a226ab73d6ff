/* PETSc, for the files of this folder alone. */
#ifndef BF_PETSC_H
#define BF_PETSC_H

#include "base/error.h"

#include <petscts.h>

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif
#if PETSC_VERSION_LT(3, 22, 0)
#define PetscOptionsPushCreateViewerOff PetscOptionsPushGetViewerOff
#define PetscOptionsPopCreateViewerOff PetscOptionsPopGetViewerOff
#endif

/* runtime.c: the way into PETSc. The work sees our options and our error handler, and a host has its own back
 * afterwards. It allocates through PETSc alone, so that exhausted memory too comes back as a code. */
typedef PetscErrorCode bf_petsc_work(void *context);
bf_status bf_petsc_call(bf_petsc_work *work, void *context, bf_error *err);

#endif
