/* From the text of a formula to its pattern. For this folder alone. */
#ifndef BF_READING_H
#define BF_READING_H

#include "model/arrays/pattern.h"

/* The scope supplies functions and series. A formula is read once, for whatever positions it is bound to. */
bf_status bf_pattern_read(bf_arrays *arrays, const bf_scope *scope, bf_formula formula, bool margin,
                          int *root, bf_error *err);

/* Reads an array's own formula, unless that is done. `asked` is where it is needed. */
bf_status bf_array_read(bf_arrays *arrays, int number, bf_where asked, bf_error *err);

#endif
