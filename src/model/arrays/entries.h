/* Declaring indices and arrays, and naming their entries. */
#ifndef BF_ENTRIES_H
#define BF_ENTRIES_H

#include "model/arrays/arrays.h"

/* All indices come before any array. */
bf_status bf_index_declare(bf_arrays *arrays, bf_index index, bf_where where, bf_error *err);
/* These two give -1 if there is none. */
int bf_index_find(const bf_arrays *arrays, const char *name);
int bf_array_find(const bf_arrays *arrays, const char *name);
/* For a name that the user gave. */
bf_status bf_array_choose(bf_arrays *arrays, const char *name, bf_where where, int *number, bf_error *err);
/* A new variable over the same index as this one. */
int bf_variable_like(bf_arrays *arrays, int variable);

/* Some entries of an array, such as N[i, 3], or of anything else with indices. */
typedef struct {
    const char *name;
    bf_axes axes;
    int positions[BF_MOST_RANK]; /* 0 for all */
    int array;                   /* or -1 */
} bf_selection;

/* A name and the indices after it, if any, as in A[i,j]. */
bf_status bf_heading_read(bf_arrays *arrays, bf_formula text, bf_selection *heading, bf_error *err);
bf_status bf_array_declare(bf_arrays *arrays, bf_formula heading, bf_array_kind kind, bf_array **out,
                           bf_error *err);
/* Adds one whose name, if it has any, is not checked, and gives its number. */
bf_status bf_array_add(bf_arrays *arrays, bf_array array, int *number, bf_error *err);

/* The array with whose name the text begins, if a bracket or nothing follows that; else -1. */
int bf_array_named_in(const bf_arrays *arrays, const char *text);
/* For such a text. The name alone selects all. An index that is in `bound`, which may be NULL, selects one.
 */
bf_status bf_selection_read(bf_arrays *arrays, bf_formula text, const bf_binding *bound, bf_selection *out,
                            bf_error *err);
int64_t bf_selection_count(const bf_arrays *arrays, const bf_selection *selection);
/* The place of its entry k. Adds the indices that run to `binding`, unless that is NULL. */
int64_t bf_selection_place(const bf_arrays *arrays, const bf_selection *selection, int64_t k,
                           bf_binding *binding);
/* Such as N[3] or N[cod]. */
const char *bf_selection_name(bf_arrays *arrays, const bf_selection *selection, int64_t place);

/* Reads a row's name, with or without quotes, if that is all up to a comma or a closing bracket. Gives its
 * position and moves the cursor, or gives 0. An index and a bare number are no such name. */
bf_status bf_label_read(const bf_arrays *arrays, const bf_index *index, const char **cursor, bf_where where,
                        int *position, bf_error *err);
/* Refuses a variable that cannot stand for this axis, and a position that is not on it. */
bf_status bf_axis_check(const bf_arrays *arrays, const bf_array *array, int axis, int variable,
                        bf_where where, bf_error *err);
bf_status bf_position_check(const bf_arrays *arrays, const bf_array *array, int axis, double position,
                            bf_where where, bf_error *err);
bf_status bf_wrong_rank(bf_arrays *arrays, const bf_array *array, bf_where where, bf_error *err);

#endif
