#include "cli/cli.h"

#include "base/system.h"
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

static bf_status count_doublings(const char *path, int *doublings, bf_error *err)
{
    bf_result result;
    bf_status status = bf_result_open(path, &result, err);
    const bf_method method = status ? BF_SINGLE : result.study->samples.method;
    if (!status && result.shard.count > 1)
        status =
            bf_fail_at(err, ((bf_where){path, 0}), "--extend takes a whole result; merge the shards first");
    if (!status && method != BF_LHS && method != BF_SOBOL)
        status = bf_fail_at(err, ((bf_where){path, 0}),
                            "--extend doubles a design of method lhs or sobol, and this is '%s'",
                            bf_method_names[method]);
    if (!status) *doublings = result.study->samples.doublings;
    bf_result_close(&result);
    return status;
}

/* The result's own study, with one more generation. */
static bf_status read_doubled(void *context, bf_sources *sources, bf_error *err)
{
    bf_arguments *arguments = context;
    const char **setting = BF_TAKE(&arguments->arena, const char *, 1);
    int doublings = 0;
    BF_TRY(count_doublings(arguments->operands.items[0], &doublings, err));
    *setting = bf_format(&arguments->arena, "design.doublings=%d", doublings + 1);
    arguments->options[BF_SET_VALUE] = (bf_names){setting, 1};
    return bf_read_operand(arguments, sources, err);
}

static bf_status check_extension(const bf_arguments *arguments, bf_error *err)
{
    const char *output = bf_option_value(arguments, BF_OUTPUT);
    if (!output || bf_is_same_file(output, arguments->operands.items[0]))
        return bf_fail_at(err, BF_NOWHERE, "--extend needs -o with a new name for the larger result");
    if (bf_option_value(arguments, BF_SET_VALUE) || bf_option_value(arguments, BF_PETSC) ||
        bf_option_value(arguments, BF_SHARD))
        return bf_fail_at(
            err, BF_NOWHERE,
            "--extend continues the result's own study, and takes no --set, --shard or PETSc options");
    return BF_OK;
}

static bf_status run(bf_arguments *arguments, bf_error *err)
{
    const char *shard = bf_option_value(arguments, BF_SHARD), *output = bf_option_value(arguments, BF_OUTPUT);
    bf_run_request request = {bf_read_operand, arguments, BF_UNSHARDED, NULL};
    if (bf_option_value(arguments, BF_EXTEND)) {
        BF_TRY(check_extension(arguments, err));
        request = (bf_run_request){read_doubled, arguments, BF_UNSHARDED, arguments->operands.items[0]};
    }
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
    "  basinfate run result.nc --extend -o more.nc\n"
    "  basinfate run study.yaml -o check.nc --set design.samples=1000 -- -ts_type rk\n",
    1,
    1,
    1 << BF_OUTPUT | 1 << BF_SET_VALUE | 1 << BF_TIME_LIMIT | 1 << BF_SHARD | 1 << BF_EXTEND |
        1 << BF_OVERWRITE | 1 << BF_TIMING | 1 << BF_JSON | 1 << BF_PETSC,
    run,
    BF_ON_CONNECTED_RANKS};
