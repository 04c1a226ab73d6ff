/* Where in the journal each member is. No rank knows it all: each lists some of the files, and tells the
 * ranks that are about to read. */
#ifndef BF_INDEX_H
#define BF_INDEX_H

#include "parallel/crew.h"
#include "store/layout.h"

typedef struct bf_index bf_index;

/* Collective. It trusts the heads of the entries, unless it is to `verify` their contents too. */
bf_index *bf_index_create(bf_team team, const char *folder, const bf_layout *layout, bool verify);
void bf_index_free(bf_index *index);

/* Collective. Rank 0 gets the parts of `wanted` that no entry covers, in order, and frees the list. */
bf_range *bf_index_missing(bf_index *index, bf_range wanted, int64_t *count);

/* A member that is needed and cannot be read is reported to the crew as damage. */
bf_member_source bf_index_source(bf_index *index, bf_crew *crew);

#endif
