/* Indices, response curves and surfaces for a Latin hypercube or a table. */
#include "analysis/given.h"
#include "statistics/methods.h"

enum { STRETCH = 2048 };

typedef struct {
    bf_analysis *analysis;
    bf_ranking of_factors; /* of a table; the strata of a hypercube are its ranks */
    bf_ranking of_outputs; /* those that are not binary */
    int *ranked, *column;  /* the output in each column of that, and the reverse */
    bf_leading *leading;   /* by output */

    /* The outputs of one pass, which lack the same rows: */
    int kin[BF_OUTPUTS_A_PASS];
    bf_moments moments[BF_OUTPUTS_A_PASS];
    bf_given given;
    bf_part gaps; /* by factor */
} analyser;

static void read_factor(void *context, int factor, bf_range rows, double *values)
{
    const bf_design *design = ((const analyser *)context)->analysis->design;
    for (int64_t k = 0; k < rows.count; k++) values[k] = bf_design_value(design, rows.first + k, factor);
}

static void read_output(void *context, int column, bf_range rows, double *values)
{
    const analyser *g = context;
    bf_analysis_read(g->analysis, g->ranked[column], rows, values);
}

static void read_ranks(const analyser *g, int factor, bf_range rows, double *ranks)
{
    if (g->of_factors.columns) bf_ranking_read(&g->of_factors, factor, rows, ranks);
    for (int64_t k = 0; !g->of_factors.columns && k < rows.count; k++)
        ranks[k] = (double)bf_lhs_stratum(g->analysis->design, rows.first + k, factor);
}

/* For each factor and bin, the sum of a table's values and their count. */
static void add_to_middles(void *context, int64_t slab, bf_record *record)
{
    const bf_analysis *a = ((const analyser *)context)->analysis;
    const bf_range rows = bf_slice(a->slabs, slab);
    const int size = 2 * BF_RESPONSE_BINS * a->design->factor_count;
    double *ranks = BF_TAKE(&record->arena, double, rows.count),
           *sums = BF_TAKE(&record->arena, double, size);
    for (int j = 0; j < a->design->factor_count; j++) {
        read_ranks(context, j, rows, ranks);
        for (int64_t k = 0; k < rows.count; k++) {
            double *bin =
                sums + 2 * (j * BF_RESPONSE_BINS + bf_rank_bin(ranks[k], a->design->rows, BF_RESPONSE_BINS));
            bin[0] += bf_design_value(a->design, rows.first + k, j);
            bin[1]++;
        }
    }
    bf_record_add(record, sums, (size_t)size * sizeof *sums);
}

/* Also records the middle of each bin. */
static void rank_factors(analyser *g)
{
    bf_analysis *a = g->analysis;
    const int factors = a->design->factor_count;
    double *middles = bf_dataset_make(a->dataset, BF_VAR_RESPONSE_FACTOR_VALUE), bin[2];
    if (a->design->method == BF_LHS) {
        for (int k = 0; k < factors * BF_RESPONSE_BINS; k++)
            middles[k] = bf_quantile(&a->design->factors[k / BF_RESPONSE_BINS].distribution,
                                     (k % BF_RESPONSE_BINS + 0.5) / BF_RESPONSE_BINS);
        return;
    }
    g->of_factors = bf_rank_columns(a->crew, &(bf_columns){a->slabs, factors, false, read_factor, g});
    const bf_part total = bf_analysis_sum(a, add_to_middles, g, 1);
    for (int k = 0; k < factors * BF_RESPONSE_BINS && bf_crew_leads(a->crew); k++) {
        bf_part_read(total, 0, (bf_range){k, 1}, sizeof bin, bin);
        middles[k] = bin[1] ? bin[0] / bin[1] : NAN;
    }
}

static void rank_outputs(analyser *g)
{
    bf_analysis *a = g->analysis;
    int count = 0;
    g->ranked = BF_TAKE(&a->arena, int, a->study->output_count);
    g->column = BF_TAKE(&a->arena, int, a->study->output_count);
    for (int o = 0; o < a->study->output_count; o++)
        if (a->outputs[o].state == BF_ANALYSED && !a->outputs[o].moments.binary)
            g->ranked[g->column[o] = count++] = o;
    if (count)
        g->of_outputs = bf_rank_columns(a->crew, &(bf_columns){a->slabs, count, false, read_output, g});
}

