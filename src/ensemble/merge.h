/* Shards hold all that blocks do, so merging them is the same assembly that a single run ends with. */
#ifndef BF_MERGE_H
#define BF_MERGE_H

#include "ensemble/assembly.h"

/* Collective. */
bf_status bf_merge(const bf_job *job, bf_names shards, bf_job_report *report, bf_error *err);

#endif
