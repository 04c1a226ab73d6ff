#include "cli/cli.h"

#include "ensemble/run.h"

/* The study's name, in the current folder. */
static const char *default_output(bf_arguments *arguments, bf_shard shard)
{
    const char *name = arguments->operands.items[0], *slash = strrchr(name, '/');
    char *stem = bf_format(&arguments->arena, "%s", slash ? slash + 1 : name), *dot = strrchr(stem, '.');
    if (dot && dot > stem) *dot = '\0';
    return shard.count > 1 ? bf_format(&arguments->arena, "%s.%lld.nc", stem, (long long)shard.index)
                           : bf_format(&arguments->arena, "%s.nc", stem);
}

static bf_status run(bf_arguments *arguments, bf_error *err)
{
    const char *shard = bf_option_value(arguments, BF_SHARD), *output = bf_option_value(arguments, BF_OUTPUT);
    bf_run_request request = {bf_read_operand, arguments, BF_UNSHARDED};
    if (shard && !bf_shard_parse(shard, &request.shard))
        return bf_fail_at(err, BF_NOWHERE, "--shard takes I/N with I from 1 to N, such as 3/10, not '%.100s'",
                          shard);
    bf_job job;
    bf_job_report report;
    BF_TRY(bf_job_read(arguments, output ? output : default_output(arguments, request.shard), &job, err));
    return bf_job_conclude(arguments, &job, &report, bf_run(&job, &request, &report, err), err);
}

const bf_command bf_run_command = {
    "run",
    "STUDY",
    "Run a study, or continue one that was stopped.\n"
    "STUDY is a study file, a model file, a name from the catalogue, or a result whose run is to be "
    "repeated.\n"
    "It runs alone, or under mpirun or srun. Repeating the same command is always safe.",
    "  basinfate run holling4-two-predators --set a=0.5\n"
    "  mpirun -n 8 basinfate run study.yaml -o result.nc --time-limit 3:50:00\n"
    "  basinfate run study.yaml -o check.nc --set design.samples=1000 -- -ts_type rk\n",
    1,
    1,
    1 << BF_OUTPUT | 1 << BF_SET_VALUE | 1 << BF_TIME_LIMIT | 1 << BF_SHARD | 1 << BF_OVERWRITE |
        1 << BF_TIMING | 1 << BF_JSON | 1 << BF_PETSC,
    run,
    BF_ON_CONNECTED_RANKS};
