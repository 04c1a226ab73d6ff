/* Finding the factor x in an equation that does not show it. */
#ifndef BF_PER_HEAD_H
#define BF_PER_HEAD_H

#include "model/graph.h"

/* Which leaves are taken to be non-negative when deciding whether a term vanishes. */
typedef struct {
    int species;              /* the first states */
    const double *parameters; /* those whose default is not negative */
} bf_signs;

/* If the equation vanishes where this species is 0, a g with equation = x*g that stays accurate
 * however small x is; otherwise -1. */
int bf_per_head(bf_graph *graph, int equation, int species, bf_signs signs);

/* Makes 0/0 read as 0 wherever a denominator vanishes with the species, as x/(x + y) does.
 * Returns whether there was one. */
bool bf_guard_ratios(bf_graph *graph, int *roots, int count, bf_signs signs);

#endif
