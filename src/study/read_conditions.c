/* `conditions`, in a model and in a study. */
#include "study/sections.h"

#include "model/derivative.h"

static bf_status call_eq(void *context, const bf_call *call, int *node, bf_error *err)
{
    bf_model *model = context;
    int state;
    if (call->count != 1) return bf_fail_at(err, call->where, "write eq(x), with one state");
    BF_TRY(bf_names_choose(bf_state_names(model), call->arguments[0], "state", call->where, &state, err));
    *node = bf_leaf(model->graph, BF_INPUT, state);
    return BF_OK;
}

static bf_status read_face(bf_study *study, const bf_item *at, bf_condition *condition, bf_error *err)
{
    const bf_item *names;
    int count;
    if (!at) return BF_OK;
    if (!bf_is_plain_flow(study->model))
        return bf_fail_at(err, at->where, "'at' needs equilibria, and this model has events or depends on t");
    BF_TRY(bf_item_list(at, &names, &count, err));
    bool *present = BF_TAKE(&study->arena, bool, study->model->species);
    for (int i = 0, species; i < count; i++) {
        BF_TRY(bf_names_choose(bf_species_names(study->model), names[i].text, "species", names[i].where,
                               &species, err));
        present[species] = true;
    }
    condition->present = present;
    return BF_OK;
}

/* -dV/dt along the flow. */
static int decrease_of(bf_model *model, int v)
{
    bf_graph *g = model->graph;
    int sum = BF_ZERO;
    for (int i = 0, slope; i < model->states; i++) {
        bf_differentiate(g, &v, 1, bf_leaf(g, BF_STATE, i), &slope);
        sum = bf_subtract(g, sum, bf_multiply(g, slope, model->equations[i]));
    }
    return sum;
}

static bf_status read_margin(bf_model *model, const bf_item *item, bool lyapunov, bf_condition *condition,
                             bf_error *err)
{
    static const char *const functions[] = {"eq"};
    bf_scope scope = bf_model_scope(model);
    scope.functions = (bf_names){functions, 1};
    scope.call = call_eq;
    bf_formula formula;
    BF_TRY(bf_item_formula(item, &formula, err));
    BF_TRY((lyapunov ? bf_parse : bf_parse_margin)(&scope, formula, &condition->margin, err));
    if (lyapunov) condition->margin = decrease_of(model, condition->margin);

    const int uses = model->graph->nodes[condition->margin].uses;
    if (uses & BF_USES_TIME) return bf_fail_at(err, item->where, "a condition cannot depend on t");
    if (!condition->present &&
        ((uses & BF_USES_INPUT) || ((uses & BF_USES_STATE) && !condition->over_starts)))
        return bf_fail_at(
            err, item->where,
            "%s uses the state, so it needs 'at: [the species present]' to say at which equilibrium",
            condition->name);
    return BF_OK;
}

static bf_status read_condition(bf_study *study, const bf_item *item, bf_error *err)
{
    static const char *const keys[] = {"description", "at", "over", "holds", "decreases", NULL};
    bf_condition *condition = BF_APPEND(study->conditions, study->condition_count);
    condition->name = item->key;
    if (item->shape == BF_SCALAR) return read_margin(study->model, item, false, condition, err);

    const bf_item *over = bf_item_find(item, "over"), *holds = bf_item_find(item, "holds"),
                  *decreases = bf_item_find(item, "decreases");
    BF_TRY(bf_item_map(item, keys, err));
    if (!holds == !decreases)
        return bf_fail_at(err, item->where, "%s needs either 'holds' or 'decreases'", item->key);
    if (over && !bf_same(over->text, "starts"))
        return bf_fail_at(err, over->where, "the only choice is 'over: starts'");
    condition->over_starts = over || decreases;
    BF_TRY(read_face(study, bf_item_find(item, "at"), condition, err));
    return read_margin(study->model, holds ? holds : decreases, !holds, condition, err);
}

static bool mentions_margin(const bf_item *outputs)
{
    for (int i = 0; outputs && i < outputs->count; i++) {
        const char *found = strstr(outputs->items[i].text, "margin");
        for (; found; found = strstr(found + 1, "margin"))
            if (found == outputs->items[i].text || found[-1] != '_') return true;
    }
    return false;
}

bf_status bf_read_conditions(bf_study *study, const bf_item *root, const bf_model_extras *extras,
                             bf_error *err)
{
    const bf_item *own = bf_item_find(root, "conditions");
    /* Finding equilibria costs more than a member does, so a catalogue model's conditions wait to be asked
     * for. */
    const bool wanted = !extras->from_catalogue || study->members == 1 || own ||
                        bf_item_find(root, "claims") || mentions_margin(bf_item_find(root, "outputs"));
    const bf_item *maps[2] = {wanted ? extras->conditions : NULL,
                              own && bf_same(own->text, "all") ? NULL : own};
    for (int k = 0; k < 2; k++) {
        /* A study's condition replaces the model's of the same name. */
        BF_TRY(bf_item_map(maps[k], NULL, err));
        for (int i = 0; maps[k] && i < maps[k]->count; i++)
            if (k == 1 || !bf_item_find(maps[1], maps[k]->items[i].key))
                BF_TRY(read_condition(study, &maps[k]->items[i], err));
    }
    return BF_OK;
}
