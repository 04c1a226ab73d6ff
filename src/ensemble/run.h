/* A run from start to end, on any number of ranks. */
#ifndef BF_RUN_H
#define BF_RUN_H

#include "ensemble/assembly.h"

typedef struct {
    /* Rank 0 calls this to read the study; the others get it from rank 0. */
    bf_status (*read_sources)(void *context, bf_sources *sources, bf_error *err);
    void *context;
    bf_shard shard;
    const char *earlier; /* a result that holds the first half of the members, or NULL */
} bf_run_request;

/* Collective. */
bf_status bf_run(const bf_job *job, const bf_run_request *request, bf_job_report *report, bf_error *err);

#endif
