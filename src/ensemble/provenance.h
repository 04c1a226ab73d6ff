/* Which programs did the work in a result. A member's bits are promised for one version and one instruction
 * set, so a result that joins several says so, and records them all. */
#ifndef BF_PROVENANCE_H
#define BF_PROVENANCE_H

#include "store/dataset.h"

/* Lists, parted by ", ". */
typedef struct {
    const char *versions, *instructions;
} bf_provenance;

/* Of this program. `instructions` is "" if it computes no member. */
bf_provenance bf_provenance_here(const char *instructions);
bf_provenance bf_provenance_join(bf_provenance a, bf_provenance b, bf_arena *arena);
/* On standard error, if there is more than one of either. */
void bf_provenance_tell(bf_provenance provenance, const char *output);

bf_provenance bf_provenance_of(const bf_dataset *dataset);
void bf_provenance_record(bf_provenance provenance, bf_dataset *dataset);

#endif
