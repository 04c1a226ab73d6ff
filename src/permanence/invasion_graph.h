/* From the invasion rates on the boundary's invariant sets to the margin of permanence. */
#ifndef BF_INVASION_GRAPH_H
#define BF_INVASION_GRAPH_H

#include "model/model.h"
#include "verdict/outcome.h"

typedef struct {
    unsigned face;
    bf_fate fate;
    double growth[BF_MOST_FACE_SPECIES]; /* 0 for the species present */
} bf_boundary_set;

/* Hofbauer and Schreiber (2022): every species gained can invade a, and none lost can return at b. */
bool bf_set_leads_to(const bf_boundary_set *a, const bf_boundary_set *b, int species);

typedef struct {
    double margin; /* NaN if a cycle of invasions could not be weighed */
    unsigned face; /* of the set that gives it; for a cycle of invasions, the species that are never lost */
    bf_fate fate;  /* BF_HETEROCLINIC for such a cycle; BF_NOT_RUN if there is no boundary */
} bf_limit;

bf_limit bf_permanence_limit(const bf_boundary_set *sets, int count, int species);

/* The greatest, over weights of the columns that sum to 1, of the least weighted row. NaN if round-off
 * keeps the simplex method from ending.  */
double bf_game_value(int rows, int columns, const double *payoff);

#endif
