/* Reads a study: its root, its settings and its inputs here, and each section by a reader of its own. */
#include "model/arrays/entries.h"
#include "model/arrays/values.h"
#include "study/sections.h"

#include "base/numbers.h"
#include "model/lexer.h"

static bf_status set_input(bf_study *study, bf_entry entry, bf_input_use use, bf_input_use *uses,
                           bf_error *err)
{
    int *inputs, count;
    if (study->arrays && bf_index_find(study->arrays, entry.name) >= 0) return BF_OK;
    BF_TRY(bf_choose_entries(study, bf_input_names(study->model), "parameter or state",
                             (bf_formula){.text = entry.name, .where = entry.formula.where}, &inputs, &count,
                             err));
    BF_EACH (const int, input, inputs, count) {
        const int state = *input - study->model->parameters;
        uses[*input] = use;
        BF_TRY(state < 0 ? bf_parse_number(entry.formula, &study->inputs[*input], err)
                         : bf_start_read(study->model, state, entry.formula, study->inputs,
                                         &study->start_texts[state], err));
    }
    return BF_OK;
}

static bf_status set_inputs(bf_study *study, const bf_item *map, bf_input_use use, bf_input_use *uses,
                            bf_error *err)
{
    bf_entries entries = {0};
    BF_TRY(bf_read_state_entries(study, map, NULL, &entries, err));
    BF_EACH (const bf_entry, entry, entries.items, entries.count)
        BF_TRY(set_input(study, *entry, use, uses, err));
    return BF_OK;
}

/* At the study's own values. A design that varies them meets the fault member by member. */
static bf_status check_arrays(const bf_study *study, bf_error *err)
{
    const bf_array *array = bf_arrays_fault(study->arrays, study->inputs);
    const bool may_mend = study->samples.factor_count > 0 && array && array->uses & BF_USES_PARAMETER;
    return array && !may_mend ? bf_fail_at(err, array->formula.where, "%s: %s", array->name, array->fault)
                              : BF_OK;
}

static bf_status read_start_formulas(bf_study *study, const bf_input_use *uses, bf_error *err)
{
    const bf_model *model = study->model;
    for (int i = 0; i < model->states; i++)
        if (uses[model->parameters + i] == BF_FREE) study->start_texts[i] = model->starts[i];
    BF_TRY(bf_start_formulas_read(model, study->start_texts, &study->start_formulas, err));
    bf_start_formulas_apply(&study->start_formulas, study->inputs);
    return BF_OK;
}

/* Splits the --set arguments. A name with a dot is a key of the study, and is applied at once. */
static bf_status read_settings(bf_study *study, bf_item *root, bf_entries *pins, bf_error *err)
{
    const bf_names lines = bf_sources_lines(&study->sources, BF_SETTINGS);
    pins->items = BF_TAKE(&study->arena, bf_entry, lines.count);
    for (int i = 0; i < lines.count; i++) {
        const char *line = lines.items[i],
                   *closing = line[strcspn(line, "[=")] == '[' ? strchr(line, ']') : NULL,
                   *equals = strchr(closing ? closing : line, '=');
        const bf_where where = {bf_format(&study->arena, "--set %s", line), 0};
        if (!equals) return bf_fail_at(err, where, "write NAME=VALUE");
        const char *name =
            bf_name_spelling(&study->arena, bf_trimmed(&study->arena, line, (size_t)(equals - line)));
        const bf_formula value = {.text = bf_trimmed(&study->arena, equals + 1, strlen(equals + 1)),
                                  .where = where};
        const bool is_key = name[bf_key_length(name)];
        if (!is_key && strchr(value.text, ',') && strchr(value.text, '='))
            return bf_fail_at(err, where, "give each value a --set of its own");
        if (is_key)
            BF_TRY(bf_item_override(root, name + (*name == '.'), value, &study->arena, err));
        else
            pins->items[pins->count++] = (bf_entry){name, value};
    }
    return BF_OK;
}

static bf_status read_inputs(bf_study *study, const bf_item *root, bf_entries pins, bf_error *err)
{
    const int count = bf_input_names(study->model).count;
    const bf_item *set = bf_item_find(root, "set");
    bf_input_use *uses = BF_TAKE(&study->arena, bf_input_use, count);
    study->inputs = BF_TAKE(&study->arena, double, count);
    bf_copy(study->inputs, study->model->defaults, count);
    study->start_texts = BF_TAKE(&study->arena, bf_formula, study->model->states);
    BF_TRY(set_inputs(study, set, BF_SET, uses, err));
    BF_EACH (const bf_entry, pin, pins.items, pins.count) {
        bf_item item = {.where = pin->formula.where, .key = pin->name, .text = pin->formula.text};
        BF_TRY(set_inputs(study, &(bf_item){.shape = BF_MAP, .key = "--set", .items = &item, .count = 1},
                          BF_PINNED, uses, err));
    }
    BF_TRY(bf_read_design(study, bf_item_find(root, "design"), &study->samples, uses, err));
    BF_TRY(bf_read_design(study, bf_item_find(root, "starts"), &study->starts, uses, err));
    study->numbers_draws = study->arrays && study->arrays->draw >= 0 && uses[study->arrays->draw] == BF_FREE;
    BF_TRY(check_arrays(study, err));
    BF_TRY(read_start_formulas(study, uses, err));
    const double members = (double)study->samples.rows * (double)study->starts.rows;
    if (members > (double)BF_MOST_MEMBERS)
        return bf_fail_at(err, study->samples.where, "the study has %g members; the limit is %g", members,
                          (double)BF_MOST_MEMBERS);
    study->members = study->samples.rows * study->starts.rows;
    return bf_read_generations(study, root, err);
}

