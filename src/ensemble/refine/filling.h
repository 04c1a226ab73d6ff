/* Every member of a refined grid: those that were run from the journal, and the rest from their cells. */
#ifndef BF_FILLING_H
#define BF_FILLING_H

#include "ensemble/refine/refinement.h"

/* What a rank holds at once of the members that were run. */
enum { BF_BYTES_OF_PICKS = 32 << 20 };

typedef struct bf_filling bf_filling;

/* Collective. */
bf_filling *bf_filling_create(const bf_refinement *refinement);
void bf_filling_free(bf_filling *filling);
/* For blocks of the assembly's layout. */
bf_member_source bf_filling_source(bf_filling *filling);

#endif
