#include "cli/cli.h"

#include "ensemble/assembly.h"

static bf_status merge(bf_arguments *arguments, bf_error *err)
{
    const char *output = bf_option_value(arguments, BF_OUTPUT);
    if (!output) return bf_fail_at(err, BF_NOWHERE, "merge needs -o RESULT.nc");
    bf_dataset dataset = {0};
    bf_status status = bf_merge(arguments->operands, output, bf_option_value(arguments, BF_OVERWRITE) != NULL,
                                &dataset, err);
    if (!status) status = bf_print_summary(&dataset, bf_style_of(arguments), err);
    bf_dataset_free(&dataset);
    return status;
}

const bf_command bf_merge_command = {
    "merge",
    "SHARD.nc... -o RESULT.nc",
    "Join the shards of a job array into the result that one run would have given.",
    "  basinfate merge shards/*.nc -o result.nc\n",
    1,
    1000000,
    1 << BF_OUTPUT | 1 << BF_OVERWRITE | 1 << BF_JSON,
    merge};
