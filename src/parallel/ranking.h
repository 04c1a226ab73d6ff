/* The ranks of the values in columns that no rank could hold, by a sample sort. */
#ifndef BF_RANKING_H
#define BF_RANKING_H

#include "parallel/crew.h"

/* Rows in slabs, of whole groups of `together`. Slabs grow as the root of the rows, so that the pieces which
 * each sends to each other in a sort stay worth a read. */
bf_slices bf_slabs_of(int64_t rows, int together);

typedef struct {
    bf_slices slabs;
    int count;
    bool distinct; /* equal values are ranked by their rows, and do not share their average */
    /* It is asked for one slab's columns in turn. */
    void (*read)(void *context, int column, bf_range rows, double *values);
    void *context;
} bf_columns;

typedef struct {
    bf_slices slabs;
    int columns;
    bf_part ranks;
} bf_ranking;

/* Collective. Ranks count from 0, and that of NaN is NaN. */
bf_ranking bf_rank_columns(bf_crew *crew, const bf_columns *columns);
void bf_ranking_read(const bf_ranking *ranking, int column, bf_range rows, double *ranks);
/* What a ranking leaves in the records, for each value. */
enum { BF_RANKING_BYTES = 36 };

#endif
