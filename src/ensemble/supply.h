/* The journal's supply of members: what it lacks of a range is dealt out and computed. A design that learns
 * asks once for each generation. All is collective, and a failure is the crew's. */
#ifndef BF_SUPPLY_H
#define BF_SUPPLY_H

#include "ensemble/assembly.h"
#include "ensemble/entries.h"
#include "ensemble/locator.h"
#include "ensemble/worker.h"

typedef struct {
    bf_assembly *assembly;
    const bf_kernel *kernel;
    bf_layout layout; /* of the journal's blocks */
    bf_picks picks;   /* that the layout points to, for a refined grid */
    bf_entry_writer writer;
    bf_worker *worker;
    bf_locator *locator;
    bf_crew *crew; /* the caller's, from before the first range */
} bf_supply;

/* Not collective. PETSc must be running. The caller closes it, after a failure too. */
bf_status bf_supply_open(bf_supply *supply, bf_assembly *assembly, const bf_kernel *kernel, bf_error *err);
void bf_supply_close(bf_supply *supply);

/* Reads the journal afresh. The contents of old blocks are checked as they are read, or now with `verify`. */
void bf_supply_survey(bf_supply *supply, bool verify);
/* On rank 0, how many of these members the journal has. */
int64_t bf_supply_count(bf_supply *supply, bf_range members);
void bf_supply_complete(bf_supply *supply, bf_range members);
/* After the last range: forces the journal to disk, and frees the memory of computing. */
void bf_supply_finish(bf_supply *supply);

static inline bf_member_source bf_supply_source(bf_supply *supply)
{
    return bf_locator_source(supply->locator, supply->crew);
}

#endif
