/* Reads a study: its root, its settings and its inputs here, and each section by a reader of its own. */
#include "study/sections.h"

#include "base/numbers.h"
#include "model/lexer.h"

static bf_status set_input(bf_study *study, const char *name, bf_formula value, bf_input_use use,
                           bf_input_use *uses, bf_error *err)
{
    int input;
    BF_TRY(
        bf_names_choose(bf_input_names(study->model), name, "parameter or state", value.where, &input, err));
    uses[input] = use;
    const int state = input - study->model->parameters;
    return state < 0
               ? bf_parse_number(value, &study->inputs[input], err)
               : bf_start_read(study->model, state, value, study->inputs, &study->start_texts[state], err);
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
        const char *line = lines.items[i], *equals = strchr(line, '=');
        const bf_where where = {bf_format(&study->arena, "--set %s", line), 0};
        if (!equals) return bf_fail_at(err, where, "write NAME=VALUE");
        const char *name =
            bf_name_spelling(&study->arena, bf_trimmed(&study->arena, line, (size_t)(equals - line)));
        const bf_formula value = {bf_trimmed(&study->arena, equals + 1, strlen(equals + 1)), where};
        if (!strchr(name, '.') && strchr(value.text, ',') && strchr(value.text, '='))
            return bf_fail_at(err, where, "give each value a --set of its own");
        if (strchr(name, '.'))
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
    BF_TRY(bf_item_map(set, NULL, err));
    for (int i = 0; set && i < set->count; i++) {
        bf_formula value;
        BF_TRY(bf_item_formula(&set->items[i], &value, err));
        BF_TRY(set_input(study, set->items[i].key, value, BF_SET, uses, err));
    }
    for (int i = 0; i < pins.count; i++)
        BF_TRY(set_input(study, pins.items[i].name, pins.items[i].formula, BF_PINNED, uses, err));

    BF_TRY(bf_read_design(study, bf_item_find(root, "design"), &study->samples, uses, err));
    BF_TRY(bf_read_design(study, bf_item_find(root, "starts"), &study->starts, uses, err));
    BF_TRY(read_start_formulas(study, uses, err));
    const double members = (double)study->samples.rows * (double)study->starts.rows;
    if (members > (double)BF_MOST_MEMBERS)
        return bf_fail_at(err, study->samples.where, "the study has %g members; the limit is %g", members,
                          (double)BF_MOST_MEMBERS);
    study->members = study->samples.rows * study->starts.rows;
    return BF_OK;
}

/* A model's file can stand for the study that runs it once. */
static bf_status parse_root(bf_study *study, bf_item *root, bf_error *err)
{
    const bf_source source = study->sources.parts[BF_STUDY_TEXT];
    const bool is_ode = bf_ends_with(source.path, ".ode");
    if (!is_ode) BF_TRY(bf_document_parse(source, &study->arena, root, err));
    if (!is_ode &&
        (bf_item_find(root, "model") || !(bf_item_find(root, "equations") || bf_item_find(root, "events"))))
        return BF_OK;
    study->sources.parts[BF_MODEL_TEXT] = source;
    *root = (bf_item){.shape = BF_MAP, .where = {source.path, 1}, .key = "the file", .text = ""};
    const char *slash = strrchr(source.path, '/');
    return bf_item_override(root, "model", (bf_formula){slash ? slash + 1 : source.path, root->where},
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
        "description", "model",   "species",     "forcing_period", "set",        "design",
        "starts",      "solve",   "extinction",  "trajectories",   "permanence", "conditions",
        "claims",      "outputs", "sensitivity", "keep",           "drop",       NULL};
    static const char *const sensitivity_keys[] = {"allow_missing", NULL};
    bf_item *root = BF_TAKE(&study->arena, bf_item, 1);
    bf_entries pins = {0};
    bf_model_extras extras = {0};
    BF_TRY(parse_root(study, root, err));
    BF_TRY(read_settings(study, root, &pins, err));
    BF_TRY(refuse_misplaced(root, err));
    BF_TRY(bf_item_map(root, keys, err));
    bf_item_flatten(root, "", identity);
    BF_TRY(bf_read_model(study, root, &extras, identity, err));
    const bf_item *description = bf_item_find(root, "description"),
                  *sensitivity = bf_item_find(root, "sensitivity");
    study->description = description ? description->text : study->model->description;
    study->keep = bf_item_find(root, "keep");
    study->drop = bf_item_find(root, "drop");

    BF_TRY(read_inputs(study, root, pins, err));
    BF_TRY(bf_read_rules(study, root, &extras, err));
    BF_TRY(bf_item_map(sensitivity, sensitivity_keys, err));
    BF_TRY(bf_item_flag(bf_item_find(sensitivity, "allow_missing"), &study->allow_missing, err));
    BF_TRY(bf_read_conditions(study, root, &extras, err));
    BF_TRY(bf_read_outputs(study, root, &extras, err));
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
