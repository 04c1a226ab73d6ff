/* Sensitivity from given data: any sample of the factors, such as a Latin hypercube or a table.
 * The sums of separate rows may simply be added. */
#ifndef BF_GIVEN_H
#define BF_GIVEN_H

#include "analysis/effect.h"
#include "analysis/gaps.h"

/* Which of so many equal ranges holds a rank. Ranks count from 0. */
static inline int bf_rank_bin(double rank, int64_t rows, int bins)
{
    return (int)((rank + 0.5) / (double)rows * bins);
}

/* Outputs that vary, and all lack the same rows. */
typedef struct {
    int64_t rows;
    int factors, outputs;
    const bf_moments *moments; /* by output */
    const bf_gaps *gaps;       /* by factor; NULL if no row is missing */
} bf_given;

/* How many sums there are. They start at 0. */
size_t bf_given_size(const bf_given *given);
/* Both arrays have columns of `length` rows. `ranks` has the factors', then the outputs', and is destroyed;
 * those of a binary output are not used. */
void bf_given_add(const bf_given *given, int length, double *ranks, const double *values, double *sums);
/* effects[output*factors + factor] */
void bf_given_finish(const bf_given *given, const double *sums, bf_effect *effects);

/* An output's mean on a grid of two factors' ranks, of `rows` in all. */
enum { BF_SURFACE_CELLS = BF_RESPONSE_BINS * BF_RESPONSE_BINS };
typedef struct {
    double counts[BF_SURFACE_CELLS], sums[BF_SURFACE_CELLS];
} bf_surface_sums;

void bf_surface_add(int64_t rows, double first_rank, double second_rank, double value, bf_surface_sums *sums);
void bf_surface_finish(int64_t rows, const bf_surface_sums *sums, double *surface);

#endif
