#include "cli/cli.h"

#include "base/system.h"
#include "ensemble/progress.h"
#include "ensemble/ranks.h"
#include "ensemble/run.h"

#include <stdio.h>

/* [DAYS-]H:MM:SS, as Slurm writes it. A bare number could be seconds or minutes, and is refused. */
static bf_status parse_time_limit(const char *text, double *seconds, bf_error *err)
{
    *seconds = INFINITY;
    if (!text) return BF_OK;
    const char *next = strchr(text, '-') ? strchr(text, '-') + 1 : text;
    bool sound = strspn(text, "0123456789") > 0 && strspn(next, "0123456789:.") == strlen(next);
    *seconds = 0;
    for (int field = 0; field < 3 && sound; field++) {
        char *end;
        *seconds = 60 * *seconds + strtod(next, &end);
        sound = end > next && *end == (field < 2 ? ':' : '\0');
        next = end + 1;
    }
    if (strchr(text, '-')) *seconds += 86400 * strtod(text, NULL);
    return sound && *seconds > 0
               ? BF_OK
               : bf_fail_at(err, BF_NOWHERE, "--time-limit takes H:MM:SS, such as 1:30:00, not '%.100s'",
                            text);
}

/* The study's name, in the current folder. */
static const char *default_output(bf_arguments *arguments, bf_shard shard)
{
    const char *name = arguments->operands.items[0], *slash = strrchr(name, '/');
    char *stem = bf_format(&arguments->arena, "%s", slash ? slash + 1 : name), *dot = strrchr(stem, '.');
    if (dot && dot > stem) *dot = '\0';
    return shard.count > 1 ? bf_format(&arguments->arena, "%s.%lld.nc", stem, (long long)shard.index)
                           : bf_format(&arguments->arena, "%s.nc", stem);
}

static void say_how_it_went(const bf_arguments *arguments, const char *output, const bf_run_report *r)
{
    if (r->was_finished) {
        fprintf(stderr, "basinfate: %s is already finished; nothing to do\n", output);
        return;
    }
    fprintf(stderr, "basinfate: wrote %s; %lld member%s in %s on %d rank%s\n", output, (long long)r->computed,
            r->computed == 1 ? "" : "s", bf_duration(bf_seconds() - arguments->began).text, r->ranks,
            r->ranks == 1 ? "" : "s");
    if (bf_ends_with(output, ".csv"))
        fprintf(stderr, "basinfate: %s is NetCDF despite its name; 'basinfate export' gives CSV\n", output);
    if (bf_option_value(arguments, BF_TIMING))
        fprintf(stderr,
                "timing of rank 0: start_up=%.4f computing=%.4f dealing=%.4f journal=%.4f assembly=%.4f "
                "analysis=%.4f blocks=%lld\n",
                r->start_up, r->computing, r->dealing, r->journal, r->assembly, r->analysis,
                (long long)r->blocks);
}

static bf_status run(bf_arguments *arguments, bf_error *err)
{
    const char *shard = bf_option_value(arguments, BF_SHARD);
    bf_run_request request = {bf_read_operand,
                              arguments,
                              bf_option_value(arguments, BF_OUTPUT),
                              bf_option_value(arguments, BF_OVERWRITE) != NULL,
                              BF_UNSHARDED,
                              arguments->began,
                              0};
    if (shard && !bf_shard_parse(shard, &request.shard))
        return bf_fail_at(err, BF_NOWHERE, "--shard takes I/N with I from 1 to N, such as 3/10, not '%.100s'",
                          shard);
    BF_TRY(parse_time_limit(bf_option_value(arguments, BF_TIME_LIMIT), &request.time_limit, err));
    if (!request.output) request.output = default_output(arguments, request.shard);

    /* Tasks that each run their own shard are meant to be alone. */
    if (!shard) BF_TRY(bf_launcher_check(err));
    bf_ranks_start();
    if (!shard) BF_TRY(bf_launcher_check(err));
    bf_run_report report;
    bf_status status = bf_run(&request, &report, err);
    if (!status && bf_rank_here() == 0) {
        say_how_it_went(arguments, request.output, &report);
        status = bf_print_summary(&report.dataset, bf_style_of(arguments), err);
    }
    bf_dataset_free(&report.dataset);
    return status;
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
    run};
