/* A short run of members from all over a study, to learn what the whole would cost. Not collective. */
#ifndef BF_PILOT_H
#define BF_PILOT_H

#include "integrate/kernel.h"
#include "statistics/costs.h"

typedef struct {
    int64_t finished, unfinished, reasons[BF_REASONS];
    double seconds_each; /* while the lanes are full */
    double tail_seconds; /* lost at the end, while they empty */
    bf_traits traits;
} bf_pilot;

/* PETSc must be running. */
bf_status bf_pilot_run(const bf_layout *layout, const bf_kernel *kernel, bf_pilot *pilot, bf_error *err);

#endif
