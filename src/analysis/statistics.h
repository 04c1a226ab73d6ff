/* Intervals, tests and ranks. */
#ifndef BF_STATISTICS_H
#define BF_STATISTICS_H

#include "base/numbers.h"

/* Wilson's (1927) interval for a share of `trials` independent ones. */
bf_estimate bf_wilson(double share, double trials);

/* The probability that Student's t lies farther from 0 than this. */
double bf_student_p_value(double t, double degrees);

/* Replaces values by their ranks from 0, ties sharing their average. NaN stays NaN. */
void bf_rank(double *values, int64_t count);

/* One output's value for each sample. While all are 0, 1 or NaN each takes one byte. */
typedef struct {
    int64_t rows, count, missing;
    int8_t *bytes;
    double *values; /* NULL while the series is binary */
} bf_series;

/* The series starts zeroed but for `rows`. A value that is not finite counts as missing. */
void bf_series_push(bf_series *series, double value);
void bf_series_free(bf_series *series);

static inline double bf_series_at(const bf_series *series, int64_t row)
{
    return series->values ? series->values[row] : series->bytes[row] < 0 ? NAN : (double)series->bytes[row];
}

/* Over the whole blocks of rows that have no value missing. */
typedef struct {
    int64_t blocks;
    double mean, sd;
} bf_moments;

bf_moments bf_series_moments(const bf_series *series, int block);
/* Reads one block; false if a value is missing. */
bool bf_series_block(const bf_series *series, int64_t index, int block, double *values);

#endif
