/* Where in the journal each member is. No rank knows it all: each lists some of the files, and tells the
 * ranks that are about to read. */
#ifndef BF_LOCATOR_H
#define BF_LOCATOR_H

#include "parallel/crew.h"
#include "store/layout.h"

typedef struct bf_locator bf_locator;

/* Collective. It trusts the heads of the entries, unless it is to `verify` their contents too. */
bf_locator *bf_locator_create(bf_team team, const char *folder, const bf_layout *layout, bool verify);
void bf_locator_free(bf_locator *locator);

/* Collective. Adds the entries that have been written since. */
void bf_locator_update(bf_locator *locator);
/* Of a team of one: just past the last member of any entry. */
int64_t bf_locator_end(const bf_locator *locator);

/* Collective. Rank 0 gets the parts of `wanted` that no entry covers, in order, and frees the list. */
bf_range *bf_locator_missing(bf_locator *locator, bf_range wanted, int64_t *count);

/* A member that is needed and cannot be read is reported to the crew as damage. */
bf_member_source bf_locator_source(bf_locator *locator, bf_crew *crew);

#endif