static double gap_width(const analyser *g)
{
    return bf_gap_width(g->given.rows, g->analysis->outputs[g->kin[0]].missing, g->of_factors.columns > 0);
}

static void find_gaps(void *context, int64_t slab, bf_record *record)
{
    const analyser *g = context;
    const bf_range rows = bf_slice(g->analysis->slabs, slab);
    double *values = BF_TAKE(&record->arena, double, rows.count), rank;
    bf_analysis_read(g->analysis, g->kin[0], rows, values);
    for (int j = 0; j < g->given.factors; j++) {
        bf_text list = {0};
        for (int64_t k = 0; k < rows.count; k++) {
            if (!isnan(values[k])) continue;
            read_ranks(g, j, (bf_range){rows.first + k, 1}, &rank);
            bf_gaps_add(&list, rank, gap_width(g));
        }
        bf_gaps_tidy(&list);
        bf_record_add(record, list.data, list.length);
        free(list.data);
    }
}

static void merge_gaps(const void *context, bf_text *sum, const bf_text *next)
{
    (void)context;
    bf_text_append(sum, next->data, next->length);
    bf_gaps_tidy(sum);
}

static const bf_gaps *load_gaps(const analyser *g, bf_arena *arena)
{
    bf_gaps *gaps = BF_TAKE(arena, bf_gaps, g->given.factors);
    for (int j = 0; j < g->given.factors; j++) {
        int64_t count;
        bf_gap *items = bf_part_load(g->gaps, j, sizeof *items, &count, arena);
        gaps[j] = bf_gaps_finish(items, count, gap_width(g));
    }
    return gaps;
}

static void add_slab(void *context, int64_t slab, bf_record *record)
{
    const analyser *g = context;
    bf_given given = g->given;
    const bf_slices stretches = {bf_slice(g->analysis->slabs, slab), STRETCH};
    double *ranks = BF_TAKE(&record->arena, double, (given.factors + given.outputs) * STRETCH),
           *values = BF_TAKE(&record->arena, double, given.outputs *STRETCH),
           *sums = BF_TAKE(&record->arena, double, bf_given_size(&given));
    if (g->gaps.pass) given.gaps = load_gaps(g, &record->arena);
    for (int64_t k = 0; k < bf_slice_count(stretches); k++) {
        const bf_range rows = bf_slice(stretches, k);
        for (int j = 0; j < given.factors; j++) read_ranks(g, j, rows, ranks + j * rows.count);
        for (int o = 0; o < given.outputs; o++) {
            bf_analysis_read(g->analysis, g->kin[o], rows, values + o * rows.count);
            if (!g->moments[o].binary)
                bf_ranking_read(&g->of_outputs, g->column[g->kin[o]], rows,
                                ranks + (given.factors + o) * rows.count);
        }
        bf_given_add(&given, (int)rows.count, ranks, values, sums);
    }
    bf_record_add(record, sums, bf_given_size(&given) * sizeof *sums);
}

static bf_leading leading_factors(const bf_effect *effects, int factors)
{
    bf_leading leading = {0};
    for (; leading.count < BF_LEADING_FACTORS && leading.count < factors; leading.count++) {
        int best = -1;
        for (int j = 0; j < factors; j++) {
            bool taken = false;
            for (int k = 0; k < leading.count; k++) taken |= leading.factors[k] == j;
            if (!taken && (best < 0 || effects[j].first.value > effects[best].first.value)) best = j;
        }
        leading.factors[leading.count] = best;
    }
    return leading;
}

static void store_effects(const bf_analysis *a, int o, const bf_effect *effects)
{
    const int factors = a->design->factor_count;
    bf_dataset *dataset = a->dataset;
    bool any_prcc = false, any_masked = false;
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
        any_masked |= effects[j].masked;
    }
    if (any_masked)
        bf_add_note(
            dataset, o,
            "The leading factors fix the output's ranks so closely that a weak factor's PRCC may lie beyond "
            "its interval.");
    if (!any_prcc)
        bf_add_note(dataset, o, "There is no PRCC: the ranks of some factors follow from those of others.");
    if (a->design->correlation)
        bf_add_note(
            dataset, o,
            "Factors are correlated, so a first-order index includes the effects of a factor's partners.");
}

