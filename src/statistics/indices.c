#include "statistics/indices.h"

#include "statistics/methods.h"

/* The two indices of each method are in the file, NaN where an output has none, so that scripts can rely on
 * the design alone. */
static const struct {
    void (*compute)(bf_analysis *analysis);
    bf_var indices[2];
} methods[BF_METHODS] = {
    [BF_LHS] = {bf_given_indices_compute, {BF_VAR_SOBOL_FIRST, BF_VAR_PRCC}},
    [BF_TABLE] = {bf_given_indices_compute, {BF_VAR_SOBOL_FIRST, BF_VAR_PRCC}},
    [BF_SOBOL] = {bf_sobol_indices_compute, {BF_VAR_SOBOL_FIRST, BF_VAR_SOBOL_TOTAL}},
    [BF_MORRIS] = {bf_morris_indices_compute, {BF_VAR_MORRIS_MU_STAR, BF_VAR_MORRIS_MU}},
};

const char *bf_indices_obstacle(const bf_design *design)
{
    if (design->factor_count == 0) return "the study varies nothing under 'design'";
    return design->method == BF_GRID ? "a grid is no random sample; use method lhs, sobol, morris or table"
                                     : NULL;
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

/* The first-order indices of correlated factors overlap, so their sum means nothing. */
static void sum_first_order(const bf_design *design, int o, bf_dataset *dataset)
{
    double sum = 0;
    if (design->method == BF_MORRIS || design->correlation) return;
    for (int k = 0; k < design->groups.count; k++)
        sum += bf_dataset_value(dataset, BF_VAR_SOBOL_FIRST, o * design->groups.count + k);
    ((double *)bf_dataset_make(dataset, BF_VAR_FIRST_ORDER_SHARE))[o] = sum;
}

void bf_indices_compute(bf_crew *crew, const bf_study *study, const bf_output_values *recorded, bf_part noise,
                        bf_dataset *dataset)
{
    const bf_design *design = &study->samples;
    bf_analysis a = {crew, study,   design, recorded, bf_slabs_of(design->rows, design->bundle),
                     NULL, dataset, {0}};
    bf_dataset_make(dataset, BF_VAR_OUTPUT_NOTE);
    for (int k = 0; k < 2; k++)
        bf_dataset_set_estimate(dataset, methods[design->method].indices[k], 0, (bf_estimate){NAN, NAN, NAN});
    bf_screen_outputs(&a, noise);
    if (!bf_crew_status(crew, NULL)) methods[design->method].compute(&a);
    for (int o = 0; o < study->output_count && bf_crew_leads(crew); o++)
        if (a.outputs[o].state == BF_ANALYSED)
            advise_on_samples(design, o, dataset), sum_first_order(design, o, dataset);
    bf_arena_free(&a.arena);
}
