/* The generations of a refined grid: a coarse lattice, the halves of cells near a boundary, and audits of
 * what is left to be filled in. */
#ifndef BF_REFINEMENT_H
#define BF_REFINEMENT_H

#include "ensemble/refine/kinds.h"
#include "ensemble/supply.h"

typedef struct {
    bf_supply *supply;
    bf_row_format format;
    bf_mesh *mesh;
    bf_kinds *kinds;
    int64_t audited; /* in the last audit */
    bf_estimate error;
} bf_refinement;

/* Collective. Leaves the supply's picks in the journal. A failure is the crew's. */
bf_refinement *bf_refine(bf_supply *supply);
void bf_refinement_free(bf_refinement *refinement);

/* How many members would be run if each map had one smooth boundary across it. */
double bf_refinement_forecast(const bf_study *study);

#endif
