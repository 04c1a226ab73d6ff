/* Counts for the claims, the conditions and permanence. */
#include "statistics/evaluator.h"
#include "statistics/topic.h"

typedef struct {
    int64_t tested, refuted, without_premises, first_refuting;
} claim_counts;

typedef struct {
    int64_t holds, undefined;
    double least_margin, share, worst[]; /* the last two are of the first sample with that margin */
} condition_counts;

/* The one part is these, for the claims, then for the conditions. */
typedef struct {
    int64_t permanence[3]; /* unknown, no and yes */
    claim_counts claims[];
} counts;

static size_t condition_offset(const bf_study *study, int k)
{
    return sizeof(counts) + (size_t)study->claim_count * sizeof(claim_counts) +
           (size_t)k * (sizeof(condition_counts) + (size_t)study->model->states * sizeof(double));
}

static size_t size_of(const bf_study *study)
{
    return condition_offset(study, study->condition_count);
}

static condition_counts *condition_in(const bf_study *study, const void *all, int k)
{
    return (condition_counts *)((char *)all + condition_offset(study, k));
}

static int64_t parts(const bf_survey *s)
{
    return s->study->claim_count || s->study->condition_count || s->study->permanence;
}

typedef struct {
    const bf_survey *survey;
    bf_evaluator evaluator;
    counts *counts;
} tester;

static void *begin(const bf_survey *s, int64_t tile, bf_arena *arena)
{
    const bf_study *study = s->study;
    int *roots = NULL, count = 0;
    (void)tile;
    BF_EACH (const bf_claim, claim, study->claims, study->claim_count) {
        *BF_APPEND(roots, count) = claim->expect;
        for (int i = 0; i < claim->given_count; i++) *BF_APPEND(roots, count) = claim->given[i];
    }
    tester *t = BF_TAKE(arena, tester, 1);
    *t = (tester){s, bf_evaluator_make(s->layout, roots, count, arena),
                  (counts *)BF_TAKE(arena, char, size_of(study))};
    for (int k = 0; k < study->condition_count; k++) condition_in(study, t->counts, k)->least_margin = NAN;
    free(roots);
    return t;
}

static void test_claims(tester *t, const bf_block *block, int64_t member)
{
    const bf_study *study = t->survey->study;
    const double *values = t->evaluator.values;
    bf_evaluator_run(&t->evaluator, block, member, 0);
    for (int k = 0; k < study->claim_count; k++) {
        const bf_claim *claim = &study->claims[k];
        const double outcome = values[claim->expect];
        claim_counts *c = &t->counts->claims[k];
        bool met = true;
        for (int i = 0; i < claim->given_count; i++) met = met && values[claim->given[i]] > 0;
        if (isnan(outcome)) continue;
        c->tested += met;
        c->without_premises += !met && outcome != 0;
        if (met && outcome == 0 && c->refuted++ == 0) c->first_refuting = member;
    }
}

static const double *row_of(const bf_block *block, bf_var var, int64_t sample)
{
    return bf_block_row(block, bf_layout_find(block->layout, var), sample);
}

static void count_sample(const tester *t, const bf_block *block, int64_t sample)
{
    const bf_study *study = t->survey->study;
    const int n = study->model->states;
    if (study->permanence) {
        const int8_t *permanent =
            bf_block_row(block, bf_layout_find(block->layout, BF_VAR_PERMANENT), sample);
        t->counts->permanence[(uint8_t)(*permanent + 1) % 3]++;
    }
    const double *margins = study->condition_count ? row_of(block, BF_VAR_CONDITION_MARGIN, sample) : NULL;
    for (int k = 0; k < study->condition_count; k++) {
        condition_counts *c = condition_in(study, t->counts, k);
        c->holds += margins[k] > 0;
        c->undefined += isnan(margins[k]) != 0;
        if (isnan(margins[k]) || c->least_margin <= margins[k]) continue;
        c->least_margin = margins[k];
        if (!study->conditions[k].over_starts) continue;
        c->share = row_of(block, BF_VAR_CONDITION_SHARE, sample)[k];
        bf_copy(c->worst, row_of(block, BF_VAR_CONDITION_WORST, sample) + k * n, n);
    }
}

/* A sample counts with its first member, or with the first of a shard. */
static void add(void *sums, const bf_block *block)
{
    tester *t = sums;
    const bf_study *study = t->survey->study;
    const int8_t *fates = bf_block_values(block, BF_VAR_FATE);
    for (int64_t k = 0, member = block->members.first; k < block->members.count; k++, member++) {
        if (study->claim_count && bf_is_verdict(fates[k])) test_claims(t, block, member);
        if (member % study->starts.rows == 0 || member == t->survey->members.first)
            count_sample(t, block, member / study->starts.rows);
    }
}

static void end(void *sums, bf_record *record)
{
    const tester *t = sums;
    bf_record_add(record, t->counts, size_of(t->survey->study));
}

