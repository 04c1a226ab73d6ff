/* Indices, response curves and rules for a Latin hypercube or a table. */
#include "digest/parts.h"

#include "analysis/given.h"
#include "analysis/rule.h"
#include "design/random.h"

enum { RULE_FACTORS = 6, RULE_ROWS = 20000, OUTPUTS_A_PASS = 8 };

typedef struct {
    const bf_design *design;
    double **ranks; /* by factor; NULL where the strata are the ranks */
    bf_ranked ranked;
    const bf_outputs *outputs;
    bf_dataset *dataset;
} analyser;

static void read_ranks(const void *context, int factor, int64_t first, int count, double *ranks)
{
    const analyser *a = context;
    for (int i = 0; i < count; i++)
        ranks[i] = a->ranks[factor] ? a->ranks[factor][first + i]
                                    : (double)bf_lhs_stratum(a->design, first + i, factor);
}

/* Also records the middle of each bin. Listed values may tie, so they are ranked the long way. */
static void rank_factor(analyser *a, int k, bf_arena *arena)
{
    const int64_t rows = a->design->rows;
    const bf_distribution *distribution = &a->design->factors[k].distribution;
    double *middles =
        (double *)bf_dataset_make(a->dataset, BF_VAR_RESPONSE_FACTOR_VALUE) + k * BF_RESPONSE_BINS;
    if (!distribution->values) {
        for (int b = 0; b < BF_RESPONSE_BINS; b++)
            middles[b] = bf_quantile(distribution, (b + 0.5) / BF_RESPONSE_BINS);
        return;
    }
    double *ranks = a->ranks[k] = BF_TAKE(arena, double, rows), sums[BF_RESPONSE_BINS] = {0},
           counts[BF_RESPONSE_BINS] = {0};
    for (int64_t row = 0; row < rows; row++) ranks[row] = bf_design_value(a->design, row, k);
    bf_rank(ranks, rows);
    for (int64_t row = 0; row < rows; row++) {
        const int b = (int)((ranks[row] + 0.5) / (double)rows * BF_RESPONSE_BINS);
        sums[b] += bf_design_value(a->design, row, k);
        counts[b]++;
    }
    for (int b = 0; b < BF_RESPONSE_BINS; b++) middles[b] = counts[b] ? sums[b] / counts[b] : NAN;
}

/* The factors with the greatest first-order indices, in falling order. */
static int leading_factors(const bf_effect *effects, int factors, int *leading)
{
    int count = 0;
    for (; count < RULE_FACTORS && count < factors; count++) {
        int best = -1;
        for (int j = 0; j < factors; j++) {
            bool taken = false;
            for (int k = 0; k < count; k++) taken |= leading[k] == j;
            if (!taken && (best < 0 || effects[j].first.value > effects[best].first.value)) best = j;
        }
        leading[count] = best;
    }
    return count;
}

static void store_rule(const analyser *a, int o, const bf_rule *rule, const int *leading)
{
    bf_text words = {0};
    for (int t = 0; t < BF_RULE_TERMS; t++)
        if (rule->terms[t].factor >= 0)
            bf_text_printf(&words, "%s%s %s %.10g", words.length ? " and " : "",
                           a->design->factors[leading[rule->terms[t].factor]].name,
                           rule->terms[t].above ? ">" : "<=", rule->terms[t].bound);
    ((const char **)bf_dataset_make(a->dataset, BF_VAR_RULE))[o] = bf_text_finish(&words, &a->dataset->arena);
    bf_dataset_set_estimate(a->dataset, BF_VAR_RULE_PRECISION, o, rule->precision);
    ((double *)bf_dataset_make(a->dataset, BF_VAR_RULE_SUPPORT))[o] = rule->support;
    ((double *)bf_dataset_make(a->dataset, BF_VAR_RULE_RECALL))[o] = rule->recall;
}

/* The rows are taken in a shuffled order, since a table may be sorted. */
static void find_rule(const analyser *a, int o, const int *leading, int count)
{
    const bf_series *series = &a->outputs->series[o];
    bf_arena arena = {0};
    double *factors[RULE_FACTORS], *output = BF_TAKE(&arena, double, RULE_ROWS);
    for (int k = 0; k < count; k++) factors[k] = BF_TAKE(&arena, double, RULE_ROWS);
    int rows = 0;
    for (int64_t i = 0; i < series->rows && rows < RULE_ROWS; i++) {
        const int64_t row = (int64_t)bf_permute(1, (uint64_t)series->rows, (uint64_t)i);
        if (isnan(output[rows] = bf_series_at(series, row))) continue;
        for (int k = 0; k < count; k++) factors[k][rows] = bf_design_value(a->design, row, leading[k]);
        rows++;
    }
    bf_rule rule;
    if (rows >= 100 && bf_rule_find(factors, count, output, rows, &rule)) store_rule(a, o, &rule, leading);
    bf_arena_free(&arena);
}

