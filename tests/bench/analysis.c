/* Times an output that needs no integration, and its analysis: analysis METHOD SAMPLES.
 * Prints the seconds, the members, and the growth of peak memory in bytes. */
#include "base/system.h"
#include "statistics/statistics.h"

#include <stdio.h>
#include <sys/resource.h>

static double peak_memory(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024. * (double)usage.ru_maxrss;
}

static void read_nothing(void *context, const bf_block *block, bool *found)
{
    (void)context, (void)block, (void)found;
}

int main(int argc, char **argv)
{
    if (argc != 3) return 2;
    bf_sources sources = {0};
    bf_study *study;
    bf_error err;
    bf_sources_put(&sources, BF_STUDY_TEXT, "speed", bf_catalogue_find(bf_catalogue_studies, "speed")->text);
    bf_sources_put(&sources, BF_SETTINGS, "settings",
                   bf_format(&sources.arena,
                             "design.method=%s\ndesign.samples=%s\noutputs.y=a*w1/b + e1*sin(9*beta1)\n",
                             argv[1], argv[2]));
    if (bf_study_read(&sources, &study, &err)) return fprintf(stderr, "%s\n", err.message), 1;

    const bf_layout layout = {.study = study};
    const bf_statistics_request request = {
        &layout, {0, study->members}, {.read = read_nothing}, BF_OUTPUTS_ALONE};
    const double before = peak_memory(), began = bf_seconds();
    bf_crew *crew = bf_crew_create(BF_ALONE, NULL, "", NULL);
    bf_dataset dataset = {0};
    bf_dataset_describe_study(&dataset, study);
    bf_statistics_free(bf_statistics_compute(crew, request, &dataset));
    if (bf_crew_status(crew, &err)) return fprintf(stderr, "%s\n", err.message), 1;
    printf("%g %lld %.0f\n", bf_seconds() - began, (long long)study->members, peak_memory() - before);
    bf_crew_free(crew);
    bf_dataset_free(&dataset);
    bf_study_free(study);
    return 0;
}
