#include "analysis/saltelli.h"
#include "statistics/methods.h"

enum { FEWEST_AT_A_CHECKPOINT = 16 };

typedef struct {
    const bf_analysis *analysis;
    bf_saltelli saltelli;
} summer;

static void add_slab(void *context, int64_t slab, bf_record *record)
{
    const summer *s = context;
    const bf_analysis *a = s->analysis;
    const bf_range rows = bf_slice(a->slabs, slab);
    double *values = BF_TAKE(&record->arena, double, rows.count),
           *sums = BF_TAKE(&record->arena, double, bf_saltelli_size(&s->saltelli));
    for (int o = 0; o < a->study->output_count; o++) {
        const size_t size = a->outputs[o].state == BF_ANALYSED ? bf_saltelli_size(&s->saltelli) : 0;
        bf_fill(sums, 0, (int64_t)size);
        if (size) bf_analysis_read(a, o, rows, values);
        if (size) bf_saltelli_add(&s->saltelli, a->outputs[o].moments, rows, values, sums);
        bf_record_add(record, sums, size * sizeof *sums);
    }
}

static void store(const bf_saltelli *s, int o, double *sums, bf_dataset *dataset)
{
    const int groups = s->groups, then = o * s->checkpoints * groups;
    bf_estimate *estimates = BF_NEW(bf_estimate, (2 + groups) * groups);
    bf_sobol_indices indices = {estimates, estimates + groups, estimates + 2 * groups,
                                (double *)bf_dataset_make(dataset, BF_VAR_SOBOL_FIRST_SETTLING) + then,
                                (double *)bf_dataset_make(dataset, BF_VAR_SOBOL_TOTAL_SETTLING) + then};
    bf_saltelli_finish(s, sums, &indices);
    for (int j = 0; j < groups; j++) {
        bf_dataset_set_estimate(dataset, BF_VAR_SOBOL_FIRST, o * groups + j, indices.first[j]);
        bf_dataset_set_estimate(dataset, BF_VAR_SOBOL_TOTAL, o * groups + j, indices.total[j]);
        for (int k = 0; s->second_order && k < groups; k++)
            bf_dataset_set_estimate(dataset, BF_VAR_SOBOL_SECOND, (o * groups + j) * groups + k,
                                    indices.second[j * groups + k]);
    }
    free(estimates);
}

void bf_sobol_indices_compute(bf_analysis *a)
{
    const bf_design *design = a->design;
    int checkpoints = 1;
    while (design->samples >> checkpoints >= FEWEST_AT_A_CHECKPOINT) checkpoints++;
    bf_dataset_set_size(a->dataset, "settling", checkpoints);
    int64_t *samples = bf_dataset_make(a->dataset, BF_VAR_SETTLING_SAMPLES);
    for (int k = 0; k < checkpoints; k++) samples[k] = design->samples >> (checkpoints - 1 - k);
    if (design->second_order) bf_dataset_set_names(a->dataset, BF_VAR_OTHER_FACTOR, design->groups);

    summer s = {a, {design->groups.count, design->second_order, checkpoints, samples}};
    const bf_part total = bf_analysis_sum(a, add_slab, &s, a->study->output_count);
    for (int o = 0; o < a->study->output_count && bf_crew_leads(a->crew); o++) {
        int64_t count;
        double *sums = bf_part_load(total, o, sizeof *sums, &count, &a->arena);
        if (count) store(&s.saltelli, o, sums, a->dataset);
    }
    if (!a->study->seeks_laws) return;
    const bf_draws draws = bf_draw_samples(a);
    bf_laws_compute(a, &draws);
}
