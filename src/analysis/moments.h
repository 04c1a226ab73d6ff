/* The mean, spread and kurtosis of an output, over the bundles of rows that have no value missing. */
#ifndef BF_MOMENTS_H
#define BF_MOMENTS_H

#include "base/numbers.h"

/* Zeroed, it is empty. Sums about one of the values do not cancel, however large the mean. */
typedef struct {
    int64_t bundles, values;
    int64_t graded; /* values, in any bundle, that are neither 0 nor 1 */
    double origin, sum, squares, cubes, fourths;
} bf_moment_sums;

void bf_moments_add(bf_moment_sums *sums, const double *values, int64_t count, int bundle);
void bf_moments_merge(bf_moment_sums *sums, const bf_moment_sums *more);

typedef struct {
    int64_t bundles;
    double mean, sd, kurtosis;
    bool binary;
} bf_moments;

bf_moments bf_moments_finish(const bf_moment_sums *sums);

#endif
