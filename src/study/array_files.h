/* Indices and arrays that a model takes from files. For this folder alone. */
#ifndef BF_ARRAY_FILES_H
#define BF_ARRAY_FILES_H

#include "study/sections.h"

/* `item` is a map with the key `file`. `parameters` is the model's section, which may say how to read it. */
bf_status bf_read_index_file(bf_study *study, const bf_item *item, const bf_item *parameters, bf_index *index,
                             bf_error *err);
/* Rows and columns are matched with the indices by name. */
bf_status bf_read_array_file(bf_study *study, const bf_item *item, bf_array *array, double *values,
                             bf_error *err);

#endif
