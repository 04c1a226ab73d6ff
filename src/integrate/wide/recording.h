/* From a model's graph to a tape (device/tape.h). */
#ifndef BF_RECORDING_H
#define BF_RECORDING_H

#include "integrate/device/interface.h"
#include "integrate/device/tape.h"
#include "model/model.h"

/* A place of the memory that holds a node which is fixed along the orbit. */
typedef struct {
    int place, node;
} bf_tape_constant;

typedef struct {
    bf_tape tape; /* without its functions, and with no values yet in its memory and matrices */
    bf_tape_constant *constants;
    int *arrays; /* by matrix */
    int constant_count, matrix_count;
    int size; /* of the memory */
} bf_recording;

/* All of it is in the arena. */
bf_recording bf_record_tape(bf_model *model, bf_arena *arena);

#endif
