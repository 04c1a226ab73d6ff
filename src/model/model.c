#include "model/model.h"

#include "model/arrays/entries.h"
#include "model/events.h"
#include "model/groups.h"
#include "model/levels.h"
#include "model/lexer.h"
#include "model/nesting.h"
#include "model/per_head.h"
#include "model/simplex.h"
#include "model/starts.h"

typedef struct {
    const bf_model_text *text;
    bf_model *model;
    bf_scope scope;
    bf_nesting nesting;
} builder;

static bf_status resolve_known(void *context, int name, bf_where where, int *node, bf_error *err)
{
    (void)where, (void)err;
    *node = ((const bf_model *)context)->nodes[name];
    return BF_OK;
}

bf_scope bf_model_scope(bf_model *model)
{
    bf_scope scope = {.graph = model->graph,
                      .names = model->names,
                      .resolve = resolve_known,
                      .context = model,
                      .series = model->series,
                      .series_count = model->series_count};
    bf_arrays_serve(model->arrays, &scope);
    return scope;
}

static bf_status resolve_reading(void *context, int name, bf_where where, int *node, bf_error *err)
{
    builder *b = context;
    bf_model *model = b->model;
    int *meaning = &model->nodes[name];
    if (*meaning < 0) {
        const bf_entry *define = &b->text->defines.items[name - model->parameters - model->states];
        BF_TRY(bf_nesting_read(&b->nesting, &b->scope, define->name, define->formula, where, meaning, err));
    }
    *node = *meaning;
    return BF_OK;
}

/* The entries of arrays have names that we made up. */
static bf_status check_name(const bf_arrays *arrays, const bf_entry *entry, bf_names earlier, bf_error *err)
{
    const bf_where where = entry->formula.where;
    const int array = bf_array_named_in(arrays, entry->name);
    if (array >= 0 && (arrays->items[array]->override_count || strchr(entry->name, '['))) return BF_OK;
    BF_TRY(bf_name_check(entry->name, where, err));
    if (array >= 0 || (arrays && bf_index_find(arrays, entry->name) >= 0) ||
        bf_names_find(earlier, entry->name) >= 0)
        return bf_fail_at(err, where, "'%s' is declared twice", entry->name);
    return BF_OK;
}

static bf_status declare_names(const bf_model_text *text, bf_model *model, bf_error *err)
{
    const bf_entries groups[] = {text->parameters, text->species, text->variables, text->defines};
    const int inputs = model->parameters + model->states, total = inputs + text->defines.count + 1;
    const char **names = BF_TAKE(&model->arena, const char *, total);
    model->nodes = BF_TAKE(&model->arena, int, total);
    model->defaults = BF_TAKE(&model->arena, double, inputs);
    int id = 0;
    for (int g = 0; g < BF_COUNT(groups); g++)
        for (int k = 0; k < groups[g].count; k++, id++) {
            const bf_entry *entry = &groups[g].items[k];
            BF_TRY(check_name(text->arrays, entry, (bf_names){names, id}, err));
            names[id] = entry->name;
            model->nodes[id] = BF_NODE_UNREAD;
            if (id >= inputs) continue;
            model->nodes[id] = id < model->parameters
                                   ? bf_leaf(model->graph, BF_PARAMETER, id)
                                   : bf_leaf(model->graph, BF_STATE, id - model->parameters);
            if (id < model->parameters) BF_TRY(bf_parse_number(entry->formula, &model->defaults[id], err));
        }
    BF_EACH (const bf_series, series, text->series, text->series_count)
        BF_TRY(check_name(text->arrays, &(bf_entry){series->name, {.text = "", .where = series->where}},
                          (bf_names){names, id}, err));
    names[id] = "t";
    model->nodes[id] = bf_leaf(model->graph, BF_TIME, 0);
    model->names = (bf_names){names, total};
    return BF_OK;
}

static const bf_entry *state_entry(const bf_model_text *text, int i)
{
    return i < text->species.count ? &text->species.items[i]
                                   : &text->variables.items[i - text->species.count];
}

