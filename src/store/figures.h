/* The files from which diagrams and portraits are drawn. docs/bifurcations.md describes them. */
#ifndef BF_FIGURES_H
#define BF_FIGURES_H

#include "bifurcation/plane.h"
#include "resilience/resilience.h"
#include "store/sheets.h"

/* diagram.c. `plane` may be NULL. */
void bf_sheets_add_diagram(bf_sheets *s, const bf_sweep *sweeps, int count, const bf_plane *plane);
/* portrait.c. A model of one state has a portrait without a side. */
void bf_sheets_add_portrait(bf_sheets *s, const bf_resilience *r, const bf_portrait *portrait);

#endif