static void store_effects(const analyser *a, int o, const bf_effect *effects)
{
    const int factors = a->design->factor_count;
    bf_dataset *dataset = a->dataset;
    bool any_prcc = false;
    for (int j = 0; j < factors; j++) {
        const int at = o * factors + j;
        bf_dataset_set_estimate(dataset, BF_VAR_PRCC, at, effects[j].prcc);
        bf_dataset_set_estimate(dataset, BF_VAR_SOBOL_FIRST, at, effects[j].first);
        bf_dataset_set_estimate(dataset, BF_VAR_KS_DISTANCE, at, effects[j].ks);
        ((double *)bf_dataset_make(dataset, BF_VAR_PRCC_P_VALUE))[at] = effects[j].p_value;
        ((int8_t *)bf_dataset_make(dataset, BF_VAR_MONOTONE))[at] = (int8_t)effects[j].monotone;
        for (int b = 0; b < BF_RESPONSE_BINS; b++)
            bf_dataset_set_estimate(dataset, BF_VAR_RESPONSE, at * BF_RESPONSE_BINS + b,
                                    effects[j].response[b]);
        if (!effects[j].monotone)
            bf_add_note(
                dataset, o,
                "The response to %s is not monotone, so its PRCC misleads; go by the first-order index.",
                a->design->factors[j].name);
        any_prcc |= !isnan(effects[j].prcc.value);
    }
    if (!any_prcc)
        bf_add_note(dataset, o, "There is no PRCC: the ranks of some factors follow from those of others.");
    if (a->design->correlation)
        bf_add_note(
            dataset, o,
            "Factors are correlated, so a first-order index includes the effects of a factor's partners.");

    int leading[RULE_FACTORS];
    const int count = leading_factors(effects, factors, leading);
    if (!a->outputs->series[o].values) find_rule(a, o, leading, count);
    if (count < 2) return;
    memcpy((int32_t *)bf_dataset_make(dataset, BF_VAR_SURFACE_FACTOR) + 2 * o, leading, 2 * sizeof *leading);
    bf_given_surface(&a->ranked, &a->outputs->series[o], leading,
                     (double *)bf_dataset_make(dataset, BF_VAR_SURFACE) +
                         o * BF_RESPONSE_BINS * BF_RESPONSE_BINS);
}

static bool lack_the_same_rows(const bf_series *a, const bf_series *b)
{
    if (a->missing != b->missing) return false;
    for (int64_t row = 0; a->missing && row < a->rows; row++)
        if (isnan(bf_series_at(a, row)) && !isnan(bf_series_at(b, row))) return false;
    return true;
}

/* Outputs that lack the same rows share one pass. */
static void analyse_with_its_kin(const analyser *a, int first, bool *done)
{
    const bf_series *series = a->outputs->series, *group[OUTPUTS_A_PASS];
    int count = 0;
    for (int o = first; o < a->outputs->count && count < OUTPUTS_A_PASS; o++) {
        if (done[o] || !lack_the_same_rows(&series[first], &series[o])) continue;
        done[o] = true;
        group[count++] = &series[o];
    }
    bf_effect *effects = BF_NEW(bf_effect, count * a->design->factor_count);
    bf_given_analyse(&a->ranked, group, count, effects);
    for (int k = 0; k < count; k++)
        store_effects(a, (int)(group[k] - series), effects + k * a->design->factor_count);
    free(effects);
}

void bf_compute_given_indices(const bf_design *design, const bf_outputs *outputs, bf_dataset *dataset)
{
    bf_arena arena = {0};
    analyser a = {design,
                  BF_TAKE(&arena, double *, design->factor_count),
                  {design->rows, design->factor_count, read_ranks, &a},
                  outputs,
                  dataset};
    const int8_t *states = bf_dataset_get(dataset, BF_VAR_OUTPUT_STATUS);
    bool *done = BF_TAKE(&arena, bool, outputs->count), any = false;
    for (int o = 0; o < outputs->count; o++) any |= !(done[o] = states[o] != BF_ANALYSED);
    bf_dataset_set_size(dataset, "bin", BF_RESPONSE_BINS);
    bf_dataset_set_size(dataset, "other_bin", BF_RESPONSE_BINS);
    bf_dataset_set_size(dataset, "pair", 2);
    if (any)
        memset(bf_dataset_make(dataset, BF_VAR_MONOTONE), -1,
               (size_t)outputs->count * (size_t)design->factor_count);
    for (int k = 0; any && k < design->factor_count; k++) rank_factor(&a, k, &arena);
    for (int o = 0; o < outputs->count; o++)
        if (!done[o]) analyse_with_its_kin(&a, o, done);
    bf_arena_free(&arena);
}
