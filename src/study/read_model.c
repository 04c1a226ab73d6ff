/* The `model` key: a catalogue name, a file in any format, or the model itself. */
#include "study/sections.h"

#include "base/system.h"
#include "formats/sbml/sbml.h"
#include "formats/species.h"
#include "formats/xpp.h"

#include <strings.h>

static bf_status read_names(const bf_item *list, bf_arena *arena, bf_entries *entries, bf_error *err)
{
    const bf_item *items;
    BF_TRY(bf_item_list(list, &items, &entries->count, err));
    entries->items = BF_TAKE(arena, bf_entry, entries->count);
    for (int i = 0; i < entries->count; i++)
        entries->items[i] = (bf_entry){items[i].text, {.text = "", .where = items[i].where}};
    return BF_OK;
}

static bf_status read_plain_names(const bf_item *model, bf_arena *arena, bf_model_text *text, bf_error *err)
{
    static const char *const keys[] = {"parameters", "species", "variables", "define"};
    bf_entries *const lists[] = {&text->parameters, &text->species, &text->variables, &text->defines};
    for (int k = 0; k < BF_COUNT(keys); k++) {
        BF_TRY(bf_read_entries(bf_item_find(model, keys[k]), arena, lists[k], err));
        BF_EACH (const bf_entry, entry, lists[k]->items, lists[k]->count)
            if (bf_ends_with(entry->name, "]"))
                return bf_fail_at(
                    err, entry->formula.where,
                    "'%.200s' has an index, and the model declares none; add one, as in 'indices: {i: 10}'",
                    entry->name);
    }
    return BF_OK;
}

static bf_status read_angles(bf_study *study, const bf_item *list, bf_entries *angles, bf_error *err)
{
    BF_TRY(read_names(list, &study->arena, angles, err));
    if (!study->arrays) return BF_OK;
    bf_item map = {.shape = BF_MAP,
                   .key = "angles",
                   .items = BF_TAKE(&study->arena, bf_item, angles->count),
                   .count = angles->count};
    for (int k = 0; k < map.count; k++)
        map.items[k] =
            (bf_item){.where = angles->items[k].formula.where, .key = angles->items[k].name, .text = "angle"};
    return bf_read_state_entries(study, &map, NULL, angles, err);
}

static bf_status read_yaml_model(bf_study *study, const bf_item *item, const bf_item *root, bf_entries pins,
                                 bf_model_extras *extras, bf_error *err)
{
    static const char *const keys[] = {
        "description", "source",         "parameters", "species",   "variables",
        "angles",      "forcing_period", "define",     "equations", "events",
        "series",      "conditions",     "indices",    "random",    NULL};
    const bf_item *description = bf_item_find(item, "description");
    bf_arena *arena = &study->arena;
    bf_model_text text = {.where = item->where, .description = description ? description->text : NULL};
    BF_TRY(bf_item_map(item, keys, err));
    if (bf_item_find(item, "indices") || bf_item_find(item, "random")) {
        bf_array_settings settings;
        BF_TRY(bf_read_array_settings(study, root, pins, &settings, err));
        BF_TRY(bf_read_arrays(study, item, &settings, &text, err));
    } else {
        BF_TRY(read_plain_names(item, arena, &text, err));
    }
    BF_TRY(bf_read_state_entries(study, bf_item_find(item, "equations"), NULL, &text.equations, err));
    BF_TRY(read_angles(study, bf_item_find(item, "angles"), &text.angles, err));
    BF_TRY(bf_item_formula(bf_item_find(item, "forcing_period"), &text.forcing_period, err));
    BF_TRY(bf_read_events(study, bf_item_find(item, "events"), &text, err));
    BF_TRY(bf_read_series(study, bf_item_find(item, "series"), &text, err));
    extras->conditions = bf_item_find(item, "conditions");
    return bf_model_build(&text, &study->model, err);
}

static bf_entries stored_species(bf_study *study)
{
    const bf_names names = bf_sources_lines(&study->sources, BF_SPECIES_LIST);
    const bf_where where = {study->sources.parts[BF_SPECIES_LIST].path, 0};
    const bf_entries entries = {BF_TAKE(&study->arena, bf_entry, names.count), names.count};
    for (int i = 0; i < names.count; i++)
        entries.items[i] = (bf_entry){names.items[i], {.text = "", .where = where}};
    return entries;
}

static bf_status read_ode_tables(bf_study *study, bf_xpp_model *xpp, bf_error *err)
{
    xpp->text.series = BF_TAKE(&study->arena, bf_series, xpp->tables.count);
    BF_EACH (const bf_entry, table, xpp->tables.items, xpp->tables.count) {
        bf_series *series = &xpp->text.series[xpp->text.series_count++];
        bf_source source;
        *series = (bf_series){.name = table->name, .where = table->formula.where};
        BF_TRY(bf_read_model_data(study, table->formula, BF_MEGABYTES_OF_TEXT, &source, err));
        BF_TRY(bf_xpp_read_table_file(source, &study->arena, series, err));
    }
    return BF_OK;
}

