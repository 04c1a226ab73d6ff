#include "statistics/costs.h"

#include "analysis/effect.h"
#include "analysis/laws/power_law.h"
#include "statistics/attractor_list.h"
#include "statistics/evaluator.h"
#include "statistics/indices.h"
#include "statistics/methods.h"
#include "statistics/tiles.h"

enum { MEMBERS_SEEN = 4096 };

struct bf_trait_finder {
    const bf_study *study;
    bf_arena arena;
    bf_attractor_format format;
    bf_attractor_list list;
    bf_text attractors; /* one for each member that has one */
    bf_evaluator evaluator;
    int64_t members, decided;
    double *least, *greatest; /* by output */
    bool *graded;
};

bf_trait_finder *bf_trait_finder_create(const bf_layout *layout)
{
    const int count = layout->study->output_count;
    bf_trait_finder *f = BF_NEW(bf_trait_finder, 1);
    f->study = layout->study;
    f->format = bf_attractor_format_of(layout);
    f->list = bf_attractor_list_make(&f->format, &f->arena);
    f->evaluator = bf_evaluator_of_outputs(layout, &f->arena);
    bf_fill(f->least = BF_TAKE(&f->arena, double, count), NAN, count);
    bf_fill(f->greatest = BF_TAKE(&f->arena, double, count), NAN, count);
    f->graded = BF_TAKE(&f->arena, bool, count);
    return f;
}

void bf_trait_finder_add(bf_trait_finder *f, const bf_block *block)
{
    for (int64_t member = block->members.first;
         member < bf_range_end(block->members) && f->members < MEMBERS_SEEN; member++) {
        f->members++;
        bf_evaluator_run(&f->evaluator, block, member, 0);
        for (int o = 0; o < f->study->output_count; o++) {
            const double value = f->evaluator.values[f->study->outputs[o].node];
            f->least[o] = fmin(f->least[o], value);
            f->greatest[o] = fmax(f->greatest[o], value);
            f->graded[o] |= isfinite(value) && value != 0 && value != 1;
        }
        f->list.count = 0;
        if (!bf_study_lists_attractors(f->study) || bf_attractor_list_add_member(&f->list, block, member) < 0)
            continue;
        bf_text_append(&f->attractors, f->list.items, f->format.size);
        f->decided++;
    }
}

static int by_sample(const void *a, const void *b)
{
    const int64_t x = ((const bf_attractor *)a)->sample, y = ((const bf_attractor *)b)->sample;
    return (x > y) - (x < y);
}

static double attractors_a_sample(bf_trait_finder *f)
{
    double samples = 0, attractors = 0;
    if (!f->decided) return 0;
    qsort(f->attractors.data, (size_t)f->decided, f->format.size, by_sample);
    for (int64_t k = 0, sample = -1; k < f->decided; k++) {
        const bf_attractor *a = bf_attractor_at(&f->format, f->attractors.data, k);
        if (a->sample != sample) f->list.count = 0, samples++, sample = a->sample;
        const int before = f->list.count;
        if (before < f->study->starts.rows) bf_attractor_list_add(&f->list, a);
        attractors += f->list.count - before;
    }
    return attractors / samples * (double)f->decided / (double)f->members;
}

bf_traits bf_trait_finder_finish(bf_trait_finder *f)
{
    bf_traits traits = {attractors_a_sample(f), 0, 0};
    for (int o = 0; o < f->study->output_count; o++) {
        /* A mean over starts is graded once they end differently. */
        const bool graded = f->graded[o] || traits.attractors > 1;
        if (f->least[o] < f->greatest[o]) ++*(graded ? &traits.graded_outputs : &traits.binary_outputs);
    }
    free(f->attractors.data);
    bf_arena_free(&f->arena);
    free(f);
    return traits;
}

/* Seconds, from the `analysis` and `scaling` benchmarks. */
static const double to_count = 1e-7, to_match = 2e-7, to_list = 1e-6, to_rank = 4e-7, to_bin_a_factor = 3e-8,
                    to_fit_a_factor = 1.5e-6;

