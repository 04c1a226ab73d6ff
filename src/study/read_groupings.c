/* `survival_by`. */
#include "model/arrays/entries.h"
#include "model/arrays/values.h"
#include "study/sections.h"

/* For each species, its entry in an array with one index; -1 for those that do not run over that. Returns
 * whether any does. */
static bool find_entries(const bf_study *study, const bf_array *array, int *entries)
{
    const bf_arrays *arrays = study->arrays;
    const int origin = bf_index_of(arrays, array->axes.variables[0])->origin;
    bool any = false;
    for (int i = 0; i < study->model->species; i++) entries[i] = -1;
    for (int k = 0; k < arrays->count; k++) {
        const bf_array *family = arrays->items[k];
        if (family->kind != BF_STATES || family->first_state >= study->model->species) continue;
        for (int place = 0; place < family->size; place++) {
            bf_binding at = {0};
            bf_selection_place(arrays, &(bf_selection){.axes = family->axes}, place, &at);
            for (int axis = 0; axis < at.count; axis++)
                if (bf_index_of(arrays, at.variables[axis])->origin == origin)
                    entries[family->first_state + place] = at.positions[axis] - 1, any = true;
        }
    }
    return any;
}

static bool add_grouping(bf_study *study, int number)
{
    const bf_array *array = study->arrays->items[number];
    int *entries = BF_TAKE(&study->arena, int, study->model->species);
    if (array->axes.rank != 1 || !bf_array_is_fixed(array) || !find_entries(study, array, entries))
        return false;
    study->groupings[study->grouping_count++] = (bf_grouping){number, entries};
    return true;
}

bf_status bf_read_groupings(bf_study *study, const bf_item *list, bf_error *err)
{
    const bf_arrays *arrays = study->arrays;
    const bf_item *names;
    int count;
    if (!bf_has_indices(study->model))
        return list ? bf_fail_at(err, list->where, "'survival_by' needs a model with indices") : BF_OK;
    BF_TRY(bf_item_list(list, &names, &count, err));
    study->groupings = BF_TAKE(&study->arena, bf_grouping, count + 1);
    for (int k = 0; !list && k < arrays->count && !study->grouping_count; k++)
        if (arrays->items[k]->kind == BF_TROPHIC) add_grouping(study, k);
    BF_EACH (const bf_item, name, names, count) {
        int number;
        BF_TRY(bf_array_choose(study->arrays, name->text, name->where, &number, err));
        if (!add_grouping(study, number))
            return bf_fail_at(
                err, name->where,
                "survival_by: %s must have one index, which some species have too, and not change with time",
                name->text);
    }
    return BF_OK;
}
