/* A result while every rank writes rows into its skeleton. Tasks that write the same rows write the same
 * bytes, so a draft survives any kill. A failure is the crew's. */
#ifndef BF_DRAFT_H
#define BF_DRAFT_H

#include "parallel/crew.h"
#include "store/skeleton.h"

#define BF_DRAFT_PREFIX "draft-"

typedef struct bf_draft bf_draft;

/* Collective. Makes the file in the folder, or finds that of an earlier attempt. Only rank 0's dataset needs
 * its whole variables. */
bf_draft *bf_draft_open(bf_crew *crew, const char *folder, const bf_skeleton *skeleton);
void bf_draft_close(bf_draft *draft);
const char *bf_draft_path(const bf_draft *draft);
/* For the plans whose tasks write. */
const bf_target *bf_draft_target(const bf_draft *draft);

bool bf_draft_has(const bf_draft *draft, bf_var var);
/* Does nothing if the file lacks the variable. */
void bf_draft_write(bf_draft *draft, bf_var var, bf_range rows, const void *values);
/* Collective. Copies every column that the source and the file share. */
void bf_draft_fill(bf_draft *draft, bf_member_source source);
/* The bytes that a rank holds while it does so. */
double bf_draft_memory(const bf_layout *layout, bf_range members);

#endif
