/* Where the rows that lack an output lie among a factor's ranks, so that the rest can be ranked without them.
 * They are counted in cells. Ranks are multiples of 1/2, so cells of that width are exact. */
#ifndef BF_GAPS_H
#define BF_GAPS_H

#include "base/numbers.h"
#include "base/text.h"

typedef struct {
    double cell; /* first, for bf_compare_doubles */
    double count;
} bf_gap;

/* Exact for up to 65,536 missing rows, and wherever ranks can tie. Past that there are as many cells, and a
 * rank is interpolated within its own. */
double bf_gap_width(int64_t rows, int64_t missing, bool ties);
/* A list of gaps is kept in bytes. The first adds one row, and the second puts the list in order. */
void bf_gaps_add(bf_text *list, double rank, double width);
void bf_gaps_tidy(bf_text *list);

typedef struct {
    bf_gap *items; /* each counts the rows up to the end of its cell */
    int64_t count;
    double width;
} bf_gaps;

/* Changes the items of a tidy list, and borrows them. */
bf_gaps bf_gaps_finish(bf_gap *items, int64_t count, double width);
/* The rank among the rows that remain. Tied rows count half. */
double bf_gaps_close(const bf_gaps *gaps, double rank);

#endif
