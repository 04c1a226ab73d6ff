#include "cli/cli.h"

#include "ensemble/merge.h"

static bf_status merge(bf_arguments *arguments, bf_error *err)
{
    const char *output = bf_option_value(arguments, BF_OUTPUT);
    if (!output) return bf_fail_at(err, BF_NOWHERE, "merge needs -o RESULT.nc");
    bf_job job;
    bf_job_report report;
    BF_TRY(bf_job_read(arguments, output, &job, err));
    return bf_job_conclude(arguments, &job, &report, bf_merge(&job, arguments->operands, &report, err), err);
}

const bf_command bf_merge_command = {
    "merge",
    "SHARD.nc... -o RESULT.nc",
    "Join the shards of a job array into the result that one run would have given.\n"
    "It runs alone, or under mpirun or srun, and continues if it was stopped.",
    "  basinfate merge shards/*.nc -o result.nc\n  mpirun -n 8 basinfate merge shards/*.nc -o result.nc\n",
    1,
    1000000,
    1 << BF_OUTPUT | 1 << BF_TIME_LIMIT | 1 << BF_OVERWRITE | 1 << BF_TIMING | 1 << BF_JSON,
    merge,
    BF_ON_CONNECTED_RANKS};
