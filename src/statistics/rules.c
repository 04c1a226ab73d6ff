/* A rule is fitted to, and scored on, a limited number of rows. They are taken in a shuffled order, since a
 * table may be sorted. */
#include "analysis/rule.h"
#include "design/random.h"
#include "statistics/methods.h"

enum { MOST_ROWS = 20000, FEWEST_ROWS = 100, ROWS_A_TASK = 512 };

typedef struct {
    double output, factors[BF_LEADING_FACTORS];
} drawn_row;

typedef struct {
    const bf_analysis *analysis;
    const bf_leading *leading;
    bf_slices draws;
    const bf_pass *drawn; /* a part an output */
} fitter;

static bool wants_rule(const fitter *f, int o)
{
    return f->leading[o].count && f->analysis->outputs[o].moments.binary;
}

/* So many that enough of them almost surely have the output. */
static int64_t draws_for(const bf_analysis *a, int o)
{
    const double rows = (double)a->design->rows, missing = (double)a->outputs[o].missing / rows;
    return (int64_t)bf_min(rows, ceil((MOST_ROWS + 6 * sqrt(MOST_ROWS * missing)) / (1 - missing)));
}

static void draw_rows(void *context, int64_t task, bf_record *record)
{
    const fitter *f = context;
    const bf_analysis *a = f->analysis;
    drawn_row *rows = BF_TAKE(&record->arena, drawn_row, f->draws.size);
    for (int o = 0; o < a->study->output_count; o++) {
        const bf_range draws =
            bf_range_overlap(bf_slice(f->draws, task), (bf_range){0, wants_rule(f, o) ? draws_for(a, o) : 0});
        size_t count = 0;
        for (int64_t i = draws.first; i < bf_range_end(draws); i++) {
            const int64_t row = (int64_t)bf_permute(1, (uint64_t)a->design->rows, (uint64_t)i);
            bf_analysis_read(a, o, (bf_range){row, 1}, &rows[count].output);
            if (isnan(rows[count].output)) continue;
            for (int k = 0; k < f->leading[o].count; k++)
                rows[count].factors[k] = bf_design_value(a->design, row, f->leading[o].factors[k]);
            count++;
        }
        bf_record_add(record, rows, count * sizeof *rows);
    }
}

static void fit_rule(void *context, int64_t o, bf_record *record)
{
    const fitter *f = context;
    const int count = wants_rule(f, (int)o) ? f->leading[o].count : 0;
    double *factors[BF_LEADING_FACTORS], *output = BF_TAKE(&record->arena, double, MOST_ROWS);
    for (int k = 0; k < count; k++) factors[k] = BF_TAKE(&record->arena, double, MOST_ROWS);
    int rows = 0;
    for (int64_t task = 0, found; count && task < bf_slice_count(f->draws); task++) {
        const drawn_row *drawn =
            bf_part_load((bf_part){f->drawn, o}, task, sizeof *drawn, &found, &record->arena);
        for (int64_t i = 0; i < found && rows < MOST_ROWS; i++, rows++) {
            output[rows] = drawn[i].output;
            for (int k = 0; k < count; k++) factors[k][rows] = drawn[i].factors[k];
        }
    }
    bf_rule rule = {0};
    const bool fitted = rows >= FEWEST_ROWS && bf_rule_find(factors, count, output, rows, &rule);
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

void bf_rules_compute(bf_analysis *a, const bf_leading *leading)
{
    const int count = a->study->output_count;
    fitter f = {a, leading, {{0, 0}, ROWS_A_TASK}, NULL};
    for (int o = 0; o < count; o++)
        if (wants_rule(&f, o) && draws_for(a, o) > f.draws.whole.count) f.draws.whole.count = draws_for(a, o);
    if (!f.draws.whole.count) return;
    f.drawn =
        bf_crew_run(a->crew, (bf_plan){.tasks = bf_slice_count(f.draws), .run = draw_rows, .context = &f});
    const bf_pass *fitted = bf_crew_run(a->crew, (bf_plan){.tasks = count, .run = fit_rule, .context = &f});
    for (int o = 0; o < count && bf_crew_leads(a->crew); o++) {
        int64_t found;
        const bf_rule *rule = bf_part_load((bf_part){fitted, 0}, o, sizeof *rule, &found, &a->arena);
        if (found) store_rule(a, o, rule, leading[o].factors);
    }
}
