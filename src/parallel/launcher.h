/* How this process was started, and the start and end of MPI. */
#ifndef BF_LAUNCHER_H
#define BF_LAUNCHER_H

#include "parallel/team.h"

/* Whether this is the one process of its launch that prints, and whose exit status counts. */
bool bf_launcher_speaks(void);
/* How many copies the launcher says that it started. */
int bf_launcher_copies(void);
/* Lets this process start MPI alone, although a launcher started it. */
void bf_launcher_leave(void);

/* Ends the threads that a BLAS has started for itself: every rank would have one for each core. */
void bf_launcher_end_threads(void);

/* Starts MPI, unless it is running, and returns all its ranks. Collective. */
bf_team bf_mpi_start(void);
/* Fails where the launcher started several copies that MPI has not connected. Copies that each have work of
 * their own are `meant_to_be_alone`. */
bf_status bf_launcher_check(bf_team team, bool meant_to_be_alone, bf_error *err);
/* Stops MPI if we started it. Collective. */
void bf_mpi_stop(void);
const char *bf_mpi_version(void);

#endif
