/* `outputs` and `claims`: expressions in the parameters and in a member's results. */
#include "study/sections.h"

typedef enum { OF_NOTHING, OF_SPECIES, OF_STATE, OF_CONDITION, OF_STATE_AND_TIME } argument_kind;

static const struct {
    const char *name;
    bf_var variable;
    argument_kind takes;
} functions[] = {
    {"persists", BF_VAR_PERSISTS, OF_SPECIES},
    {"mean", BF_VAR_MEAN_STATE, OF_STATE},
    {"lowest", BF_VAR_MIN_STATE, OF_STATE},
    {"highest", BF_VAR_MAX_STATE, OF_STATE},
    {"peak", BF_VAR_PEAK_STATE, OF_STATE},
    {"trough", BF_VAR_TROUGH_STATE, OF_STATE},
    {"peak_time", BF_VAR_PEAK_TIME, OF_STATE},
    {"final", BF_VAR_FINAL_STATE, OF_STATE},
    {"start", BF_VAR_INITIAL_STATE, OF_STATE},
    {"at", BF_VAR_SNAPSHOT_VALUE, OF_STATE_AND_TIME},
    {"growth", BF_VAR_GROWTH_RATE, OF_SPECIES},
    {"extinction_time", BF_VAR_EXTINCTION_TIME, OF_SPECIES},
    {"coexist", BF_VAR_COEXIST, OF_NOTHING},
    {"richness", BF_VAR_PERSISTS, OF_NOTHING},
    {"period", BF_VAR_PERIOD, OF_NOTHING},
    {"lead_real", BF_VAR_EIGENVALUE_REAL, OF_NOTHING},
    {"lyapunov", BF_VAR_LYAPUNOV, OF_NOTHING},
    {"permanence_margin", BF_VAR_PERMANENCE_MARGIN, OF_NOTHING},
    {"margin", BF_VAR_CONDITION_MARGIN, OF_CONDITION},
    {"fate", BF_VAR_FATE, OF_NOTHING},
};

static int measure_node(bf_study *study, bf_var variable, int column)
{
    int index = 0;
    while (index < study->measure_count &&
           !(study->measures[index].variable == variable && study->measures[index].column == column))
        index++;
    if (index == study->measure_count)
        *BF_APPEND(study->measures, study->measure_count) = (bf_measure){variable, column};
    return bf_leaf(study->model->graph, BF_INPUT, index);
}

static int count_survivors(bf_study *study)
{
    int sum = BF_ZERO;
    for (int i = 0; i < study->model->species; i++)
        sum = bf_add(study->model->graph, sum, measure_node(study, BF_VAR_PERSISTS, i));
    return sum;
}

static bf_status find_condition(bf_study *study, const char *name, bf_where where, int *index, bf_error *err)
{
    const char **names = BF_TAKE(&study->arena, const char *, study->condition_count);
    for (int k = 0; k < study->condition_count; k++) names[k] = study->conditions[k].name;
    return bf_names_choose((bf_names){names, study->condition_count}, name, "condition", where, index, err);
}

static int snapshot_column(bf_study *study, bf_snapshot wanted)
{
    int column = 0;
    while (column < study->snapshot_count &&
           !(study->snapshots[column].state == wanted.state && study->snapshots[column].time == wanted.time))
        column++;
    if (column == study->snapshot_count) *BF_APPEND(study->snapshots, study->snapshot_count) = wanted;
    return column;
}

/* The start, the end, or for a snapshot this time. */
typedef struct {
    bf_study *study;
    bf_var variable;
    double time;
} moment;

static int at_moment(bf_graph *graph, int original, bf_node node, void *context)
{
    const moment *m = context;
    if (node.op == BF_STATE)
        return measure_node(
            m->study, m->variable,
            m->variable == BF_VAR_SNAPSHOT_VALUE
                ? snapshot_column(m->study, (bf_snapshot){.state = node.arg[0], .time = m->time})
                : node.arg[0]);
    if (node.op != BF_TIME) return bf_rebuild(graph, original, node);
    return m->variable == BF_VAR_FINAL_STATE ? measure_node(m->study, BF_VAR_T_FINAL, 0)
                                             : bf_constant(graph, m->time);
}

