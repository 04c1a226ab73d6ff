/* Times the sensitivity analysis alone, on an output that needs no integration: analysis METHOD SAMPLES.
 * Prints the seconds, the members, and the growth of peak memory in bytes. */
#include "base/system.h"
#include "digest/parts.h"

#include <stdio.h>
#include <sys/resource.h>

static double peak_memory(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024. * (double)usage.ru_maxrss;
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
    const bf_block block = bf_block_at(&layout, (bf_range){0, study->members}, NULL);
    const double before = peak_memory();
    bf_dataset dataset = {0};
    bf_outputs outputs;
    bf_dataset_describe_study(&dataset, study);
    bf_outputs_create(&outputs, &layout, study->outputs, 1);
    bf_outputs_add(&outputs, &block, NULL);
    const double began = bf_seconds();
    bf_compute_indices(study, &outputs, &dataset);
    printf("%g %lld %.0f\n", bf_seconds() - began, (long long)study->members, peak_memory() - before);
    bf_outputs_free(&outputs);
    bf_dataset_free(&dataset);
    bf_study_free(study);
    return 0;
}
