/* Decides which outputs can be analysed, and computes the indices that the design allows. */
#include "digest/parts.h"

#include "analysis/saltelli.h"

#include <stdarg.h>
#include <stdio.h>

static const double most_missing = 0.01; /* of the blocks */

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

/* The factor whose values in the missing samples stand out most from its values in all. */
static void locate_missing(const bf_design *design, const bf_series *series, int output, bf_dataset *dataset)
{
    enum { PROBES = 500 };
    int64_t rows[PROBES], seen = 0;
    int count = 0, best = -1;
    for (int64_t row = 0; row < series->rows && count < PROBES; row++)
        if (isnan(bf_series_at(series, row)) && seen++ % (series->missing / PROBES + 1) == 0)
            rows[count++] = row;
    double narrowest = 0.6, range[2] = {0, 0}, values[PROBES];
    for (int k = 0; count >= 10 && k < design->factor_count; k++) {
        for (int i = 0; i < count; i++) values[i] = bf_design_value(design, rows[i], k);
        qsort(values, (size_t)count, sizeof *values, bf_compare_doubles);
        const double low = values[count / 20], high = values[count - 1 - count / 20];
        double share = 0;
        for (int64_t i = 0; i < PROBES; i++) {
            const double value = bf_design_value(design, i * series->rows / PROBES, k);
            share += (double)(value >= low && value <= high) / PROBES;
        }
        if (share < narrowest) narrowest = share, best = k, range[0] = low, range[1] = high;
    }
    if (best >= 0)
        bf_add_note(dataset, output, "Nine in ten of the missing samples have %s between %.3g and %.3g.",
                    design->factors[best].name, range[0], range[1]);
}