static void add_attractors(const bf_layout *layout, bf_traits traits, bf_statistics_costs *c)
{
    const bf_study *study = layout->study;
    const double members = (double)study->members, samples = (double)study->samples.rows,
                 attractors = traits.attractors * samples, size = (double)bf_attractor_format_of(layout).size;
    const bf_tiles tiles = bf_tiles_of((bf_range){0, study->samples.rows}, study->starts.rows);
    bf_dataset shape = {0};
    bf_dataset_set_size(&shape, "state", study->model->states);
    bf_dataset_set_size(&shape, "mode", study->model->states);
    BF_EACH (const bf_variable, v, bf_variables, BF_VARIABLES) {
        const double rows = bf_variable_scope(v) == BF_PER_ATTRACTOR ? attractors
                            : study->starts.method == BF_GRID        ? samples
                                                                     : 0;
        if (v->origin == BF_FROM_ATTRACTORS)
            c->file_bytes += rows * (double)bf_dataset_width(&shape, v) * (double)bf_type_size(v->type);
    }
    bf_dataset_free(&shape);
    /* Each tile's list and labels, and the same again once they are merged. */
    c->record_bytes += 2 * (attractors * size + members * sizeof(bf_label)) + samples * sizeof(int64_t);
    c->memory_bytes += 6 * traits.attractors * size * (double)bf_tile_samples(&tiles, 0).count;
    c->seconds += members * to_match + attractors * to_list;
}

static void add_ranking(const bf_design *design, int columns, bf_statistics_costs *c)
{
    c->record_bytes += (double)design->rows * columns * BF_RANKING_BYTES;
    c->seconds += (double)design->rows * columns * to_rank;
    if (columns)
        c->memory_bytes = bf_max(c->memory_bytes, (double)bf_slice(bf_slabs_of(design->rows, 1), 0).count *
                                                      4 * BF_RANKING_BYTES);
}

static void add_given_indices(const bf_design *design, bf_traits traits, bf_statistics_costs *c)
{
    const double slabs = (double)bf_slice_count(bf_slabs_of(design->rows, 1)),
                 outputs = traits.binary_outputs + traits.graded_outputs,
                 bins = (double)design->factor_count * BF_FINE_BINS * sizeof(bf_bin);
    add_ranking(design, traits.graded_outputs + (design->method == BF_TABLE ? design->factor_count : 0), c);
    /* Folding the slabs' sums, eight at a time, adds a seventh. */
    c->record_bytes += (slabs + ceil(slabs / 7)) * outputs * bins;
    c->file_bytes +=
        outputs * BF_RESPONSE_BINS * (3 * design->factor_count + BF_RESPONSE_BINS) * sizeof(double);
    c->memory_bytes += 4 * bf_min(outputs, BF_OUTPUTS_A_PASS) * bins;
    c->seconds += (double)design->rows * design->factor_count * (1 + outputs / 4) * to_bin_a_factor;
}

static void add_laws(const bf_study *study, bf_traits traits, bf_statistics_costs *c)
{
    const double draws = traits.binary_outputs * bf_min(BF_MOST_DRAWS, (double)study->samples.rows);
    c->record_bytes += draws * 2 * sizeof(double);
    if (!study->seeks_laws || !traits.binary_outputs || study->samples.rows < BF_FEWEST_DRAWS) return;
    c->file_bytes += (double)study->output_count * BF_LAW_POINTS * (2 * sizeof(double) + 1);
    c->seconds += draws * bf_min(study->samples.factor_count, BF_LAW_FACTORS) * to_fit_a_factor;
}

bf_statistics_costs bf_statistics_costs_of(const bf_layout *layout, bf_traits traits)
{
    const bf_study *study = layout->study;
    const bf_design *design = &study->samples;
    bf_statistics_costs c = {.seconds = (double)study->members * to_count};
    /* A value takes one byte, and seven more if its output is graded. */
    c.record_bytes = (double)design->rows * (study->output_count + 7 * traits.graded_outputs);
    if (bf_study_lists_attractors(study)) add_attractors(layout, traits, &c);
    if (!bf_indices_obstacle(design) && design->bundle == 1) add_given_indices(design, traits, &c);
    if (!bf_indices_obstacle(design) && design->method != BF_MORRIS) add_laws(study, traits, &c);
    add_ranking(design, design->correlated.count, &c);
    add_ranking(&study->starts, study->starts.correlated.count, &c);
    return c;
}
