#include "cli/cli.h"

#include "ensemble/sensitivity.h"
#include "statistics/indices.h"

#include <stdio.h>

enum { BRIEF_FACTORS = 5, LEADING_PAIRS = 8 };

typedef struct {
    double key; /* first, for bf_compare_doubles */
    int index;
} ranked;

/* By falling value, NaN last. */
static const ranked *rank_by(bf_printer *p, const double *values, int count)
{
    ranked *order = BF_TAKE(&p->arena, ranked, count);
    for (int k = 0; k < count; k++) order[k] = (ranked){isnan(values[k]) ? INFINITY : -values[k], k};
    qsort(order, (size_t)count, sizeof *order, bf_compare_doubles);
    return order;
}

static void print_factors(bf_printer *p, const bf_dataset *d, int o, bool brief)
{
    static const bf_var estimates[] = {BF_VAR_MORRIS_MU_STAR, BF_VAR_MORRIS_MU, BF_VAR_SOBOL_TOTAL,
                                       BF_VAR_SOBOL_FIRST,    BF_VAR_PRCC,      BF_VAR_KS_DISTANCE};
    static const bf_var plain[] = {BF_VAR_PRCC_P_VALUE, BF_VAR_MORRIS_SIGMA};
    const bf_names factors = bf_dataset_names(d, BF_VAR_FACTOR);
    const bf_var leading = bf_dataset_get(d, BF_VAR_MORRIS_MU_STAR) ? BF_VAR_MORRIS_MU_STAR
                           : bf_dataset_get(d, BF_VAR_SOBOL_TOTAL)  ? BF_VAR_SOBOL_TOTAL
                                                                    : BF_VAR_SOBOL_FIRST;
    const double *size = (const double *)bf_dataset_get(d, leading) + o * factors.count;
    const ranked *order = rank_by(p, size, factors.count);
    const int8_t *monotone = bf_dataset_get(d, BF_VAR_MONOTONE);
    bf_print_table(p, "factors",
                   brief && factors.count > BRIEF_FACTORS ? "Leading factors, with 95% intervals"
                                                          : "Factors, with 95% intervals");
    for (int k = 0; k < factors.count && (!brief || k < BRIEF_FACTORS); k++) {
        const int at = o * factors.count + order[k].index;
        bf_print_item(p);
        if (p->style == BF_AS_CSV) {
            bf_print_text(p, "output", bf_dataset_names(d, BF_VAR_OUTPUT).items[o]);
            bf_print_count(p, "missing", ((const int64_t *)bf_dataset_get(d, BF_VAR_OUTPUT_MISSING))[o]);
        }
        bf_print_text(p, "factor", factors.items[order[k].index]);
        bf_print_bar(p, bf_max(0, size[order[k].index]) / size[order[0].index]);
        for (int e = 0; e < BF_COUNT(estimates) - brief; e++)
            if (bf_dataset_get(d, estimates[e]))
                bf_print_estimate(p, bf_variables[estimates[e]].name,
                                  bf_dataset_estimate(d, estimates[e], at), false);
        for (int e = brief; e < BF_COUNT(plain); e++) {
            const double *values = bf_dataset_get(d, plain[e]);
            if (values)
                bf_print_number(p, bf_variables[plain[e]].name,
                                p->style == BF_AS_TEXT
                                    ? strtod(bf_format(&p->arena, "%.3g", values[at]), NULL)
                                    : values[at]);
        }
        if (monotone && p->style != BF_AS_TEXT) bf_print_flag(p, "monotone", monotone[at] != 0);
    }
    bf_print_close(p);
}

static void print_explained(bf_printer *p, const bf_dataset *d, int o)
{
    const double share = bf_dataset_value(d, BF_VAR_FIRST_ORDER_SHARE, o);
    if (isnan(share)) return;
    bf_print_line(p, "The first-order indices explain %.0f%% of the variance%s.",
                  100 * bf_max(0, bf_min(share, 1)), share < 0.5 ? ", so no factor decides it alone" : "");
    if (p->style == BF_AS_JSON) bf_print_number(p, "first_order_share", share);
}

