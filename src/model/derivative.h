/* Symbolic differentiation. */
#ifndef BF_DERIVATIVE_H
#define BF_DERIVATIVE_H

#include "model/graph.h"

/* The derivative of each root by one leaf. At a kink, that of the branch which the expression takes. */
void bf_differentiate(bf_graph *graph, const int *roots, int count, int leaf, int *derivatives);

/* The derivative of one node, other than a BF_DOT, by one of its arguments. */
int bf_partial(bf_graph *graph, int id, int argument);

/* The derivative of a smooth function of one argument, at `at`. */
int bf_slope(bf_graph *graph, bf_op op, int at);

#endif
