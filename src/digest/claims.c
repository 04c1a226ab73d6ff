#include "digest/parts.h"

void bf_claims_create(bf_claims *claims, const bf_layout *layout)
{
    const bf_study *study = layout->study;
    int *roots = NULL, count = 0;
    BF_EACH (const bf_claim, claim, study->claims, study->claim_count) {
        *BF_APPEND(roots, count) = claim->expect;
        for (int i = 0; i < claim->given_count; i++) *BF_APPEND(roots, count) = claim->given[i];
    }
    *claims = (bf_claims){0};
    bf_evaluator_create(&claims->evaluator, layout, roots, count);
    free(roots);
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
    return bf_text_finish(&command, arena);
}

static void test_claims(bf_claims *claims, const bf_block *block, bf_dataset *dataset)
{
    const bf_study *study = claims->evaluator.study;
    const double *values = claims->evaluator.values;
    const int fate = bf_layout_find(block->layout, BF_VAR_FATE);
    int64_t *tested = bf_dataset_make(dataset, BF_VAR_CLAIM_TESTED),
            *refuted = bf_dataset_make(dataset, BF_VAR_CLAIM_REFUTED);
    int64_t *without = bf_dataset_make(dataset, BF_VAR_CLAIM_WITHOUT_PREMISES);
    const char **commands = bf_dataset_make(dataset, BF_VAR_CLAIM_COUNTEREXAMPLE);
    for (int64_t member = block->members.first; member < bf_range_end(block->members); member++) {
        if (!bf_is_verdict(*(int8_t *)bf_block_row(block, fate, member))) continue;
        bf_evaluator_run(&claims->evaluator, block, member, 0);
        for (int c = 0; c < study->claim_count; c++) {
            const bf_claim *claim = &study->claims[c];
            const double outcome = values[claim->expect];
            bool met = true;
            for (int i = 0; i < claim->given_count; i++) met = met && values[claim->given[i]] > 0;
            if (isnan(outcome)) continue;
            tested[c] += met;
            without[c] += !met && outcome != 0;
            if (met && outcome == 0 && refuted[c]++ == 0)
                commands[c] = counterexample(study, member, &dataset->arena);
        }
    }
}

static void note_least_margin(const bf_block *block, int64_t sample, int k, bf_dataset *dataset)
{
    const int n = block->layout->study->model->states;
    if (!block->layout->study->conditions[k].over_starts) return;
    const double *shares = bf_block_row(block, bf_layout_find(block->layout, BF_VAR_CONDITION_SHARE), sample);
    const double *worst = bf_block_row(block, bf_layout_find(block->layout, BF_VAR_CONDITION_WORST), sample);
    ((double *)bf_dataset_make(dataset, BF_VAR_CONDITION_START_SHARE))[k] = shares[k];
    bf_copy((double *)bf_dataset_make(dataset, BF_VAR_CONDITION_WORST_POINT) + k * n, worst + k * n, n);
}

void bf_claims_add(bf_claims *claims, const bf_block *block, bf_dataset *dataset)
{
    const bf_study *study = claims->evaluator.study;
    const bf_range samples = bf_layout_rows(block->layout, BF_PER_SAMPLE, block->members);
    const int margin = bf_layout_find(block->layout, BF_VAR_CONDITION_MARGIN),
              permanent = bf_layout_find(block->layout, BF_VAR_PERMANENT);
    if (study->claim_count) test_claims(claims, block, dataset);
    if (margin < 0 && permanent < 0) return;

    bf_dataset_set_size(dataset, "permanence_kind", permanent < 0 ? 0 : 3);
    int64_t *holds = bf_dataset_make(dataset, BF_VAR_CONDITION_HOLDS),
            *undefined = bf_dataset_make(dataset, BF_VAR_CONDITION_UNDEFINED);
    int64_t *permanence = bf_dataset_make(dataset, BF_VAR_PERMANENCE_COUNT);
    double *least = bf_dataset_make(dataset, BF_VAR_CONDITION_LEAST_MARGIN);
    /* A sample that spans two blocks is in both. */
    for (int64_t sample = samples.first > claims->next_sample ? samples.first : claims->next_sample;
         sample < bf_range_end(samples); sample++) {
        if (permanent >= 0)
            permanence[(uint8_t)(*(int8_t *)bf_block_row(block, permanent, sample) + 1) % 3]++;
        for (int k = 0; k < study->condition_count; k++) {
            const double value = ((const double *)bf_block_row(block, margin, sample))[k];
            holds[k] += value > 0;
            undefined[k] += isnan(value) != 0;
            if (isnan(value) || least[k] <= value) continue;
            least[k] = value;
            note_least_margin(block, sample, k, dataset);
        }
    }
    claims->next_sample = bf_range_end(samples);
}
