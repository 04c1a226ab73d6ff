/* Rules and laws are fitted to, and scored on, a limited number of independent samples. These are taken in a
 * shuffled order, since a table may be sorted. Of a Sobol' design they are the rows of A and B. */
#ifndef BF_DRAWS_H
#define BF_DRAWS_H

#include "statistics/screen.h"

/* Below the first number nothing is fitted. */
enum { BF_FEWEST_DRAWS = 100, BF_MOST_DRAWS = 20000 };

typedef struct {
    const bf_analysis *analysis;
    bf_slices slices;
    const bf_pass *pass; /* a part an output; NULL if none is yes or no */
} bf_draws;

static inline bool bf_is_yes_or_no(const bf_analysis *a, int output)
{
    return a->outputs[output].state == BF_ANALYSED && a->outputs[output].moments.binary;
}

/* Collective. */
bf_draws bf_draw_samples(const bf_analysis *analysis);

/* Samples that have the output. */
typedef struct {
    int rows;
    double *output, *factors; /* a column of `rows` for each factor asked for */
} bf_drawn;

bf_drawn bf_draws_load(const bf_draws *draws, int output, int most, const int *factors, int count,
                       bf_arena *arena);

#endif
