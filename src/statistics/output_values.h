/* Each output's value for each sample, in the records of a pass: a task a batch, and a part an output. While
 * all the values of a part are 0, 1 or NaN, each takes one byte. */
#ifndef BF_OUTPUT_VALUES_H
#define BF_OUTPUT_VALUES_H

#include "parallel/crew.h"

typedef struct {
    bf_part first;
    bf_slices batches;
} bf_output_values;

void bf_output_values_add(bf_record *record, const double *values, int64_t count);
void bf_output_values_read(const bf_output_values *recorded, int output, bf_range samples, double *values);

#endif
