/* Finding the factor x in an equation that does not show it. */
#ifndef BF_PER_HEAD_H
#define BF_PER_HEAD_H

#include "model/graph.h"

/* Which leaves are taken to be non-negative when deciding whether a term vanishes. */
typedef struct {
    int species;              /* the first states */
    const double *parameters; /* those whose default is not negative */
} bf_signs;

/* An expression as rest + x*quotient, where the rest is its value at x = 0 and the quotient stays accurate
 * however small x is. If the rest of an equation is 0, the quotient is the species' rate per head.
 * A vector is left whole, also if it holds x, so that all the rows of a product go on sharing it. */
typedef struct {
    int rest, quotient;
} bf_split;
bf_split bf_split_off(bf_graph *graph, int expression, int species, bf_signs signs);

/* Replaces each root by its value where the species that are `gone` are 0. */
void bf_set_to_zero(bf_graph *graph, int *roots, int count, const bool *gone, bf_signs signs);

/* False also where the signs do not tell. */
bool bf_is_never_positive(bf_graph *graph, int expression, bf_signs signs);

/* Makes 0/0 read as 0 wherever a denominator vanishes with the species, as x/(x + y) does.
 * Returns whether there was one. */
bool bf_guard_ratios(bf_graph *graph, int *roots, int count, bf_signs signs);

static inline bool bf_has_ratio(bf_graph *graph, int expression, bf_signs signs)
{
    return bf_guard_ratios(graph, &expression, 1, signs);
}

#endif
