/* PETSc, for the files of this folder alone. */
#ifndef BF_PETSC_H
#define BF_PETSC_H

#include <petscts.h>

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif
#if PETSC_VERSION_LT(3, 22, 0)
#define PetscOptionsPushCreateViewerOff PetscOptionsPushGetViewerOff
#define PetscOptionsPopCreateViewerOff PetscOptionsPopGetViewerOff
#endif

#endif