static void merge(const void *context, bf_text *sum, const bf_text *next)
{
    const bf_study *study = context;
    counts *all = (counts *)sum->data;
    const counts *more = (const counts *)next->data;
    for (int k = 0; k < BF_COUNT(all->permanence); k++) all->permanence[k] += more->permanence[k];
    for (int k = 0; k < study->claim_count; k++) {
        claim_counts *c = &all->claims[k];
        if (!c->refuted) c->first_refuting = more->claims[k].first_refuting;
        c->tested += more->claims[k].tested;
        c->refuted += more->claims[k].refuted;
        c->without_premises += more->claims[k].without_premises;
    }
    for (int k = 0; k < study->condition_count; k++) {
        condition_counts *c = condition_in(study, all, k);
        const condition_counts *later = condition_in(study, more, k);
        c->holds += later->holds;
        c->undefined += later->undefined;
        if (isnan(later->least_margin) || c->least_margin <= later->least_margin) continue;
        c->least_margin = later->least_margin;
        c->share = later->share;
        bf_copy(c->worst, later->worst, study->model->states);
    }
}

/* Pins every factor, so that the study runs this one member. Its attractor shows in the summary. */
static const char *counterexample(const bf_study *study, int64_t member, bf_arena *arena)
{
    const bf_source *settings = &study->sources.parts[BF_SETTINGS];
    double *inputs = BF_TAKE(arena, double, bf_input_names(study->model).count);
    char *rest = bf_format(arena, "%s", settings->text ? settings->text : "");
    bf_text command = {0};
    bf_study_member(study, member, inputs);
    bf_text_printf(&command, "basinfate run ");
    bf_text_shell_word(&command, study->sources.parts[BF_STUDY_TEXT].path);
    bf_text_printf(&command, " -o counterexample-%lld.nc", (long long)member);
    for (const char *line; (line = bf_next_line(&rest));) {
        bf_text_printf(&command, " --set ");
        bf_text_shell_word(&command, line);
    }
    for (int k = 0; k < study->samples.factor_count + study->starts.factor_count; k++) {
        const bf_factor *factor = k < study->samples.factor_count
                                      ? &study->samples.factors[k]
                                      : &study->starts.factors[k - study->samples.factor_count];
        bf_text_printf(&command, " --set ");
        bf_text_shell_word(&command,
                           bf_format(arena, "%s=%s", factor->name, bf_exact(inputs[factor->input]).text));
    }
    if (study->numbers_draws)
        bf_text_printf(&command, " --set draw=%s", bf_exact(inputs[study->arrays->draw]).text);
    return bf_text_finish(&command, arena);
}

static void store(const bf_study *study, const counts *all, bf_dataset *dataset)
{
    const int n = study->model->states;
    bf_dataset_set_size(dataset, "permanence_kind", study->permanence ? BF_COUNT(all->permanence) : 0);
    if (study->permanence)
        bf_dataset_append(dataset, BF_VAR_PERMANENCE_COUNT, all->permanence, BF_COUNT(all->permanence));
    BF_EACH (const claim_counts, c, &all->claims[0], study->claim_count) {
        const char *command = c->refuted ? counterexample(study, c->first_refuting, &dataset->arena) : "";
        bf_dataset_append(dataset, BF_VAR_CLAIM_TESTED, &c->tested, 1);
        bf_dataset_append(dataset, BF_VAR_CLAIM_REFUTED, &c->refuted, 1);
        bf_dataset_append(dataset, BF_VAR_CLAIM_WITHOUT_PREMISES, &c->without_premises, 1);
        bf_dataset_append(dataset, BF_VAR_CLAIM_COUNTEREXAMPLE, &command, 1);
    }
    for (int k = 0; k < study->condition_count; k++) {
        const condition_counts *c = condition_in(study, all, k);
        bf_dataset_append(dataset, BF_VAR_CONDITION_HOLDS, &c->holds, 1);
        bf_dataset_append(dataset, BF_VAR_CONDITION_UNDEFINED, &c->undefined, 1);
        bf_dataset_append(dataset, BF_VAR_CONDITION_LEAST_MARGIN, &c->least_margin, 1);
        if (!study->conditions[k].over_starts || isnan(c->least_margin)) continue;
        ((double *)bf_dataset_make(dataset, BF_VAR_CONDITION_START_SHARE))[k] = c->share;
        bf_copy((double *)bf_dataset_make(dataset, BF_VAR_CONDITION_WORST_POINT) + k * n, c->worst, n);
    }
}

static void *finish(bf_survey *s, bf_part first)
{
    const bf_part total = bf_crew_fold(s->crew, first, 1, merge, s->study);
    if (!bf_crew_leads(s->crew)) return NULL;
    counts *all = (counts *)BF_TAKE(&s->arena, char, size_of(s->study));
    bf_part_read(total, 0, (bf_range){0, 1}, size_of(s->study), all);
    store(s->study, all, s->dataset);
    return NULL;
}

const bf_topic bf_claims_topic = {parts, begin, add, end, finish, NULL};
