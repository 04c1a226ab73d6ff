/* The master deals ranges of members on demand; the workers write their own blocks, so that it sees only
 * numbers. Both functions are collective, and return when no work is left or the run has been stopped. */
#ifndef BF_DEALING_H
#define BF_DEALING_H

#include "ensemble/worker.h"
#include "parallel/stop.h"

typedef struct {
    bf_range *missing;     /* used up as it is dealt */
    int64_t ranges, total; /* `total` counts the members done before too */
    int ranks;
    bf_stop *stop;

    const char *stopped_by; /* NULL if nothing stopped the run */
    int64_t done, blocks;
    double seconds; /* spent dealing */
} bf_deal;

bf_status bf_deal_blocks(bf_deal *deal, bf_worker *worker, bf_error *err);
bf_status bf_take_blocks(bf_worker *worker, bf_error *err);

#endif
