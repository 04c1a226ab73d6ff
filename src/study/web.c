/* Which of a model's arrays is its food web. */
#include "study/study.h"

#include "base/numbers.h"
#include "model/arrays/entries.h"
#include "model/arrays/values.h"

/* Unless the model says so, a given matrix of 0 and 1 is taken for one if some row is empty. */
static bool is_web(bf_arrays *arrays, const bf_array *array)
{
    if (array->is_web || array->kind != BF_GIVEN || !bf_is_square(arrays, array)) return array->is_web;
    const int n = bf_row_length(arrays, array);
    bool has_producer = false;
    for (const double *row = array->given; row < array->given + array->size; row += n) {
        for (int j = 0; j < n; j++)
            if (row[j] != 0 && row[j] != 1) return false;
        has_producer |= bf_dot(row, row, n) == 0;
    }
    return has_producer;
}

const bf_array *bf_study_web(const bf_study *study, const bf_array **species)
{
    bf_arrays *arrays = study->arrays;
    for (int k = 0; arrays && k < arrays->count; k++) {
        const bf_array *web = arrays->items[k];
        for (int l = 0; l < arrays->count; l++) {
            *species = arrays->items[l];
            if ((*species)->kind == BF_STATES && (*species)->axes.rank == 1 &&
                (*species)->first_state < study->model->species &&
                (*species)->size == bf_row_length(arrays, web) && is_web(arrays, web))
                return web;
        }
    }
    return NULL;
}
