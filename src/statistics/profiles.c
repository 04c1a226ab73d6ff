/* For a model with indices, whose species are too many to list: abundance by rank, and survival by a quantity
 * such as the trophic level. Both are over the members that have a verdict. */
#include "model/arrays/values.h"
#include "statistics/topic.h"

#include <stdlib.h>

/* The classes of a quantity hold about equal shares of the species of the first few samples, unless those
 * have so few values that each can be a class. */
enum { CLASSES = 12, EVEN_CLASSES = 8, FIRST_SAMPLES = 16 };

typedef struct {
    double species, survivors, lowest, highest;
} class_sums;

/* The one part is the members with mean densities, the sum of those by rank, and then the classes. */
static size_t size_of(const bf_study *study)
{
    return (size_t)(1 + study->model->species) * sizeof(double) +
           (size_t)study->grouping_count * CLASSES * sizeof(class_sums);
}

static class_sums *classes_in(const bf_study *study, const void *sums)
{
    return (class_sums *)((double *)sums + 1 + study->model->species);
}

static int64_t parts(const bf_survey *s)
{
    return bf_has_indices(s->study->model) && s->study->model->species;
}

typedef struct {
    const bf_study *study;
    double *sums, *inputs;
    double *tops; /* by grouping and class: the greatest value that it takes */
} profiler;

static void choose_classes(const profiler *p, const bf_grouping *grouping, double *tops)
{
    const bf_study *study = p->study;
    const int64_t size = study->arrays->items[grouping->array]->size,
                  samples = (int64_t)bf_min(FIRST_SAMPLES, (double)study->samples.rows);
    double *values = BF_NEW(double, samples *size);
    int count = 0, distinct = 0, classes = 0;
    for (int64_t k = 0; k < samples; k++) {
        bf_study_sample(study, k * (study->samples.rows / samples), p->inputs);
        const double *entries = bf_array_values(study->arrays, grouping->array, p->inputs);
        BF_EACH (const double, value, entries, size)
            if (!isnan(*value)) values[count++] = *value;
    }
    qsort(values, (size_t)count, sizeof *values, bf_compare_doubles);
    for (int k = 0; k < count; k++) distinct += !k || values[k] > values[k - 1];
    bf_fill(tops, INFINITY, CLASSES);
    for (int k = 1, share = 1; k < count; k++) {
        if (values[k] == values[k - 1] || (distinct > CLASSES && k * EVEN_CLASSES < share * count)) continue;
        tops[classes++] = values[k - 1];
        share = k * EVEN_CLASSES / count + 1;
    }
    free(values);
}

static void *begin(const bf_survey *s, int64_t tile, bf_arena *arena)
{
    const bf_study *study = s->study;
    profiler *p = BF_TAKE(arena, profiler, 1);
    (void)tile;
    *p = (profiler){study, (double *)BF_TAKE(arena, char, size_of(study)),
                    BF_TAKE(arena, double, bf_input_names(study->model).count),
                    BF_TAKE(arena, double, study->grouping_count *CLASSES)};
    for (int k = 0; k < study->grouping_count * CLASSES; k++)
        classes_in(study, p->sums)[k] = (class_sums){0, 0, NAN, NAN};
    for (int k = 0; k < study->grouping_count; k++)
        choose_classes(p, &study->groupings[k], p->tops + k * CLASSES);
    return p;
}

static void add_class(class_sums *sum, class_sums more)
{
    *sum = (class_sums){sum->species + more.species, sum->survivors + more.survivors,
                        fmin(sum->lowest, more.lowest), fmax(sum->highest, more.highest)};
}

static void add_survival(const profiler *p, int64_t sample, const int8_t *persists)
{
    const bf_study *study = p->study;
    if (study->grouping_count) bf_study_sample(study, sample, p->inputs);
    for (int k = 0; k < study->grouping_count; k++) {
        const double *values = bf_array_values(study->arrays, study->groupings[k].array, p->inputs);
        for (int i = 0; i < study->model->species; i++) {
            const double value =
                study->groupings[k].entries[i] < 0 ? NAN : values[study->groupings[k].entries[i]];
            int at = k * CLASSES;
            while (value > p->tops[at]) at++;
            if (!isnan(value))
                add_class(&classes_in(study, p->sums)[at], (class_sums){1, persists[i] == 1, value, value});
        }
    }
}

