/* Places that are spread evenly over a range, however soon their series ends. */
#ifndef BF_SPREAD_H
#define BF_SPREAD_H

#include "base/range.h"

#include <math.h>

/* Steps whose series do not fall in with each other: the fractional parts of the two ratios. */
#define BF_GOLDEN_STEP 0.6180339887498949
#define BF_SILVER_STEP 0.4142135623730951

/* `size` of `count` things, at the k-th place. */
static inline bf_range bf_spread(int64_t k, double step, int64_t size, int64_t count)
{
    if (size > count) size = count;
    return (bf_range){(int64_t)(fmod(0.5 + step * (double)k, 1) * (double)(count - size + 1)), size};
}

#endif
