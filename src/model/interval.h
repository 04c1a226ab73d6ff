/* Interval arithmetic: all that an operation can give, for arguments within bounds. Ends are not rounded
 * outwards, since it is the values as computed that are to be bounded. */
#ifndef BF_INTERVAL_H
#define BF_INTERVAL_H

#include "model/graph.h"

typedef struct {
    double low, high;
} bf_interval;

/* Arguments beyond the arity are ignored. */
bf_interval bf_interval_compute(const bf_graph *graph, bf_op op, bf_interval a, bf_interval b, bf_interval c);
/* Tighter than the product of a with itself. */
bf_interval bf_interval_square(bf_interval a);

static inline bool bf_interval_is_point(bf_interval a)
{
    return a.low == a.high;
}

#endif
