/* MPI, signals and deadlines: the life of the processes. Waiting never spins. */
#ifndef BF_RANKS_H
#define BF_RANKS_H

#include "base/text.h"

/* What the launcher's environment says, before MPI starts: 0 without a launcher. */
int bf_launcher_rank(void);
/* Lets this process start MPI alone, although a launcher started it. */
void bf_launcher_leave(void);
/* Fails where srun has started several tasks that MPI cannot connect. */
bf_status bf_launcher_check(bf_error *err);

/* Starts MPI, unless it is running. Collective. */
void bf_ranks_start(void);
/* Stops PETSc, and MPI if we started it. Collective. */
void bf_ranks_stop(void);
int bf_rank_here(void);
int bf_rank_count(void);
const char *bf_mpi_version(void);

/* Sends rank 0's bytes to all. Collective. */
void bf_ranks_broadcast(bf_text *bytes);
/* Collective. */
int bf_ranks_least(int value);
/* Gives every rank the status and message of the first that failed. Collective. */
bf_status bf_ranks_agree(bf_status status, bf_error *err);

/* Sleeps, for longer the longer nothing has happened. `idle` counts the calls; set it to 0 on any news. */
void bf_ranks_doze(int *idle);

/* USR1, TERM and INT ask for an orderly stop. */
void bf_signals_install(void);
/* The name of the signal that came, or NULL. */
const char *bf_signal_received(void);

#endif