static void add(void *sums, const bf_block *block)
{
    const profiler *p = sums;
    const int species = p->study->model->species, states = p->study->model->states;
    const int8_t *fate = bf_block_values(block, BF_VAR_FATE),
                 *persists = bf_block_values(block, BF_VAR_PERSISTS);
    const double *means = bf_block_values(block, BF_VAR_MEAN_STATE);
    double ranked[species];
    for (int64_t k = 0; k < block->members.count; k++) {
        if (!bf_is_verdict(fate[k])) continue;
        add_survival(p, (block->members.first + k) / p->study->starts.rows, persists + k * states);
        if (!bf_all_finite(means + k * states, species)) continue;
        bf_copy(ranked, means + k * states, species);
        qsort(ranked, (size_t)species, sizeof *ranked, bf_compare_doubles);
        p->sums[0]++;
        for (int rank = 1; rank <= species; rank++) p->sums[rank] += ranked[species - rank];
    }
}

static void end(void *sums, bf_record *record)
{
    const profiler *p = sums;
    bf_record_add(record, p->sums, size_of(p->study));
}

static void merge(const void *context, bf_text *sum, const bf_text *next)
{
    const bf_study *study = context;
    for (int k = 0; k <= study->model->species; k++)
        ((double *)sum->data)[k] += ((const double *)next->data)[k];
    for (int k = 0; k < study->grouping_count * CLASSES; k++)
        add_class(&classes_in(study, sum->data)[k], classes_in(study, next->data)[k]);
}

static void store_classes(const bf_study *study, const class_sums *classes, bf_dataset *dataset)
{
    bf_dataset_set_size(dataset, "survival_by", study->grouping_count);
    bf_dataset_set_size(dataset, "class", CLASSES);
    BF_EACH (const bf_grouping, grouping, study->groupings, study->grouping_count) {
        const char *name = bf_format(&dataset->arena, "%s", study->arrays->items[grouping->array]->name);
        bf_dataset_append(dataset, BF_VAR_SURVIVAL_BY, &name, 1);
    }
    BF_EACH (const class_sums, c, classes, study->grouping_count * CLASSES) {
        bf_dataset_append(dataset, BF_VAR_CLASS_LOWEST, &c->lowest, 1);
        bf_dataset_append(dataset, BF_VAR_CLASS_HIGHEST, &c->highest, 1);
        bf_dataset_append(dataset, BF_VAR_CLASS_COUNT, &(int64_t){(int64_t)c->species}, 1);
        bf_dataset_append(dataset, BF_VAR_CLASS_SURVIVAL,
                          &(double){c->species > 0 ? c->survivors / c->species : NAN}, 1);
    }
}

static void *finish(bf_survey *s, bf_part first)
{
    const bf_study *study = s->study;
    const bf_part total = bf_crew_fold(s->crew, first, 1, merge, study);
    if (!bf_crew_leads(s->crew)) return NULL;
    double *sums = (double *)BF_TAKE(&s->arena, char, size_of(study));
    bf_part_read(total, 0, (bf_range){0, 1}, size_of(study), sums);
    bf_dataset_set_size(s->dataset, "abundance_rank", study->model->species);
    for (int rank = 1; rank <= study->model->species; rank++)
        bf_dataset_append(s->dataset, BF_VAR_RANK_ABUNDANCE,
                          &(double){sums[0] > 0 ? sums[rank] / sums[0] : NAN}, 1);
    if (study->grouping_count) store_classes(study, classes_in(study, sums), s->dataset);
    return NULL;
}

const bf_topic bf_profiles_topic = {parts, begin, add, end, finish, NULL};
