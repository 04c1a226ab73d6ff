/* Morris (1991), with the mu* of Campolongo et al. (2007). */
#include "statistics/methods.h"

/* Of the elementary effects of one group. */
typedef struct {
    double count, sum, absolute, squares;
} effect_sums;

/* The group's last factor. `members` says how many it has. */
static int factor_of(const bf_design *design, int group, int *members)
{
    int factor = 0;
    *members = 0;
    for (int k = 0; k < design->factor_count; k++)
        if (design->factors[k].group == group) factor = k, ++*members;
    return factor;
}

static effect_sums sum_effects(const bf_design *design, int group, bf_range rows, const double *values)
{
    effect_sums s = {0};
    int members;
    const int factor = factor_of(design, group, &members);
    int64_t path = rows.first / design->bundle;
    for (const double *y = values; y < values + rows.count; y += design->bundle, path++) {
        if (!bf_all_finite(y, design->bundle)) continue;
        const int step = bf_morris_step(design, path, group);
        const double effect = (y[step + 1] - y[step]) / bf_morris_move(design, path, factor);
        s.count++, s.sum += effect, s.absolute += fabs(effect), s.squares += effect * effect;
    }
    return s;
}

static void add_slab(void *context, int64_t slab, bf_record *record)
{
    const bf_analysis *a = context;
    const bf_range rows = bf_slice(a->slabs, slab);
    double *values = BF_TAKE(&record->arena, double, rows.count);
    effect_sums *sums = BF_TAKE(&record->arena, effect_sums, a->design->groups.count);
    for (int o = 0; o < a->study->output_count; o++) {
        const int groups = a->outputs[o].state == BF_ANALYSED ? a->design->groups.count : 0;
        if (groups) bf_analysis_read(a, o, rows, values);
        for (int g = 0; g < groups; g++) sums[g] = sum_effects(a->design, g, rows, values);
        bf_record_add(record, sums, (size_t)groups * sizeof *sums);
    }
}

/* The interval of a mean, widened for few paths nearly as Student's t would. */
static bf_estimate mean_of(double sum, double squares, double n)
{
    const double variance = bf_max(0, squares - sum * sum / n) / (n - 1);
    return bf_estimate_from(sum / n, sqrt(variance / n) * (1 + 1.21 / (n - 1) + 1.8 / ((n - 1) * (n - 1))));
}

/* The factors of a group move in several directions at once, so a group has mu* alone. */
static void store(const effect_sums *s, bool lone_factor, int64_t at, bf_dataset *dataset)
{
    const double sum = lone_factor ? s->sum : NAN;
    bf_dataset_set_estimate(dataset, BF_VAR_MORRIS_MU_STAR, at, mean_of(s->absolute, s->squares, s->count));
    bf_dataset_set_estimate(dataset, BF_VAR_MORRIS_MU, at, mean_of(sum, s->squares, s->count));
    ((double *)bf_dataset_make(dataset, BF_VAR_MORRIS_SIGMA))[at] =
        sqrt(bf_max(0, s->squares - sum * sum / s->count) / (s->count - 1));
}

void bf_morris_indices_compute(bf_analysis *a)
{
    const bf_part total = bf_analysis_sum(a, add_slab, a, a->study->output_count);
    for (int o = 0; o < a->study->output_count && bf_crew_leads(a->crew); o++) {
        int64_t groups;
        const effect_sums *sums = bf_part_load(total, o, sizeof *sums, &groups, &a->arena);
        for (int g = 0, members; g < groups; g++) {
            factor_of(a->design, g, &members);
            store(&sums[g], members == 1, o * groups + g, a->dataset);
        }
    }
}
