#include "study/sections.h"

#include "base/numbers.h"
#include "base/system.h"

const char *bf_study_path(bf_study *study, const char *path)
{
    const char *study_path = study->sources.parts[BF_STUDY_TEXT].path;
    if (*path == '/' || !strchr(study_path, '/')) return path;
    return bf_format(&study->arena, "%s/%s", bf_folder_of(&study->arena, study_path), path);
}

const char *bf_study_note(const bf_study *study)
{
    return study->model->timing.unlocated && !study->rules.max_step
               ? "the equations have a switch or a steep function whose moment depends on a state as well as "
                 "on "
                 "time, so a narrow pulse could be stepped over. Write it in t alone or as an event, or set "
                 "solve.max_step to under its width"
               : NULL;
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

int64_t bf_study_kept_before(const bf_study *study, int64_t member)
{
    return (int64_t)(((wide)member * study->kept + study->members - 1) / study->members);
}

int64_t bf_study_kept_member(const bf_study *study, int64_t kept)
{
    return (int64_t)((wide)kept * study->members / study->kept);
}
