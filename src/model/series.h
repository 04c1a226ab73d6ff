/* A quantity that is read from a table: a name for its value at t, and a function of any other time. */
#ifndef BF_SERIES_H
#define BF_SERIES_H

#include "base/text.h"
#include "model/graph.h"

/* A piece of the user's text and where it stands. */
typedef struct {
    const char *text;
    bf_where where;
    const struct bf_binding *binding; /* of the indices on its left side, if it has any (arrays/arrays.h) */
} bf_formula;

typedef struct {
    const char *name;
    bf_where where;
    const double *times, *values; /* the times rise */
    int rows;
    bf_formula repeat; /* its period; with NULL text, the first and last values are held beyond the ends */
    bool steps;        /* each value holds until the next row; else they are joined by lines */
    bool extends;      /* the outermost lines go on beyond the ends, as in XPPAUT */
} bf_series;

/* The columns that a graph needs for these series, in the arena. */
bf_lookups bf_series_columns(const bf_series *series, int count, bf_arena *arena);

/* The node for series number `index` at a time. `period` is a node, or -1 if it does not repeat. */
int bf_series_at(bf_graph *graph, const bf_series *series, int index, int time, int period);

static inline double bf_series_span(const bf_series *series)
{
    return series->times[series->rows - 1] - series->times[0];
}

#endif
