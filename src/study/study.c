#include "study/study.h"

#include "base/numbers.h"

const char *bf_study_note(const bf_study *study)
{
    return study->model->timing.unlocated && !study->rules.max_step
               ? "the equations have a switch or a steep function whose moment depends on a state as well as "
                 "on time, so a narrow pulse could be stepped over. Write it in t alone or as an event, or "
                 "set solve.max_step to under its width"
               : study->samples.note;
}

void bf_study_free(bf_study *study)
{
    if (!study) return;
    bf_model_free(study->model);
    bf_arrays_free(study->arrays);
    bf_start_formulas_free(&study->start_formulas);
    free(study->conditions);
    free(study->outputs);
    free(study->measures);
    free(study->snapshots);
    bf_arena_free(&study->arena);
    bf_arena_free(&study->sources.arena);
    free(study);
}

void bf_study_sample(const bf_study *study, int64_t sample, double *inputs)
{
    bf_copy(inputs, study->inputs, bf_input_names(study->model).count);
    const int64_t draw = sample / study->samples.bundle;
    if (study->numbers_draws) inputs[study->arrays->draw] = (double)draw;
    bf_design_apply(&study->samples, sample, inputs);
    bf_start_formulas_apply(&study->start_formulas, inputs);
}

void bf_study_start(const bf_study *study, int64_t start, double *inputs)
{
    bf_design_apply(&study->starts, start, inputs);
    bf_start_formulas_apply(&study->start_formulas, inputs);
}

void bf_study_member(const bf_study *study, int64_t member, double *inputs)
{
    bf_study_sample(study, member / study->starts.rows, inputs);
    bf_study_start(study, member % study->starts.rows, inputs);
}

__extension__ typedef __int128 wide;

static int64_t span_of_kept(const bf_study *study)
{
    const int64_t first = study->members >> study->samples.doublings;
    return first > study->most_kept ? first : study->most_kept;
}

int64_t bf_study_kept_before(const bf_study *study, int64_t member)
{
    const int64_t span = span_of_kept(study);
    return member < span ? (int64_t)(((wide)member * study->most_kept + span - 1) / span) : study->most_kept;
}

int64_t bf_study_kept_member(const bf_study *study, int64_t kept)
{
    return (int64_t)((wide)kept * span_of_kept(study) / study->most_kept);
}

void bf_study_set_doublings(bf_study *study, int doublings)
{
    bf_design_set_doublings(&study->samples, doublings);
    study->members = study->samples.rows * study->starts.rows;
    study->kept = bf_study_kept_before(study, study->members);
}

bool bf_study_may_double(const bf_study *study)
{
    return study->samples.precision && 2 * study->samples.samples <= study->samples.most_samples;
}

int64_t bf_study_most_members(const bf_study *study)
{
    const bf_design *design = &study->samples;
    return design->precision ? design->most_samples * design->bundle * study->starts.rows : study->members;
}

void bf_study_grow(bf_study *study, int64_t members)
{
    while (study->members < members && bf_study_may_double(study))
        bf_study_set_doublings(study, study->samples.doublings + 1);
}