static void analyse_with_its_kin(analyser *g, int first, bool *done)
{
    bf_analysis *a = g->analysis;
    const int factors = a->design->factor_count;
    int count = 0;
    for (int o = first; o < a->study->output_count && count < BF_OUTPUTS_A_PASS; o++) {
        if (done[o] || a->outputs[o].pattern != a->outputs[first].pattern) continue;
        done[o] = true;
        g->moments[count] = a->outputs[o].moments;
        g->kin[count++] = o;
    }
    g->given = (bf_given){a->design->rows, factors, count, g->moments, NULL};
    g->gaps = (bf_part){0};
    if (a->outputs[first].missing) {
        const bf_pass *found = bf_crew_run(
            a->crew, (bf_plan){.tasks = bf_slice_count(a->slabs), .run = find_gaps, .context = g});
        g->gaps = bf_crew_fold(a->crew, (bf_part){found, 0}, factors, merge_gaps, NULL);
    }
    const bf_part total = bf_analysis_sum(a, add_slab, g, 1);
    if (!bf_crew_leads(a->crew)) return;
    bf_arena arena = {0};
    int64_t size;
    const double *sums = bf_part_load(total, 0, sizeof *sums, &size, &arena);
    bf_effect *effects = BF_TAKE(&arena, bf_effect, count * factors);
    if (size) bf_given_finish(&g->given, sums, effects);
    for (int k = 0; size && k < count; k++) {
        store_effects(a, g->kin[k], effects + k * factors);
        g->leading[g->kin[k]] = leading_factors(effects + k * factors, factors);
    }
    bf_arena_free(&arena);
}

static void add_to_surfaces(void *context, int64_t slab, bf_record *record)
{
    const analyser *g = context;
    const bf_analysis *a = g->analysis;
    const bf_range rows = bf_slice(a->slabs, slab);
    double *values = BF_TAKE(&record->arena, double, 3 * rows.count), *first = values + rows.count,
           *second = first + rows.count;
    for (int o = 0; o < a->study->output_count; o++) {
        bf_surface_sums sums = {0};
        const bool wanted = g->leading[o].count >= 2;
        if (wanted) {
            bf_analysis_read(a, o, rows, values);
            read_ranks(g, g->leading[o].factors[0], rows, first);
            read_ranks(g, g->leading[o].factors[1], rows, second);
            for (int64_t k = 0; k < rows.count; k++)
                bf_surface_add(a->design->rows, first[k], second[k], values[k], &sums);
        }
        bf_record_add(record, &sums, wanted ? sizeof sums : 0);
    }
}

static void compute_surfaces(analyser *g)
{
    bf_analysis *a = g->analysis;
    const bf_part total = bf_analysis_sum(a, add_to_surfaces, g, a->study->output_count);
    for (int o = 0; o < a->study->output_count && bf_crew_leads(a->crew); o++) {
        bf_surface_sums sums;
        if (g->leading[o].count < 2) continue;
        bf_part_read(total, o, (bf_range){0, 1}, sizeof sums, &sums);
        memcpy((int32_t *)bf_dataset_make(a->dataset, BF_VAR_SURFACE_FACTOR) + 2 * o, g->leading[o].factors,
               2 * sizeof(int32_t));
        bf_surface_finish(a->design->rows, &sums,
                          (double *)bf_dataset_make(a->dataset, BF_VAR_SURFACE) + o * BF_SURFACE_CELLS);
    }
}

void bf_given_indices_compute(bf_analysis *a)
{
    const int count = a->study->output_count;
    analyser g = {.analysis = a, .leading = BF_TAKE(&a->arena, bf_leading, count)};
    bool *done = BF_TAKE(&a->arena, bool, count), any = false;
    for (int o = 0; o < count; o++) any |= !(done[o] = a->outputs[o].state != BF_ANALYSED);
    if (!any) return;
    bf_dataset_set_size(a->dataset, "bin", BF_RESPONSE_BINS);
    bf_dataset_set_size(a->dataset, "other_bin", BF_RESPONSE_BINS);
    bf_dataset_set_size(a->dataset, "pair", 2);
    memset(bf_dataset_make(a->dataset, BF_VAR_MONOTONE), -1, (size_t)count * (size_t)a->design->factor_count);
    rank_factors(&g);
    rank_outputs(&g);
    for (int o = 0; o < count; o++)
        if (!done[o]) analyse_with_its_kin(&g, o, done);
    bf_crew_share(a->crew, g.leading, (size_t)count * sizeof *g.leading);
    compute_surfaces(&g);
    const bf_draws draws = bf_draw_samples(a);
    bf_rules_compute(a, &draws, g.leading);
    bf_laws_compute(a, &draws);
}
