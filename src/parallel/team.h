/* The ranks that work together, and what they tell each other. All these functions are collective, and
 * waiting in them never spins. A team of one needs no MPI. */
#ifndef BF_TEAM_H
#define BF_TEAM_H

#include "base/text.h"

/* A team of several is all of MPI_COMM_WORLD. */
typedef struct {
    int rank, size;
} bf_team;

#define BF_ALONE ((bf_team){0, 1})

int bf_team_least(bf_team team, int value);
double bf_team_greatest(bf_team team, double value);
/* Gives every rank the status and message of the first that failed. */
bf_status bf_team_agree(bf_team team, bf_status status, bf_error *err);
/* Replaces every rank's bytes by rank 0's. */
void bf_team_broadcast(bf_team team, bf_text *bytes);
/* Replaces every rank's bytes by those of all ranks, in their order. */
void bf_team_pool(bf_team team, bf_text *bytes);
/* Sends outgoing[r] to each rank r, and empties it. Returns what came here, in the senders' order. */
bf_text bf_team_exchange(bf_team team, bf_text *outgoing);
/* The names in a folder, as rank 0 sees them. */
bf_names bf_team_list_folder(bf_team team, const char *folder, bf_arena *arena);
/* Removes the files whose names start with one of the prefixes, which end with NULL. */
void bf_team_remove_files(bf_team team, const char *folder, const char *const *prefixes);

/* Not collective. Sleeps, for longer the longer nothing has happened. `idle` counts the calls; set it to 0
 * on any news. */
void bf_doze(int *idle);

#endif
