/* A model compiled together with the vector stepper. */
#ifndef BF_KERNEL_H
#define BF_KERNEL_H

#include "integrate/device/interface.h"
#include "model/compiler.h"
#include "model/field.h"

/* Instruction sets. A processor has those before its own, unless they belong to another architecture. */
typedef enum { BF_PORTABLE, BF_NEON, BF_AVX2, BF_AVX512, BF_INSTRUCTION_SETS } bf_instructions;
extern const char *const bf_instruction_names[BF_INSTRUCTION_SETS];

/* The best that this processor has, unless $BASINFATE_INSTRUCTIONS names a lesser one. */
bf_status bf_instructions_here(bf_instructions *best, bf_error *err);

/* The library's bytes, from the cache or the compiler. If the compiler fails, another's entry will
 * do, and *instructions is lowered if that is for a lesser set. A `narrow` one may have a single vector of
 * lanes, which compiles sooner and gives the same bits. */
bf_status bf_kernel_build(bf_model *model, bool narrow, bf_instructions *instructions, bf_text *library,
                          bf_error *err);

typedef struct {
    bf_library library;
    const bf_compiled_model *code;
    bf_field field;
    struct bf_tape *tape; /* of a wide model (wide/engine.h); else NULL */
} bf_kernel;

/* The kernel borrows the model. */
bf_status bf_kernel_load(bf_model *model, const bf_text *library, bf_kernel *kernel, bf_error *err);
/* Builds and loads for this processor. */
bf_status bf_kernel_open(bf_model *model, bf_kernel *kernel, bf_error *err);
void bf_kernel_close(bf_kernel *kernel);

#endif
