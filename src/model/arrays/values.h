/* The entries of the arrays that are fixed along an orbit. Each is computed when first asked for, and kept
 * until the parameters change; so it depends on them alone. */
#ifndef BF_VALUES_H
#define BF_VALUES_H

#include "model/arrays/arrays.h"

/* They last until any array is asked for with other parameters. One that cannot be made is 0, with a fault.
 */
const double *bf_array_values(bf_arrays *arrays, int number, const double *parameters);

/* The first array that cannot be made for these parameters, or NULL. `arrays` may be NULL. */
const bf_array *bf_arrays_fault(bf_arrays *arrays, const double *parameters);

/* Refuses a random array whose law is unknown, or does not fit its shape. */
bf_status bf_law_check(bf_arrays *arrays, bf_array *array, bf_error *err);

extern const bf_data bf_array_data;

static inline bool bf_is_square(const bf_arrays *arrays, const bf_array *array)
{
    return array->axes.rank == 2 && bf_axis_size(arrays, array, 0) == bf_axis_size(arrays, array, 1);
}

static inline bool bf_array_is_fixed(const bf_array *array)
{
    return !(array->uses & (BF_USES_STATE | BF_USES_TIME));
}

#endif
