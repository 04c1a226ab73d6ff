#include "statistics/screen.h"

#include "design/random.h"

#include <stdarg.h>
#include <stdio.h>

static const double most_missing = 0.01; /* of the bundles */
enum { WITNESSES = 500 };                /* missing rows that show where the missing lie */
/* Beyond one for each factor: a PRCC's interval needs two degrees of freedom, and the mean takes one. */
enum { SPARE_ROWS = 3 };
/* An interval rests on a variance that a few large values decide, and a sample that lacks them looks too
 * sure. On products of log-uniform factors, coverage reached 95% with this many samples for each unit of
 * kurtosis beyond the normal distribution's. */
static const double samples_per_kurtosis = 15, normal_kurtosis = 3;
/* Below these, intervals cover less than they state: base samples of Sobol' indices, and sightings of an
 * outcome. */
enum { FEWEST_BASE_SAMPLES = 64, FEWEST_OF_AN_OUTCOME = 30 };

void bf_add_note(bf_dataset *dataset, int output, const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    const char **note = (const char **)bf_dataset_make(dataset, BF_VAR_OUTPUT_NOTE) + output;
    *note = bf_format(&dataset->arena, "%s%s\n", *note, line);
}

void bf_analysis_read(const bf_analysis *a, int output, bf_range rows, double *values)
{
    bf_output_values_read(a->recorded, output, rows, values);
    for (int64_t k = 0; k < rows.count; k++)
        if (isinf(values[k])) values[k] = NAN;
}

bf_part bf_analysis_sum(bf_analysis *a, void (*add)(void *context, int64_t slab, bf_record *record),
                        void *context, int count)
{
    const bf_pass *added =
        bf_crew_run(a->crew, (bf_plan){.tasks = bf_slice_count(a->slabs), .run = add, .context = context});
    return bf_crew_fold(a->crew, (bf_part){added, 0}, count, bf_merge_by_adding, NULL);
}

typedef struct {
    double draw; /* first, for bf_compare_doubles */
    int64_t row;
} witness;

/* Each missing row draws a number, and those with the least are the witnesses. */
typedef struct {
    bf_moment_sums moments;
    int64_t missing;
    uint64_t pattern;
    witness witnesses[];
} findings;

static void keep_witnesses(bf_text *bytes)
{
    const size_t count = (bytes->length - sizeof(findings)) / sizeof(witness);
    qsort(((findings *)bytes->data)->witnesses, count, sizeof(witness), bf_compare_doubles);
    if (count > WITNESSES) bytes->length = sizeof(findings) + WITNESSES * sizeof(witness);
}

static void examine_slab(void *context, int64_t slab, bf_record *record)
{
    const bf_analysis *a = context;
    const bf_range rows = bf_slice(a->slabs, slab);
    double *values = BF_TAKE(&record->arena, double, rows.count);
    bf_text bytes = {0};
    for (int o = 0; o < a->study->output_count; o++) {
        findings found = {0};
        bf_analysis_read(a, o, rows, values);
        bf_moments_add(&found.moments, values, rows.count, a->design->bundle);
        bf_text_resize(&bytes, sizeof found);
        for (int64_t k = 0; k < rows.count; k++) {
            if (!isnan(values[k])) continue;
            const uint64_t draw = bf_random(0, BF_FOR_ORDER, 0, (uint64_t)(rows.first + k));
            found.missing++;
            found.pattern += draw;
            bf_text_append(&bytes, &(witness){bf_unit(draw), rows.first + k}, sizeof(witness));
        }
        memcpy(bytes.data, &found, sizeof found);
        keep_witnesses(&bytes);
        bf_record_add(record, bytes.data, bytes.length);
    }
    free(bytes.data);
}

static void merge(const void *context, bf_text *sum, const bf_text *next)
{
    findings *found = (findings *)sum->data;
    const findings *more = (const findings *)next->data;
    (void)context;
    bf_moments_merge(&found->moments, &more->moments);
    found->missing += more->missing;
    found->pattern += more->pattern;
    bf_text_append(sum, more->witnesses, next->length - sizeof *more);
    keep_witnesses(sum);
}

/* The factor whose values in the missing samples stand out most from its values in all. */
static void locate_missing(const bf_design *design, const findings *found, int output, bf_dataset *dataset)
{
    const int count = found->missing < WITNESSES ? (int)found->missing : WITNESSES;
    int best = -1;
    double narrowest = 0.6, range[2] = {0, 0}, values[WITNESSES];
    for (int k = 0; count >= 10 && k < design->factor_count; k++) {
        for (int i = 0; i < count; i++) values[i] = bf_design_value(design, found->witnesses[i].row, k);
        qsort(values, (size_t)count, sizeof *values, bf_compare_doubles);
        const double low = values[count / 20], high = values[count - 1 - count / 20];
        double share = 0;
        for (int64_t i = 0; i < WITNESSES; i++) {
            const double value = bf_design_value(design, i * design->rows / WITNESSES, k);
            share += (double)(value >= low && value <= high) / WITNESSES;
        }
        if (share < narrowest) narrowest = share, best = k, range[0] = low, range[1] = high;
    }
    if (best >= 0)
        bf_add_note(dataset, output, "Nine in ten of the missing samples have %s between %.3g and %.3g.",
                    design->factors[best].name, range[0], range[1]);
}

