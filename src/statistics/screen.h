/* Which outputs can have indices, and what every kind of index starts from. */
#ifndef BF_SCREEN_H
#define BF_SCREEN_H

#include "analysis/moments.h"
#include "statistics/output_values.h"
#include "store/dataset.h"

typedef struct {
    bf_output_state state;
    bf_moments moments;
    int64_t missing;
    uint64_t pattern; /* a hash of the rows that are missing */
} bf_screened;

typedef struct {
    bf_crew *crew;
    const bf_study *study;
    const bf_design *design;
    const bf_output_values *recorded;
    bf_slices slabs;      /* of the design's rows */
    bf_screened *outputs; /* the same on every rank */
    bf_dataset *dataset;  /* for rank 0 alone */
    bf_arena arena;
} bf_analysis;

/* Collective. `noise` has, in its only task, how much the solver's tolerance moves each output. */
void bf_screen_outputs(bf_analysis *analysis, bf_part noise);

/* A value that is not finite counts as missing, and is read as NaN. */
void bf_analysis_read(const bf_analysis *analysis, int output, bf_range rows, double *values);
/* Collective. A task for each slab adds `count` parts, each an array of doubles. Returns their sums. */
bf_part bf_analysis_sum(bf_analysis *analysis, void (*add)(void *context, int64_t slab, bf_record *record),
                        void *context, int count);

BF_PRINTF(3, 4) void bf_add_note(bf_dataset *dataset, int output, const char *format, ...);

#endif
