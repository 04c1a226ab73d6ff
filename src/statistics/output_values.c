#include "statistics/output_values.h"

#include <math.h>

void bf_output_values_add(bf_record *record, const double *values, int64_t count)
{
    int8_t *bytes = BF_NEW(int8_t, count);
    int64_t k = 0;
    for (; k < count && (values[k] == 0 || values[k] == 1 || isnan(values[k])); k++)
        bytes[k] = (int8_t)(isnan(values[k]) ? -1 : values[k]);
    if (k == count)
        bf_record_add(record, bytes, (size_t)count);
    else
        bf_record_add(record, values, (size_t)count * sizeof *values);
    free(bytes);
}

void bf_output_values_read(const bf_output_values *recorded, int output, bf_range samples, double *values)
{
    const bf_part part = bf_part_after(recorded->first, output);
    const bf_range batches = bf_slices_meeting(recorded->batches, samples);
    for (int64_t batch = batches.first; batch < bf_range_end(batches); batch++) {
        const bf_range all = bf_slice(recorded->batches, batch), some = bf_range_overlap(all, samples);
        const bool in_bytes = bf_part_length(part, batch) == all.count;
        double *to = values + (some.first - samples.first);
        bf_part_read(part, batch, (bf_range){some.first - all.first, some.count}, in_bytes ? 1 : sizeof *to,
                     to);
        /* Widened in place, and so from the end. */
        for (int64_t k = some.count - 1; in_bytes && k >= 0; k--) {
            const signed char byte = ((const signed char *)to)[k];
            to[k] = byte < 0 ? NAN : (double)byte;
        }
    }
}