static void print_pairs(bf_printer *p, const bf_dataset *d, int o)
{
    const bf_names factors = bf_dataset_names(d, BF_VAR_FACTOR);
    const int pairs = factors.count * factors.count;
    const double *second = bf_dataset_get(d, BF_VAR_SOBOL_SECOND);
    if (!second) return;
    const ranked *order = rank_by(p, second + o * pairs, pairs);
    bf_print_table(p, "pairs", "Leading pairs");
    for (int k = 0; k < pairs && (k < 2 * LEADING_PAIRS || p->style != BF_AS_TEXT); k++) {
        const int a = order[k].index / factors.count, b = order[k].index % factors.count;
        if (a >= b) continue;
        bf_print_item(p);
        bf_print_names(p, "factors", (bf_names){(const char *const[]){factors.items[a], factors.items[b]}, 2},
                       NULL);
        bf_print_estimate(p, "sobol_second",
                          bf_dataset_estimate(d, BF_VAR_SOBOL_SECOND, o * pairs + order[k].index), false);
    }
    bf_print_close(p);
}

static void print_settling(bf_printer *p, const bf_dataset *d, int o)
{
    const int64_t *samples = bf_dataset_get(d, BF_VAR_SETTLING_SAMPLES);
    const double *first = bf_dataset_get(d, BF_VAR_SOBOL_FIRST_SETTLING),
                 *total = bf_dataset_get(d, BF_VAR_SOBOL_TOTAL_SETTLING);
    const int steps = (int)bf_dataset_size(d, "settling"), factors = (int)bf_dataset_size(d, "factor");
    if (!samples || !first || !total) return;
    bf_print_table(p, "settling", "How the estimates settle");
    for (int k = 0; k + 1 < steps; k++) {
        const int then = (o * steps + k) * factors, last = (o * steps + steps - 1) * factors;
        double gap = 0;
        for (int j = 0; j < factors; j++)
            gap = bf_max(gap, bf_max(fabs(first[then + j] - first[last + j]),
                                     fabs(total[then + j] - total[last + j])));
        bf_print_item(p);
        bf_print_count(p, "base_samples", samples[k]);
        bf_print_number(p, "farthest_from_final", round(1e4 * gap) / 1e4);
    }
    bf_print_close(p);
}

static void print_rule(bf_printer *p, const bf_dataset *d, int o)
{
    const char *const *rules = bf_dataset_get(d, BF_VAR_RULE);
    if (!rules || !*rules[o]) return;
    const bf_estimate precision = bf_dataset_estimate(d, BF_VAR_RULE_PRECISION, o);
    const double support = ((const double *)bf_dataset_get(d, BF_VAR_RULE_SUPPORT))[o],
                 recall = ((const double *)bf_dataset_get(d, BF_VAR_RULE_RECALL))[o];
    bf_print_line(p,
                  "\n%s in %.0f%% [%.0f, %.0f] of held-out samples with %s\n  (%.0f%% of all samples, and "
                  "%.0f%% of those with that outcome).",
                  bf_dataset_names(d, BF_VAR_OUTPUT).items[o], 100 * precision.value, 100 * precision.low,
                  100 * precision.high, rules[o], 100 * support, 100 * recall);
    if (p->style != BF_AS_JSON) return;
    bf_print_text(p, "rule", rules[o]);
    bf_print_estimate(p, "rule_precision", precision, true);
    bf_print_number(p, "rule_support", support);
    bf_print_number(p, "rule_recall", recall);
}

static void print_notes(bf_printer *p, const char *output, const char *notes)
{
    char *rest = bf_format(&p->arena, "%s", notes);
    const char **lines = BF_TAKE(&p->arena, const char *, strlen(notes));
    int count = 0;
    while (*rest) lines[count++] = bf_next_line(&rest);
    if (p->style == BF_AS_JSON) bf_print_names(p, "notes", (bf_names){lines, count}, NULL);
    for (int k = 0; k < count; k++) {
        bf_print_line(p, "Note: %s", lines[k]);
        if (p->style == BF_AS_CSV) fprintf(stderr, "basinfate: %s: %s\n", output, lines[k]);
    }
}