static bf_status read_starts(const bf_model_text *text, bf_model *model, bf_error *err)
{
    model->starts = BF_TAKE(&model->arena, bf_formula, model->states);
    model->defines = BF_TAKE(&model->arena, bf_formula, text->defines.count);
    for (int k = 0; k < text->defines.count; k++) model->defines[k] = text->defines.items[k].formula;
    for (int i = 0; i < model->states; i++)
        BF_TRY(
            bf_start_read(model, i, state_entry(text, i)->formula, model->defaults, &model->starts[i], err));
    bf_start_formulas formulas;
    const bf_status status = bf_start_formulas_read(model, model->starts, &formulas, err);
    if (!status) bf_start_formulas_apply(&formulas, model->defaults);
    bf_start_formulas_free(&formulas);
    /* A study may mend such a start by other values. Until then the defaults must be a state to analyse. */
    for (int i; (i = bf_impossible_start(model, model->defaults)) >= 0;)
        model->defaults[model->parameters + i] = 0;
    return status;
}

static bf_status read_equations(builder *b, bf_error *err)
{
    const bf_model_text *text = b->text;
    bf_model *model = b->model;
    model->equations = BF_TAKE(&model->arena, int, model->states);
    const bool is_map = text->event_count && !text->equations.count;
    for (int i = 0; i < model->states; i++) model->equations[i] = is_map ? BF_ZERO : BF_NODE_UNREAD;
    for (int k = 0, unused; k < text->defines.count; k++)
        BF_TRY(resolve_reading(b, model->parameters + model->states + k, text->where, &unused, err));
    for (int k = 0, state; k < text->equations.count; k++) {
        const bf_entry *entry = &text->equations.items[k];
        if (bf_ends_with(entry->name, "/dt") ||
            (bf_ends_with(entry->name, "'") && bf_names_find(bf_state_names(model), entry->name) < 0))
            return bf_fail_at(err, entry->formula.where, "'%.200s': name the state alone, as in 'x: r*x'",
                              entry->name);
        BF_TRY(bf_names_choose(bf_state_names(model), entry->name, "species or variable",
                               entry->formula.where, &state, err));
        BF_TRY(bf_parse(&b->scope, entry->formula, &model->equations[state], err));
    }
    for (int i = 0; i < model->states; i++) {
        const bf_entry *entry = state_entry(text, i);
        if (model->equations[i] == BF_NODE_UNREAD)
            return bf_fail_at(err, entry->formula.where, "'%s' has no equation; add one under 'equations'",
                              entry->name);
    }
    return BF_OK;
}

static void write_program(bf_model *model)
{
    int *roots = NULL, count = 0;
    for (int i = 0; i < model->states; i++) *BF_APPEND(roots, count) = model->equations[i];
    BF_EACH (const bf_event, event, model->events, model->event_count)
        for (int k = 0; k < event->count; k++) *BF_APPEND(roots, count) = event->values[k];
    model->program = bf_program_for(model->graph, roots, count);
    bf_arena_adopt(&model->arena, model->program.order);
    free(roots);
}

static void analyse_time(bf_model *model)
{
    bf_timing_analyse(model);
    model->uses_time |= model->event_count > model->trigger_count;
    if (!model->uses_time) model->forcing_period = -1;
}

static bool has_jumps(const bf_model *model)
{
    BF_EACH (const int, id, model->program.order, model->program.count) {
        const bf_node *node = &model->graph->nodes[*id];
        const bool steps =
            node->op == BF_LESS || node->op == BF_AT_MOST || node->op == BF_FLOOR || node->op == BF_ROW;
        if (steps && (node->uses & BF_USES_STATE)) return true;
    }
    return false;
}

static bool is_fed_by_events(const bf_model *model, int species, bf_signs signs)
{
    BF_EACH (const bf_event, event, model->events, model->event_count)
        for (int k = 0; bf_event_recurs(event) && k < event->count; k++)
            if (event->states[k] == species &&
                !bf_is_never_positive(
                    model->graph, bf_split_off(model->graph, event->values[k], species, signs).rest, signs))
                return true;
    return false;
}

static bf_status choose_kinds(const bf_model_text *text, bf_model *model, bf_error *err)
{
    const bf_signs signs = {model->species, model->defaults};
    model->kinds = BF_TAKE(&model->arena, bf_kind, model->states);
    model->rates = BF_TAKE(&model->arena, int, model->states);
    model->restocked = BF_TAKE(&model->arena, bool, model->states);
    for (int i = 0; i < model->states; i++) {
        model->restocked[i] = i < model->species && is_fed_by_events(model, i, signs);
        const bf_split split = i < model->species && !model->restocked[i]
                                   ? bf_split_off(model->graph, model->equations[i], i, signs)
                                   : (bf_split){.rest = BF_ONE};
        model->kinds[i] = split.rest == BF_ZERO ? BF_LOGGED : i < model->species ? BF_INFLOW : BF_SIGNED;
        model->rates[i] = split.rest == BF_ZERO ? split.quotient : model->equations[i];
    }
    const bf_names variables = {bf_state_names(model).items + model->species, model->states - model->species};
    for (int k = 0, index; k < text->angles.count; k++) {
        const bf_entry *angle = &text->angles.items[k];
        BF_TRY(bf_names_choose(variables, angle->name, "variable", angle->formula.where, &index, err));
        model->kinds[model->species + index] = BF_ANGLE;
    }
    return BF_OK;
}

