/* What the statistics of a study will cost, from a few of its members. Not collective. */
#ifndef BF_COSTS_H
#define BF_COSTS_H

#include "store/layout.h"

/* What the costs depend on, beyond the study. */
typedef struct {
    double attractors;                  /* a sample, where they are listed */
    int binary_outputs, graded_outputs; /* of those that vary */
} bf_traits;

typedef struct bf_trait_finder bf_trait_finder;

bf_trait_finder *bf_trait_finder_create(const bf_layout *layout);
/* In any order. It looks at the first few thousand members. */
void bf_trait_finder_add(bf_trait_finder *finder, const bf_block *block);
/* Frees the finder. */
bf_traits bf_trait_finder_finish(bf_trait_finder *finder);

typedef struct {
    double file_bytes, record_bytes; /* beyond the layout's columns */
    double memory_bytes, seconds;
} bf_statistics_costs;

bf_statistics_costs bf_statistics_costs_of(const bf_layout *layout, bf_traits traits);

#endif
