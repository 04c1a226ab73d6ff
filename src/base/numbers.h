/* Small helpers for arrays of doubles, and the normal distribution. */
#ifndef BF_NUMBERS_H
#define BF_NUMBERS_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Half the width of a 95% interval, in standard errors. */
#define BF_Z95 1.959963984540054

/* With its 95% interval. */
typedef struct {
    double value, low, high;
} bf_estimate;

static inline bf_estimate bf_estimate_from(double value, double standard_error)
{
    return (bf_estimate){value, value - BF_Z95 * standard_error, value + BF_Z95 * standard_error};
}

/* Unlike fmax and fmin these compile to one instruction. A NaN in `b` is passed on. */
static inline double bf_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double bf_min(double a, double b)
{
    return a < b ? a : b;
}

static inline void bf_swap(double *a, double *b)
{
    const double kept = *a;
    *a = *b;
    *b = kept;
}

static inline void bf_copy(double *to, const double *from, int64_t count)
{
    memcpy(to, from, (size_t)count * sizeof *to);
}

static inline void bf_fill(double *values, double value, int64_t count)
{
    for (int64_t i = 0; i < count; i++) values[i] = value;
}

static inline bool bf_all_finite(const double *values, int count)
{
    for (int i = 0; i < count; i++)
        if (!isfinite(values[i])) return false;
    return true;
}

static inline double bf_dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

/* The same angle in [-pi, pi]. */
static inline double bf_wrap(double angle)
{
    return remainder(angle, 2 * M_PI);
}

/* For qsort: rising order. */
int bf_compare_doubles(const void *a, const void *b);

double bf_normal_cdf(double z);
double bf_normal_quantile(double probability);

#endif