void bf_print_indices(bf_printer *p, const bf_dataset *d, bool brief)
{
    const bf_names outputs = bf_dataset_names(d, BF_VAR_OUTPUT);
    const int8_t *states = bf_dataset_get(d, BF_VAR_OUTPUT_STATUS);
    const int64_t *missing = bf_dataset_get(d, BF_VAR_OUTPUT_MISSING),
                  *used = bf_dataset_get(d, BF_VAR_OUTPUT_USED);
    bf_print_line(p, "\nSensitivity");
    bf_print_blocks(p, "outputs");
    for (int o = 0; o < outputs.count && (!brief || o < BF_BRIEF_OUTPUTS); o++) {
        bf_print_item(p);
        bf_print_line(p, "%s: %lld samples used, %lld missing", outputs.items[o], (long long)used[o],
                      (long long)missing[o]);
        if (p->style == BF_AS_JSON) {
            bf_print_text(p, "output", outputs.items[o]);
            bf_print_text(p, "status",
                          bf_variables[BF_VAR_OUTPUT_STATUS].flags.items[states[o] % BF_OUTPUT_STATES]);
            bf_print_count(p, "used", used[o]);
            bf_print_count(p, "missing", missing[o]);
        }
        bf_print_law(p, d, o, brief);
        if (states[o] == BF_ANALYSED) print_factors(p, d, o, brief), print_explained(p, d, o);
        if (states[o] == BF_ANALYSED && !brief && p->style != BF_AS_CSV)
            print_pairs(p, d, o), print_settling(p, d, o);
        print_rule(p, d, o);
        print_notes(p, outputs.items[o], ((const char *const *)bf_dataset_get(d, BF_VAR_OUTPUT_NOTE))[o]);
    }
    bf_print_close(p);
    if (brief) bf_print_line(p, "\n'basinfate sensitivity' gives every output and factor.");
}

static bf_status check_supported(const bf_result *result, bf_names expressions, bf_error *err)
{
    const char *obstacle = result->shard.count > 1 ? "this is one shard; merge them first"
                                                   : bf_indices_obstacle(&result->study->samples);
    if (!obstacle && !expressions.count && !result->study->output_count)
        obstacle = "the study has no outputs; name one with --of";
    return obstacle ? bf_fail_at(err, ((bf_where){result->path, 0}),
                                 "no sensitivity analysis is possible: %s", obstacle)
                    : BF_OK;
}

static bf_status sensitivity(bf_arguments *arguments, bf_error *err)
{
    const bf_names expressions = arguments->options[BF_OF];
    const bool insists = bf_option_value(arguments, BF_ALLOW_MISSING) != NULL,
               anew = expressions.count || insists;
    bf_result result;
    bf_dataset fresh = {0};
    bf_status status = bf_result_open(arguments->operands.items[0], &result, err);
    if (!status) status = check_supported(&result, expressions, err);
    status = bf_team_agree(arguments->team, status, err);
    if (!status && insists) result.study->allow_missing = true;
    if (!status && anew) status = bf_sensitivity_of(arguments->team, &result, expressions, &fresh, err);
    if (!status && arguments->team.rank == 0) {
        bf_printer p;
        bf_print_begin(&p, bf_style_of(arguments));
        bf_print_text(&p, "design", bf_method_names[result.study->samples.method]);
        bf_print_indices(&p, anew ? &fresh : &result.dataset, false);
        status = bf_print_end(&p, err);
    }
    bf_dataset_free(&fresh);
    bf_result_close(&result);
    return status;
}

const bf_command bf_sensitivity_command = {
    "sensitivity",
    "RESULT.nc",
    "Rank the factors that decide each output.\nA new output is analysed from the stored variables, with no "
    "new integration,\nalone or under mpirun.",
    "  basinfate sensitivity result.nc\n  basinfate sensitivity result.nc --of 'mean(z)*b' --csv\n",
    1,
    1,
    1 << BF_OF | 1 << BF_ALLOW_MISSING | 1 << BF_JSON | 1 << BF_CSV,
    sensitivity,
    BF_ON_ANY_RANKS};