static void doubt_intervals(const bf_design *design, bf_moments moments, int o, bf_dataset *dataset)
{
    const double samples = (double)moments.bundles,
                 wanted = samples_per_kurtosis * (moments.kurtosis - normal_kurtosis);
    if (moments.binary && bf_min(moments.mean, 1 - moments.mean) * samples < FEWEST_OF_AN_OUTCOME)
        bf_add_note(dataset, o,
                    "The rarer outcome is seen so seldom that the intervals are unreliable; more samples are "
                    "needed.");
    else if (!moments.binary && samples < wanted)
        bf_add_note(
            dataset, o,
            "The output is too skewed for %.0f samples (kurtosis %.3g), so intervals%s may be too narrow; "
            "analyse its logarithm, or use design.samples = %.0f or more.",
            samples, moments.kurtosis, design->bundle == 1 ? " other than the PRCC's" : "",
            exp2(ceil(log2(wanted))));
    else if (design->method == BF_SOBOL && samples < FEWEST_BASE_SAMPLES)
        bf_add_note(dataset, o, "With fewer than %d base samples the intervals may be too narrow.",
                    FEWEST_BASE_SAMPLES);
}

static bf_output_state screen(const bf_analysis *a, int o, const findings *found, double noise)
{
    const bf_study *study = a->study;
    const bf_design *design = a->design;
    const bf_moments moments = bf_moments_finish(&found->moments);
    bf_dataset *dataset = a->dataset;
    const int64_t dropped = design->samples - moments.bundles;
    const double share = (double)dropped / (double)design->samples;
    ((int64_t *)bf_dataset_make(dataset, BF_VAR_OUTPUT_MISSING))[o] = found->missing;
    ((int64_t *)bf_dataset_make(dataset, BF_VAR_OUTPUT_USED))[o] = moments.bundles * design->bundle;
    if (dropped) {
        bf_add_note(dataset, o,
                    "%lld samples have no verdict or no finite value, as where an output divides by a lost "
                    "species, so %lld of %lld %s were dropped (%.2g%%).",
                    (long long)found->missing, (long long)dropped, (long long)design->samples,
                    design->bundle == 1          ? "samples"
                    : design->method == BF_SOBOL ? "whole blocks"
                                                 : "whole paths",
                    100 * share);
        locate_missing(design, found, o, dataset);
    }
    if (share > most_missing) {
        bf_add_note(dataset, o,
                    study->allow_missing
                        ? "That is more than 1%%: the indices may be biased."
                        : "That is more than 1%%, so there are no indices: they could be "
                          "biased. To insist, use 'basinfate sensitivity --allow-missing', or put "
                          "'sensitivity: {allow_missing: true}' in the study.");
        if (!study->allow_missing) return BF_TOO_MANY_MISSING;
    }
    if (moments.bundles < (design->bundle == 1 ? design->factor_count + SPARE_ROWS : 2)) {
        bf_add_note(dataset, o, "Too few samples for any index; more samples are needed.");
        return BF_TOO_FEW_SAMPLES;
    }
    if (!(moments.sd > noise + 4e-15 * fabs(moments.mean))) {
        bf_add_note(dataset, o, "The output is constant (%.6g), so it has no indices.", moments.mean);
        return BF_CONSTANT_OUTPUT;
    }
    doubt_intervals(design, moments, o, dataset);
    return BF_ANALYSED;
}

void bf_screen_outputs(bf_analysis *a, bf_part noise)
{
    const int count = a->study->output_count;
    const bf_pass *examined =
        bf_crew_run(a->crew, (bf_plan){.tasks = bf_slice_count(a->slabs), .run = examine_slab, .context = a});
    const bf_part total = bf_crew_fold(a->crew, (bf_part){examined, 0}, count, merge, NULL);
    a->outputs = BF_TAKE(&a->arena, bf_screened, count);
    for (int o = 0; o < count && bf_crew_leads(a->crew); o++) {
        int64_t length;
        double least_change;
        const findings *found = bf_part_load(total, o, 1, &length, &a->arena);
        bf_part_read(noise, 0, (bf_range){o, 1}, sizeof least_change, &least_change);
        if (bf_crew_status(a->crew, NULL)) break;
        const bf_output_state state = screen(a, o, found, isnan(least_change) ? 0 : least_change);
        a->outputs[o] =
            (bf_screened){state, bf_moments_finish(&found->moments), found->missing, found->pattern};
        ((int8_t *)bf_dataset_make(a->dataset, BF_VAR_OUTPUT_STATUS))[o] = (int8_t)state;
    }
    bf_crew_share(a->crew, a->outputs, (size_t)count * sizeof *a->outputs);
}