static bool has_ending(const char *path, const char *ending)
{
    return strlen(path) >= strlen(ending) && strcasecmp(path + strlen(path) - strlen(ending), ending) == 0;
}

bool bf_is_imported(const char *path)
{
    return has_ending(path, ".ode") || has_ending(path, ".xml") || has_ending(path, ".sbml");
}

static bf_status read_ode_text(bf_study *study, bf_model_text *text, bf_model_extras *extras, bf_error *err)
{
    bf_xpp_model xpp = {0};
    BF_TRY(bf_xpp_read(study->sources.parts[BF_MODEL_TEXT], &study->arena, &xpp, err));
    BF_TRY(read_ode_tables(study, &xpp, err));
    *text = xpp.text;
    extras->outputs = xpp.aux;
    extras->duration = xpp.total;
    return BF_OK;
}

static bf_status import_model(bf_study *study, const bf_item *root, bf_model_extras *extras,
                              bf_text *identity, bf_error *err)
{
    const bf_source source = study->sources.parts[BF_MODEL_TEXT];
    const bf_item *species = bf_item_find(root, "species");
    bf_entries chosen = stored_species(study);
    const bf_species_choice choice = {species || study->sources.parts[BF_SPECIES_LIST].text ? &chosen : NULL,
                                      !study->sources.predates_species_list};
    bf_model_text text;
    if (species) BF_TRY(read_names(species, &study->arena, &chosen, err));
    BF_TRY(has_ending(source.path, ".ode") ? read_ode_text(study, &text, extras, err)
                                           : bf_sbml_read(source, &study->arena, &text, err));
    BF_TRY(bf_item_formula(bf_item_find(root, "forcing_period"), &text.forcing_period, err));
    BF_TRY(bf_build_with_species(&text, choice, &study->arena, &study->model, err));
    bf_sources_put_species(&study->sources, bf_species_names(study->model));
    const bf_names lines = bf_sources_lines(&study->sources, BF_MODEL_TEXT);
    for (int i = 0; i < lines.count; i++)
        if (*lines.items[i] && *lines.items[i] != '#')
            bf_text_printf(identity, "model line = %s\n", lines.items[i]);
    return BF_OK;
}

/* A file beside the study comes before the catalogue. */
static bf_status find_model(bf_study *study, const bf_item *item, bf_error *err)
{
    if (study->sources.parts[BF_MODEL_TEXT].text) return BF_OK;
    const char *path = bf_study_path(study, item->text);
    if (bf_is_file(path) || strpbrk(item->text, "/."))
        return bf_sources_read(&study->sources, BF_MODEL_TEXT, path, item->where, err);
    int index;
    const bf_names catalogue = bf_catalogue_names(bf_catalogue_models, &study->arena);
    if (bf_names_find(catalogue, item->text) < 0 && bf_is_file(bf_format(&study->arena, "%s.yaml", path)))
        return bf_fail_at(err, item->where, "unknown model '%s'; did you mean the file '%s.yaml'?",
                          item->text, item->text);
    BF_TRY(bf_names_choose(catalogue, item->text, "model", item->where, &index, err));
    bf_sources_put(&study->sources, BF_MODEL_TEXT, item->text, bf_catalogue_models[index].text);
    return BF_OK;
}

bf_status bf_read_model(bf_study *study, const bf_item *root, bf_entries pins, bf_model_extras *extras,
                        bf_text *identity, bf_error *err)
{
    const bf_item *item = bf_item_find(root, "model");
    if (!item || (item->shape == BF_SCALAR && !*item->text))
        return bf_fail_at(err, (item ? item : root)->where,
                          "the study needs a 'model': a catalogue name, a file, or the model itself");
    study->model_name = item->shape == BF_SCALAR ? item->text : "inline";
    if (item->shape == BF_SCALAR) BF_TRY(find_model(study, item, err));
    const bf_source source = study->sources.parts[BF_MODEL_TEXT];
    if (item->shape == BF_SCALAR && bf_is_imported(source.path))
        return import_model(study, root, extras, identity, err);

    const bf_item *misplaced =
        bf_item_find(root, "species") ? bf_item_find(root, "species") : bf_item_find(root, "forcing_period");
    if (misplaced)
        return bf_fail_at(err, misplaced->where,
                          "a study gives '%s' only for an .ode or SBML model; here it belongs in the model",
                          misplaced->key);
    if (item->shape != BF_SCALAR) return read_yaml_model(study, item, root, pins, extras, err);

    bf_item *document = BF_TAKE(&study->arena, bf_item, 1);
    BF_TRY(bf_document_parse(source, &study->arena, document, err));
    bf_item_flatten(document, "model", identity);
    extras->from_catalogue =
        !strpbrk(source.path, "/.") && bf_catalogue_find(bf_catalogue_models, source.path);
    return read_yaml_model(study, document, root, pins, extras, err);
}
