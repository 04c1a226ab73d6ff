/* basinfate as a library: read a study, and judge its members one range at a time.
 *
 * Nothing here is collective or thread-safe. The first ensemble starts MPI and PETSc, unless the program has:
 * one that uses either itself must start it first. At the end free the ensembles and call bf_shutdown, before
 * any PetscFinalize or MPI_Finalize of your own. It stops only what the library started. */
#ifndef BASINFATE_H
#define BASINFATE_H

#include <basinfate/status.h>

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

const char *bf_version(void);

typedef struct bf_ensemble bf_ensemble;

/* `study` is a file or a name from the catalogue. The caller owns *out, which is NULL after a failure. */
bf_status bf_ensemble_open(const char *study, bf_ensemble **out, bf_error *err);
void bf_ensemble_free(bf_ensemble *ensemble);

int64_t bf_ensemble_members(const bf_ensemble *ensemble);
int bf_ensemble_states(const bf_ensemble *ensemble);
/* The ensemble owns the name. */
const char *bf_ensemble_state_name(const bf_ensemble *ensemble, int state);

/* Integrates members first .. first + count - 1, in place of any range before. After BF_FAILURE, as when
 * memory runs out, the ensemble holds no range and can run again. */
bf_status bf_ensemble_run(bf_ensemble *ensemble, int64_t first, int64_t count, bf_error *err);

/* One entry of a per-member or per-sample result variable, such as "fate" or "mean_state", for a member
 * of that range. NaN where the result file has NaN or -1, or would not have the entry. */
double bf_ensemble_value(const bf_ensemble *ensemble, const char *variable, int64_t member, int entry);

void bf_shutdown(void);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
