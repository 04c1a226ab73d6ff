/* What is done with each member: `solve`, `extinction`, `trajectories` and `permanence`. */
#include "study/sections.h"

#include "base/numbers.h"

enum { MOST_POINTS = 1000000 };

static bf_status read_solve(const bf_item *solve, bf_rules *rules, bf_error *err)
{
    static const char *const keys[] = {"t_max", "stop_early",        "rtol",     "max_steps",
                                       "watch", "lyapunov_spectrum", "max_step", NULL};
    const bf_item *rtol = bf_item_find(solve, "rtol");
    *rules = BF_DEFAULT_RULES;
    BF_TRY(bf_item_map(solve, keys, err));
    BF_TRY(bf_item_positive(bf_item_find(solve, "t_max"), &rules->t_max, err));
    BF_TRY(bf_item_positive(bf_item_find(solve, "max_steps"), &rules->max_steps, err));
    BF_TRY(bf_item_positive(bf_item_find(solve, "max_step"), &rules->max_step, err));
    BF_TRY(bf_item_positive(bf_item_find(solve, "watch"), &rules->watch, err));
    BF_TRY(bf_item_flag(bf_item_find(solve, "stop_early"), &rules->stop_early, err));
    BF_TRY(bf_item_flag(bf_item_find(solve, "lyapunov_spectrum"), &rules->whole_spectrum, err));
    BF_TRY(bf_item_number(rtol, &rules->rtol, err));
    if (rtol && !(rules->rtol >= 1e-14 && rules->rtol <= 1e-3))
        return bf_fail_at(err, rtol->where, "rtol must lie between 1e-14 and 1e-3, not %g", rules->rtol);
    if (!rules->stop_early && !rtol) rules->rtol = BF_TRAJECTORY_RTOL;
    if (!rules->stop_early && !rules->t_max) rules->t_max = 1e5;
    return BF_OK;
}

static bf_status read_threshold(const bf_item *item, double *log_threshold, bf_error *err)
{
    double threshold = 1e-9;
    BF_TRY(bf_item_number(item, &threshold, err));
    if (item && threshold < 0) return bf_fail_at(err, item->where, "a threshold cannot be negative");
    *log_threshold = log(threshold);
    return BF_OK;
}

static bf_status read_extinction(bf_study *study, const bf_item *extinction, bf_error *err)
{
    static const char *const keys[] = {"threshold", "remove", NULL};
    const bf_item *threshold = bf_item_find(extinction, "threshold");
    const bool each = threshold && threshold->shape == BF_MAP;
    double *levels = BF_TAKE(&study->arena, double, study->model->species), common;
    study->rules.log_threshold = levels;
    BF_TRY(bf_item_map(extinction, keys, err));
    BF_TRY(read_threshold(each ? NULL : threshold, &common, err));
    bf_fill(levels, common, study->model->species);
    bf_entries entries = {0};
    if (each) BF_TRY(bf_read_state_entries(study, threshold, NULL, &entries, err));
    BF_EACH (const bf_entry, entry, entries.items, entries.count) {
        const bf_item value = {
            .where = entry->formula.where, .key = entry->name, .text = entry->formula.text};
        int species;
        BF_TRY(bf_names_choose(bf_species_names(study->model), entry->name, "species", value.where, &species,
                               err));
        BF_TRY(read_threshold(&value, &levels[species], err));
    }
    return bf_item_flag(bf_item_find(extinction, "remove"), &study->rules.remove, err);
}

static bf_status read_traces(bf_study *study, const bf_item *traces, bf_error *err)
{
    const bf_scope scope = bf_model_scope(study->model);
    bf_entries entries = {0};
    BF_TRY(bf_read_named_entries(study, traces, &entries, err));
    study->traces = BF_TAKE(&study->arena, bf_output, entries.count);
    BF_EACH (const bf_entry, entry, entries.items, entries.count) {
        int node;
        BF_TRY(bf_parse(&scope, entry->formula, &node, err));
        study->traces[study->trace_count++] = (bf_output){entry->name, entry->formula.text, node};
    }
    return BF_OK;
}

static bf_status read_trajectories(bf_study *study, const bf_item *item, double duration, bf_error *err)
{
    static const char *const keys[] = {"members", "points", "t_end", "traces", NULL};
    if (!item) return BF_OK;
    const bf_item *members = bf_item_find(item, "members");
    int64_t points = 501;
    study->most_kept = 16;
    study->t_end = duration ? duration : study->rules.t_max ? study->rules.t_max : 200;
    BF_TRY(bf_item_map(item, keys, err));
    if (members && bf_same(members->text, "all"))
        study->most_kept = BF_MOST_MEMBERS;
    else
        BF_TRY(bf_item_whole(members, 0, BF_MOST_MEMBERS, &study->most_kept, err));
    study->kept = bf_study_kept_before(study, study->members);
    BF_TRY(bf_item_whole(bf_item_find(item, "points"), 2, MOST_POINTS, &points, err));
    study->points = (int)points;
    BF_TRY(read_traces(study, bf_item_find(item, "traces"), err));
    return bf_item_positive(bf_item_find(item, "t_end"), &study->t_end, err);
}

static bf_status read_permanence(bf_study *study, const bf_item *item, bf_error *err)
{
    const int species = study->model->species;
    BF_TRY(bf_item_flag(item, &study->permanence, err));
    if (study->permanence && (species < 1 || species > BF_MOST_FACE_SPECIES))
        return bf_fail_at(err, item->where,
                          "permanence tests all 2^n communities, and so takes from 1 to the limit of %d "
                          "species; this model has %d",
                          BF_MOST_FACE_SPECIES, species);
    return BF_OK;
}

bf_status bf_read_rules(bf_study *study, const bf_item *root, const bf_model_extras *extras, bf_error *err)
{
    BF_TRY(read_solve(bf_item_find(root, "solve"), &study->rules, err));
    BF_TRY(read_extinction(study, bf_item_find(root, "extinction"), err));
    BF_TRY(read_trajectories(study, bf_item_find(root, "trajectories"), extras->duration, err));
    return read_permanence(study, bf_item_find(root, "permanence"), err);
}