/* At one moment a define has a value too. */
static bf_status read_moment(bf_study *study, const bf_call *call, bf_var variable, int *node, bf_error *err)
{
    const bf_model *model = study->model;
    moment m = {study, variable, 0};
    int name = bf_names_find(model->names, call->arguments[0]);
    if (name < 0)
        BF_TRY(bf_names_choose(bf_state_names(model), call->arguments[0], "state", call->where, &name, err));
    if (variable == BF_VAR_SNAPSHOT_VALUE)
        BF_TRY(bf_parse_number((bf_formula){.text = call->arguments[1], .where = call->where}, &m.time, err));
    if (m.time < 0) return bf_fail_at(err, call->where, "at(x, time) needs a time of 0 or more");
    *node = model->nodes[name];
    bf_rewrite(model->graph, node, 1, at_moment, &m);
    return BF_OK;
}

static bf_status call_function(void *context, const bf_call *call, int *node, bf_error *err)
{
    static const char *const usage[] = {"", "species", "state", "condition", "state, time"};
    bf_study *study = context;
    const char *name = functions[call->function].name;
    const argument_kind takes = functions[call->function].takes;
    if (call->count != (takes == OF_NOTHING ? 0 : takes == OF_STATE_AND_TIME ? 2 : 1))
        return bf_fail_at(err, call->where, "write %s(%s)", name, usage[takes]);
    if (bf_same(name, "final") && study->rules.stop_early)
        return bf_fail_at(err, call->where,
                          "final() is the state at t_max, and needs 'solve: {stop_early: false}'");
    if (bf_same(name, "permanence_margin") && !study->permanence)
        return bf_fail_at(err, call->where, "permanence_margin() needs 'permanence: true'");
    if (bf_same(name, "margin") && study->samples.refine)
        return bf_fail_at(
            err, call->where,
            "margin() does not go with 'refine', which fills in only whether a condition holds");

    const bf_var variable = functions[call->function].variable;
    if (variable == BF_VAR_SNAPSHOT_VALUE || variable == BF_VAR_FINAL_STATE ||
        variable == BF_VAR_INITIAL_STATE)
        return read_moment(study, call, variable, node, err);
    int column = 0;
    const bool of_species = takes == OF_SPECIES;
    if (takes == OF_CONDITION)
        BF_TRY(find_condition(study, call->arguments[0], call->where, &column, err));
    else if (takes != OF_NOTHING)
        BF_TRY(bf_names_choose((of_species ? bf_species_names : bf_state_names)(study->model),
                               call->arguments[0], of_species ? "species" : "state", call->where, &column,
                               err));
    if (bf_variables[variable].presence == BF_IF_EXTREMES) {
        if (study->model->kinds[column] == BF_ANGLE)
            return bf_fail_at(err, call->where, "%s() does not take an angle, which has no greatest value",
                              name);
        study->extremes = true;
    }
    *node = bf_same(name, "richness") ? count_survivors(study) : measure_node(study, variable, column);
    return BF_OK;
}

static bf_status resolve_parameter(void *context, int name, bf_where where, int *node, bf_error *err)
{
    const bf_model *model = ((bf_study *)context)->model;
    *node = model->nodes[name];
    if (!(model->graph->nodes[*node].uses & ~BF_USES_PARAMETER)) return BF_OK;
    return bf_fail_at(
        err, where,
        "'%s' changes with time; use a function of a state, such as mean(x), highest(x) or at(x, 100)",
        model->names.items[name]);
}

