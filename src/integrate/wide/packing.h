/* Matrices in the form that the wide stepper multiplies (bf_packed). */
#ifndef BF_PACKING_H
#define BF_PACKING_H

#include "base/memory.h"
#include "integrate/device/interface.h"
#include "integrate/device/tape.h"

/* Aligned to a block. */
double *bf_blocks_take(bf_arena *arena, int64_t count);

/* With room for any values. */
bf_packed bf_packed_create(int rows, int length, bf_arena *arena);
void bf_pack(bf_packed *matrix, const double *values);

#endif