/* A model's file can stand for the study that runs it once. */
static bf_status parse_root(bf_study *study, bf_item *root, bf_error *err)
{
    const bf_source source = study->sources.parts[BF_STUDY_TEXT];
    const bool imported = bf_is_imported(source.path);
    if (!imported) BF_TRY(bf_document_parse(source, &study->arena, root, err));
    if (!imported &&
        (bf_item_find(root, "model") || !(bf_item_find(root, "equations") || bf_item_find(root, "events"))))
        return BF_OK;
    study->sources.parts[BF_MODEL_TEXT] = source;
    *root = (bf_item){.shape = BF_MAP, .where = {source.path, 1}, .key = "the file", .text = ""};
    const char *slash = strrchr(source.path, '/');
    return bf_item_override(root, "model",
                            (bf_formula){.text = slash ? slash + 1 : source.path, .where = root->where},
                            &study->arena, err);
}

static bf_status refuse_misplaced(const bf_item *root, bf_error *err)
{
    static const char *const places[][2] = {
        {"parameters", "give a model's parameters other values under 'set'"},
        {"vary", "it belongs under 'design' or 'starts'"},
        {"samples", "it belongs under 'design' or 'starts'"},
        {"events", "it belongs in the model"},
        {"series", "it belongs in the model"},
        {"t_max", "it belongs under 'solve'"}};
    for (int k = 0; k < BF_COUNT(places); k++) {
        const bf_item *item = bf_item_find(root, places[k][0]);
        if (item && bf_item_find(root, "model"))
            return bf_fail_at(err, item->where, "unknown key '%s'; %s", places[k][0], places[k][1]);
    }
    return BF_OK;
}

static bf_status read_study(bf_study *study, bf_text *identity, bf_error *err)
{
    static const char *const keys[] = {
        "description", "model",      "species",      "forcing_period", "set",        "design", "starts",
        "solve",       "extinction", "trajectories", "permanence",     "conditions", "claims", "outputs",
        "sensitivity", "keep",       "drop",         "survival_by",    NULL};
    static const char *const sensitivity_keys[] = {"allow_missing", "laws", NULL};
    bf_item *root = BF_TAKE(&study->arena, bf_item, 1);
    bf_entries pins = {0};
    bf_model_extras extras = {0};
    BF_TRY(parse_root(study, root, err));
    BF_TRY(read_settings(study, root, &pins, err));
    BF_TRY(refuse_misplaced(root, err));
    BF_TRY(bf_item_map(root, keys, err));
    bf_item_flatten(root, "", identity);
    BF_TRY(bf_read_model(study, root, pins, &extras, identity, err));
    const bf_item *description = bf_item_find(root, "description"),
                  *sensitivity = bf_item_find(root, "sensitivity");
    study->description = description ? description->text : study->model->description;
    study->keep = bf_item_find(root, "keep");
    study->drop = bf_item_find(root, "drop");

    BF_TRY(read_inputs(study, root, pins, err));
    BF_TRY(bf_read_rules(study, root, &extras, err));
    BF_TRY(bf_item_map(sensitivity, sensitivity_keys, err));
    BF_TRY(bf_item_flag(bf_item_find(sensitivity, "allow_missing"), &study->allow_missing, err));
    study->seeks_laws = true;
    BF_TRY(bf_item_flag(bf_item_find(sensitivity, "laws"), &study->seeks_laws, err));
    BF_TRY(bf_read_conditions(study, root, &extras, err));
    BF_TRY(bf_read_outputs(study, root, &extras, err));
    BF_TRY(bf_read_groupings(study, bf_item_find(root, "survival_by"), err));
    bf_identity_finish(study, pins, identity);
    return BF_OK;
}

bf_status bf_study_read(bf_sources *sources, bf_study **out, bf_error *err)
{
    bf_study *study = *out = BF_NEW(bf_study, 1);
    study->sources = *sources;
    *sources = (bf_sources){0};
    bf_text identity = {0};
    const bf_status status = read_study(study, &identity, err);
    study->identity = bf_text_finish(&identity, &study->arena);
    return status;
}