bf_status bf_study_parse_output(bf_study *study, bf_formula formula, int *node, bf_error *err)
{
    const char *names[BF_COUNT(functions)];
    for (int i = 0; i < BF_COUNT(functions); i++) names[i] = functions[i].name;
    bf_scope scope = {.graph = study->model->graph,
                      .names = study->model->names,
                      .functions = {names, BF_COUNT(functions)},
                      .resolve = resolve_parameter,
                      .call = call_function,
                      .context = study};
    bf_arrays_serve(study->arrays, &scope);
    return bf_parse(&scope, formula, node, err);
}

static bf_status add_output(bf_study *study, const char *name, bf_formula formula, bf_error *err)
{
    int node;
    BF_TRY(bf_study_parse_output(study, formula, &node, err));
    *BF_APPEND(study->outputs, study->output_count) = (bf_output){name, formula.text, node};
    return BF_OK;
}

static bf_status add_default_outputs(bf_study *study, bf_entries of_model, bf_error *err)
{
    const bf_names species = bf_species_names(study->model);
    bf_arena *arena = &study->arena;
    const bool indexed = bf_has_indices(study->model);
    if (species.count && indexed)
        BF_TRY(add_output(study, "richness", (bf_formula){.text = "richness()"}, err));
    if (species.count)
        BF_TRY(add_output(study, "coexist", (bf_formula){.text = "coexist()", .where = BF_NOWHERE}, err));
    for (int i = 0; !indexed && i < species.count; i++)
        BF_TRY(add_output(
            study, bf_format(arena, "persists_%s", species.items[i]),
            (bf_formula){.text = bf_format(arena, "persists(%s)", species.items[i]), .where = BF_NOWHERE},
            err));
    const bf_scope scope = bf_model_scope(study->model);
    for (int i = 0, node; i < of_model.count; i++) {
        BF_TRY(bf_parse(&scope, of_model.items[i].formula, &node, err));
        bf_rewrite(study->model->graph, &node, 1, at_moment, &(moment){study, BF_VAR_FINAL_STATE, 0});
        *BF_APPEND(study->outputs, study->output_count) =
            (bf_output){of_model.items[i].name, of_model.items[i].formula.text, node};
    }
    return BF_OK;
}

static bf_status read_claim(bf_study *study, const bf_item *item, bf_claim *claim, bf_error *err)
{
    static const char *const keys[] = {"description", "given", "expect", NULL};
    const bf_item *given, *expect = bf_item_find(item, "expect");
    bf_formula formula;
    BF_TRY(bf_item_map(item, keys, err));
    if (!expect) return bf_fail_at(err, item->where, "%s needs 'expect', such as coexist()", item->key);
    claim->name = item->key;
    BF_TRY(bf_item_list(bf_item_find(item, "given"), &given, &claim->given_count, err));
    claim->given = BF_TAKE(&study->arena, int, claim->given_count);
    for (int i = 0, condition; i < claim->given_count; i++) {
        BF_TRY(find_condition(study, given[i].text, given[i].where, &condition, err));
        claim->given[i] = measure_node(study, BF_VAR_CONDITION_MARGIN, condition);
    }
    BF_TRY(bf_item_formula(expect, &formula, err));
    return bf_study_parse_output(study, formula, &claim->expect, err);
}

bf_status bf_read_outputs(bf_study *study, const bf_item *root, const bf_model_extras *extras, bf_error *err)
{
    const bf_item *outputs = bf_item_find(root, "outputs"), *claims = bf_item_find(root, "claims");
    bf_entries entries = {0};
    BF_TRY(bf_read_named_entries(study, outputs, &entries, err));
    if (!outputs) BF_TRY(add_default_outputs(study, extras->outputs, err));
    BF_EACH (const bf_entry, entry, entries.items, entries.count)
        BF_TRY(add_output(study, entry->name, entry->formula, err));
    BF_TRY(bf_item_map(claims, NULL, err));
    study->claim_count = claims ? claims->count : 0;
    study->claims = BF_TAKE(&study->arena, bf_claim, study->claim_count);
    for (int i = 0; claims && i < claims->count; i++)
        BF_TRY(read_claim(study, &claims->items[i], &study->claims[i], err));
    return BF_OK;
}
