/* The life of PETSc, which belongs to whoever started it: we, or a program that hosts the library. */
#ifndef BF_RUNTIME_H
#define BF_RUNTIME_H

#include "base/text.h"

/* Starts PETSc with these options and no others, unless it is running. MPI must have started. */
bf_status bf_petsc_start(bf_names options, bf_error *err);
/* Finalises PETSc if we started it. */
void bf_petsc_stop(void);
/* After the stop: an option that nothing asked for, without its dash, or NULL. */
const char *bf_petsc_unused_option(void);
const char *bf_petsc_version(void);

#endif
