#include "cli/cli.h"

#include "base/system.h"
#include "parallel/progress.h"

#include <stdio.h>

/* [DAYS-]H:MM:SS, as Slurm writes it. A bare number could be seconds or minutes, and is refused. */
static bf_status parse_time_limit(const char *text, double *seconds, bf_error *err)
{
    *seconds = INFINITY;
    if (!text) return BF_OK;
    const char *dash = strchr(text, '-'), *next = dash ? dash + 1 : text;
    char *end;
    const double days = dash ? strtod(text, &end) : 0;
    bool sound = strspn(text, "0123456789") > 0 && (!dash || end == dash) &&
                 strspn(next, "0123456789:.") == strlen(next);
    *seconds = 0;
    for (int field = 0; field < 3 && sound; field++) {
        *seconds = 60 * *seconds + strtod(next, &end);
        sound = end > next && *end == (field < 2 ? ':' : '\0');
        next = end + 1;
    }
    *seconds += 86400 * days;
    return sound && *seconds > 0
               ? BF_OK
               : bf_fail_at(err, BF_NOWHERE, "--time-limit takes H:MM:SS, such as 1:30:00, not '%.100s'",
                            text);
}

bf_status bf_job_read(const bf_arguments *arguments, const char *output, bf_job *job, bf_error *err)
{
    *job = (bf_job){arguments->team, output, bf_option_value(arguments, BF_OVERWRITE) != NULL,
                    arguments->began, 0};
    return parse_time_limit(bf_option_value(arguments, BF_TIME_LIMIT), &job->time_limit, err);
}

static void say_how_it_went(const bf_job *job, const bf_job_report *r)
{
    if (r->was_finished) {
        fprintf(stderr, "basinfate: %s is already finished; nothing to do\n", job->output);
        return;
    }
    fprintf(stderr, "basinfate: wrote %s", job->output);
    if (r->computed) fprintf(stderr, "; %lld member%s", (long long)r->computed, r->computed == 1 ? "" : "s");
    fprintf(stderr, " in %s on %d rank%s\n", bf_duration(bf_seconds() - job->began).text, job->team.size,
            job->team.size == 1 ? "" : "s");
    if (bf_ends_with(job->output, ".csv"))
        fprintf(stderr, "basinfate: %s is NetCDF despite its name; 'basinfate export' gives CSV\n",
                job->output);
}

static void say_where_time_went(const bf_job *job, const bf_job_report *r)
{
    fprintf(stderr,
            "timing of rank 0: start_up=%.4f computing=%.4f dealing=%.4f journal=%.4f assembly=%.4f "
            "analysis=%.4f blocks=%lld",
            r->start_up, r->computing, r->dealing, r->journal, r->assembly, r->analysis,
            (long long)r->blocks);
    if (job->team.size > 1)
        fprintf(stderr, " serial=%.4f", bf_seconds() - job->began - r->start_up - r->shared);
    fprintf(stderr, "\n");
}

bf_status bf_job_conclude(const bf_arguments *arguments, const bf_job *job, bf_job_report *report,
                          bf_status status, bf_error *err)
{
    if (!status && job->team.rank == 0) {
        say_how_it_went(job, report);
        status = bf_print_summary(&report->dataset, job->output, NULL, bf_style_of(arguments), err);
        if (bf_option_value(arguments, BF_TIMING) && !report->was_finished) say_where_time_went(job, report);
    }
    bf_dataset_free(&report->dataset);
    return status;
}