static bf_output_state screen(const bf_study *study, const bf_outputs *outputs, int o, bf_moments moments,
                              bf_dataset *dataset)
{
    const bf_design *design = &study->samples;
    const bf_series *series = &outputs->series[o];
    const int64_t dropped = design->samples - moments.blocks;
    const double share = (double)dropped / (double)design->samples;
    ((int64_t *)bf_dataset_make(dataset, BF_VAR_OUTPUT_MISSING))[o] = series->missing;
    ((int64_t *)bf_dataset_make(dataset, BF_VAR_OUTPUT_USED))[o] = moments.blocks * design->block;
    if (dropped) {
        bf_add_note(dataset, o,
                    "%lld samples have no verdict or no finite value, as where an output divides by a lost "
                    "species, so %lld of %lld %s were dropped (%.2g%%).",
                    (long long)series->missing, (long long)dropped, (long long)design->samples,
                    design->block == 1           ? "samples"
                    : design->method == BF_SOBOL ? "whole blocks"
                                                 : "whole paths",
                    100 * share);
        locate_missing(design, series, o, dataset);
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
    if (moments.blocks < (design->block == 1 ? design->factor_count + 10 : 2)) {
        bf_add_note(dataset, o, "Too few samples for any index; more samples are needed.");
        return BF_TOO_FEW_SAMPLES;
    }
    if (!(moments.sd > outputs->noise[o] + 4e-15 * fabs(moments.mean))) {
        bf_add_note(dataset, o, "The output is constant (%.6g), so it has no indices.", moments.mean);
        return BF_CONSTANT_OUTPUT;
    }
    const double rarer = bf_min(moments.mean, 1 - moments.mean) * (double)moments.blocks;
    if (!series->values && rarer < 30)
        bf_add_note(dataset, o,
                    "The rarer outcome is seen so seldom that the intervals are unreliable; more samples are "
                    "needed.");
    return BF_ANALYSED;
}

static void sobol_indices(const bf_design *design, const bf_series *series, int o, bf_moments moments,
                          bf_dataset *dataset)
{
    const int groups = design->groups.count, checkpoints = (int)bf_dataset_size(dataset, "settling");
    bf_estimate *estimates = BF_NEW(bf_estimate, (2 + groups) * groups);
    bf_sobol_indices indices = {
        estimates,
        estimates + groups,
        design->second_order ? estimates + 2 * groups : NULL,
        checkpoints,
        bf_dataset_get(dataset, BF_VAR_SETTLING_SAMPLES),
        (double *)bf_dataset_make(dataset, BF_VAR_SOBOL_FIRST_SETTLING) + o * checkpoints * groups,
        (double *)bf_dataset_make(dataset, BF_VAR_SOBOL_TOTAL_SETTLING) + o * checkpoints * groups};
    bf_sobol_analyse(series, groups, moments, &indices);
    for (int j = 0; j < groups; j++) {
        bf_dataset_set_estimate(dataset, BF_VAR_SOBOL_FIRST, o * groups + j, indices.first[j]);
        bf_dataset_set_estimate(dataset, BF_VAR_SOBOL_TOTAL, o * groups + j, indices.total[j]);
        for (int k = 0; indices.second && k < groups; k++)
            bf_dataset_set_estimate(dataset, BF_VAR_SOBOL_SECOND, (o * groups + j) * groups + k,
                                    indices.second[j * groups + k]);
    }
    free(estimates);
}

/* The interval of a mean, widened for few paths nearly as Student's t would. */
static bf_estimate mean_of(double sum, double squares, double n)
{
    const double variance = bf_max(0, squares - sum * sum / n) / (n - 1);
    return bf_estimate_from(sum / n, sqrt(variance / n) * (1 + 1.21 / (n - 1) + 1.8 / ((n - 1) * (n - 1))));
}

/* Morris (1991), with the mu* of Campolongo et al. (2007). The factors of a group move in several
 * directions at once, so a group has mu* alone. */
static void morris_indices(const bf_design *design, const bf_series *series, int o, bf_dataset *dataset)
{
    const int groups = design->groups.count;
    double y[design->block];
    for (int g = 0; g < groups; g++) {
        int factor = 0, members = 0;
        for (int k = 0; k < design->factor_count; k++)
            if (design->factors[k].group == g) factor = k, members++;
        double n = 0, sum = 0, absolute = 0, squares = 0;
        for (int64_t path = 0; path < design->samples; path++) {
            if (!bf_series_block(series, path, design->block, y)) continue;
            const int step = bf_morris_step(design, path, g);
            const double effect = (y[step + 1] - y[step]) / bf_morris_move(design, path, factor);
            n++, sum += effect, absolute += fabs(effect), squares += effect * effect;
        }
        bf_dataset_set_estimate(dataset, BF_VAR_MORRIS_MU_STAR, o * groups + g,
                                mean_of(absolute, squares, n));
        bf_dataset_set_estimate(dataset, BF_VAR_MORRIS_MU, o * groups + g,
                                mean_of(members == 1 ? sum : NAN, squares, n));
        ((double *)bf_dataset_make(dataset, BF_VAR_MORRIS_SIGMA))[o * groups + g] =
            members == 1 ? sqrt(bf_max(0, squares - sum * sum / n) / (n - 1)) : NAN;
    }
}

/* Every index is in the file, NaN where an output has none, so that scripts can rely on the design alone. */
static void declare_indices(const bf_design *design, bf_dataset *dataset)
{
    const bf_estimate none = {NAN, NAN, NAN};
    bf_dataset_make(dataset, BF_VAR_OUTPUT_NOTE);
    bf_dataset_set_estimate(dataset, design->method == BF_MORRIS ? BF_VAR_MORRIS_MU_STAR : BF_VAR_SOBOL_FIRST,
                            0, none);
    bf_dataset_set_estimate(dataset,
                            design->method == BF_MORRIS  ? BF_VAR_MORRIS_MU
                            : design->method == BF_SOBOL ? BF_VAR_SOBOL_TOTAL
                                                         : BF_VAR_PRCC,
                            0, none);
    if (design->method != BF_SOBOL) return;
    if (design->second_order) bf_dataset_set_names(dataset, BF_VAR_OTHER_FACTOR, design->groups);
    int checkpoints = 1;
    while (design->samples >> checkpoints >= 16) checkpoints++;
    bf_dataset_set_size(dataset, "settling", checkpoints);
    int64_t *samples = bf_dataset_make(dataset, BF_VAR_SETTLING_SAMPLES);
    for (int k = 0; k < checkpoints; k++) samples[k] = design->samples >> (checkpoints - 1 - k);
}

/* Intervals narrow with the square root of the samples. */
static void advise_on_samples(const bf_design *design, int o, bf_dataset *dataset)
{
    const bool morris = design->method == BF_MORRIS;
    const bf_var names[] = {morris ? BF_VAR_MORRIS_MU_STAR : BF_VAR_SOBOL_FIRST, BF_VAR_SOBOL_TOTAL};
    double widest = 0, largest = 0;
    for (int k = 0; k < 2 * design->groups.count; k++) {
        const bf_estimate e = bf_dataset_estimate(dataset, names[k % 2], o * design->groups.count + k / 2);
        widest = bf_max((e.high - e.low) / 2, widest);
        largest = bf_max(e.value, largest);
    }
    const double wanted = morris ? 0.2 * largest : 0.05, times = widest * widest / (wanted * wanted);
    if (times > 1)
        bf_add_note(dataset, o,
                    "The widest interval is +/- %.2g; more samples are needed, about design.samples = %.0f "
                    "for +/- %.2g.",
                    widest, pow(2, ceil(log2(times * (double)design->samples))), wanted);
}

void bf_compute_indices(const bf_study *study, const bf_outputs *outputs, bf_dataset *dataset)
{
    const bf_design *design = &study->samples;
    if (!outputs->series || !outputs->count) return;
    declare_indices(design, dataset);
    int8_t *states = bf_dataset_make(dataset, BF_VAR_OUTPUT_STATUS);
    for (int o = 0; o < outputs->count; o++) {
        const bf_moments moments = bf_series_moments(&outputs->series[o], design->block);
        states[o] = (int8_t)screen(study, outputs, o, moments, dataset);
        if (states[o] == BF_ANALYSED && design->method == BF_SOBOL)
            sobol_indices(design, &outputs->series[o], o, moments, dataset);
        if (states[o] == BF_ANALYSED && design->method == BF_MORRIS)
            morris_indices(design, &outputs->series[o], o, dataset);
    }
    if (design->block == 1) bf_compute_given_indices(design, outputs, dataset);
    for (int o = 0; o < outputs->count; o++)
        if (states[o] == BF_ANALYSED) advise_on_samples(design, o, dataset);
}
