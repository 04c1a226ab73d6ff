/* Each output's value for each sample, in the records of a pass: a task a batch, and a part an output. While
 * all the values of a part are 0, 1 or NaN, each takes one byte. */
#ifndef BF_SERIES_H
#define BF_SERIES_H

#include "parallel/crew.h"

typedef struct {
    bf_part first;
    bf_slices batches;
} bf_series;

void bf_series_add(bf_record *record, const double *values, int64_t count);
void bf_series_read(const bf_series *series, int output, bf_range samples, double *values);

#endif
