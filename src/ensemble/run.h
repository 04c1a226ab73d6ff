/* A run from start to end, on any number of ranks. */
#ifndef BF_RUN_H
#define BF_RUN_H

#include "store/result.h"

typedef struct {
    /* Rank 0 calls this to read the study; the others get it from rank 0. */
    bf_status (*read_sources)(void *context, bf_sources *sources, bf_error *err);
    void *context;
    const char *output;
    bool overwrite;
    bf_shard shard;
    double began, time_limit; /* the limit may be infinite */
} bf_run_request;

/* Of rank 0, in seconds. */
typedef struct {
    bool was_finished; /* before this run */
    int ranks;
    int64_t computed, blocks;
    double start_up, computing, dealing, journal, assembly, analysis;
    bf_dataset dataset; /* the small part of the result; the caller frees it */
} bf_run_report;

/* Collective. Only rank 0 learns of a failure in the last step, the writing of the result. */
bf_status bf_run(const bf_run_request *request, bf_run_report *report, bf_error *err);

#endif