static void finish_jumps(bf_model *model, bf_event *event, bf_signs signs)
{
    bf_guard_ratios(model->graph, event->jumps, event->count, signs);
    const bf_program program = bf_program_for(model->graph, event->jumps, event->count);
    event->reads = BF_TAKE(&model->arena, int, model->states);
    BF_EACH (const int, id, program.order, program.count) {
        const bf_node *node = &model->graph->nodes[*id];
        if (node->op == BF_STATE && node->arg[0] < model->states)
            event->reads[event->read_count++] = node->arg[0];
    }
    free(program.order);
}

static void choose_coordinates(bf_model *model)
{
    const int n = model->states;
    const bf_signs signs = {model->species, model->defaults};
    int written[n];
    memcpy(written, model->equations, sizeof written);
    model->has_ratios = bf_guard_ratios(model->graph, written, n, signs);
    model->coordinates =
        memcpy(BF_TAKE(&model->arena, bf_kind, n), model->kinds, (size_t)n * sizeof(bf_kind));
    model->motions = memcpy(BF_TAKE(&model->arena, int, n), model->rates, sizeof written);
    bf_find_groups(model);
    bf_write_jumps(model);
    BF_EACH (bf_event, event, model->events, model->event_count) finish_jumps(model, event, signs);
    bf_guard_ratios(model->graph, model->rates, n, signs);
    bf_guard_ratios(model->graph, model->motions, n, signs);
    bf_find_simplices(model);
    bf_keep_simplices(model);
}

static bf_status build(const bf_model_text *text, bf_model *model, bf_error *err)
{
    if (model->states == 0) return bf_fail_at(err, text->where, "the model has no species and no variables");
    if (model->states > BF_MOST_STATES)
        return bf_fail_at(err, text->where, "the model has %d states; the limit is %d", model->states,
                          BF_MOST_STATES);
    if (model->parameters + text->defines.count > BF_MOST_PARAMETERS)
        return bf_fail_at(err, text->where, "the model has more parameters and defines than the limit of %d",
                          BF_MOST_PARAMETERS);
    BF_TRY(declare_names(text, model, err));
    model->graph->columns = bf_series_columns(text->series, text->series_count, &model->arena);
    builder b = {.text = text,
                 .model = model,
                 .scope = bf_model_scope(model),
                 .nesting = {.noun = "define", .remedy = "", .nested = "defines are nested"}};
    if (model->arrays)
        BF_TRY(bf_arrays_connect(model->arrays, &b.scope, model->parameters, model->defaults, err));
    b.scope.resolve = resolve_reading;
    b.scope.context = &b;
    BF_TRY(read_equations(&b, err));
    BF_TRY(read_starts(text, model, err));
    BF_TRY(bf_events_read(text, &b.scope, model, err));
    BF_TRY(bf_period_read(text, &b.scope, model, err));
    write_program(model);
    analyse_time(model);
    model->has_jumps = has_jumps(model);
    BF_TRY(choose_kinds(text, model, err));
    choose_coordinates(model);
    return BF_OK;
}

bf_status bf_model_build(const bf_model_text *text, bf_model **out, bf_error *err)
{
    bf_model *model = BF_NEW(bf_model, 1);
    model->graph = bf_graph_new();
    model->description = text->description ? text->description : "";
    model->parameters = text->parameters.count;
    model->arrays = text->arrays;
    model->series = text->series;
    model->series_count = text->series_count;
    model->species = text->species.count;
    model->states = text->species.count + text->variables.count;
    const bf_status status = build(text, model, err);
    if (status) bf_model_free(model);
    *out = status ? NULL : model;
    return status;
}

void bf_model_free(bf_model *model)
{
    if (!model) return;
    bf_graph_free(model->graph);
    bf_arena_free(&model->arena);
    free(model);
}
