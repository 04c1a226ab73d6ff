#include "analysis/rule.h"
#include "statistics/methods.h"

typedef struct {
    const bf_draws *draws;
    const bf_leading *leading;
} fitter;

static void fit_rule(void *context, int64_t o, bf_record *record)
{
    const fitter *f = context;
    const bf_leading *leading = &f->leading[o];
    const bf_drawn drawn =
        bf_draws_load(f->draws, (int)o, BF_MOST_DRAWS, leading->factors, leading->count, &record->arena);
    double *factors[BF_LEADING_FACTORS];
    for (int k = 0; k < leading->count; k++) factors[k] = drawn.factors + k * drawn.rows;
    bf_rule rule = {0};
    const bool fitted = drawn.rows >= BF_FEWEST_DRAWS &&
                        bf_rule_find(factors, leading->count, drawn.output, drawn.rows, &rule);
    bf_record_add(record, &rule, fitted ? sizeof rule : 0);
}

static void store_rule(const bf_analysis *a, int o, const bf_rule *rule, const int *leading)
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

void bf_rules_compute(bf_analysis *a, const bf_draws *draws, const bf_leading *leading)
{
    const int count = a->study->output_count;
    fitter f = {draws, leading};
    if (!draws->pass) return;
    const bf_pass *fitted = bf_crew_run(a->crew, (bf_plan){.tasks = count, .run = fit_rule, .context = &f});
    for (int o = 0; o < count && bf_crew_leads(a->crew); o++) {
        int64_t found;
        const bf_rule *rule = bf_part_load((bf_part){fitted, 0}, o, sizeof *rule, &found, &a->arena);
        if (found) store_rule(a, o, rule, leading[o].factors);
    }
}
