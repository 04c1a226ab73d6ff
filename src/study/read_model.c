/* The `model` key: a catalogue name, a file in either format, or the model itself. */
#include "study/sections.h"

#include "base/system.h"
#include "formats/xpp.h"

static bf_status read_names(const bf_item *list, bf_arena *arena, bf_entries *entries, bf_error *err)
{
    const bf_item *items;
    BF_TRY(bf_item_list(list, &items, &entries->count, err));
    entries->items = BF_TAKE(arena, bf_entry, entries->count);
    for (int i = 0; i < entries->count; i++)
        entries->items[i] = (bf_entry){items[i].text, {"", items[i].where}};
    return BF_OK;
}

static bf_status read_yaml_model(bf_study *study, const bf_item *item, bf_model_extras *extras, bf_error *err)
{
    static const char *const keys[] = {
        "description", "source",    "parameters", "species", "variables",  "angles", "forcing_period",
        "define",      "equations", "events",     "series",  "conditions", NULL};
    const bf_item *description = bf_item_find(item, "description");
    bf_arena *arena = &study->arena;
    bf_model_text text = {.where = item->where, .description = description ? description->text : NULL};
    BF_TRY(bf_item_map(item, keys, err));
    BF_TRY(bf_read_entries(bf_item_find(item, "parameters"), arena, &text.parameters, err));
    BF_TRY(bf_read_entries(bf_item_find(item, "species"), arena, &text.species, err));
    BF_TRY(bf_read_entries(bf_item_find(item, "variables"), arena, &text.variables, err));
    BF_TRY(bf_read_entries(bf_item_find(item, "define"), arena, &text.defines, err));
    BF_TRY(bf_read_entries(bf_item_find(item, "equations"), arena, &text.equations, err));
    BF_TRY(read_names(bf_item_find(item, "angles"), arena, &text.angles, err));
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
    for (int i = 0; i < names.count; i++) entries.items[i] = (bf_entry){names.items[i], {"", where}};
    return entries;
}

static bf_status read_ode_tables(bf_study *study, bf_xpp_model *xpp, bf_error *err)
{
    xpp->text.series = BF_TAKE(&study->arena, bf_series, xpp->tables.count);
    BF_EACH (const bf_entry, table, xpp->tables.items, xpp->tables.count) {
        bf_series *series = &xpp->text.series[xpp->text.series_count++];
        bf_source source;
        *series = (bf_series){.name = table->name, .where = table->formula.where};
        BF_TRY(bf_read_model_data(study, table->formula, &source, err));
        BF_TRY(bf_xpp_read_table_file(source, &study->arena, series, err));
    }
    return BF_OK;
}

static bf_status read_ode_model(bf_study *study, const bf_item *root, bf_model_extras *extras,
                                bf_text *identity, bf_error *err)
{
    const bf_source source = study->sources.parts[BF_MODEL_TEXT];
    const bf_item *species = bf_item_find(root, "species");
    bf_entries chosen = stored_species(study);
    const bf_xpp_species choice = {species || study->sources.parts[BF_SPECIES_LIST].text ? &chosen : NULL,
                                   !study->sources.predates_species_list};
    bf_xpp_model xpp = {0};
    if (species) BF_TRY(read_names(species, &study->arena, &chosen, err));
    BF_TRY(bf_xpp_read(source, &study->arena, &xpp, err));
    BF_TRY(bf_item_formula(bf_item_find(root, "forcing_period"), &xpp.text.forcing_period, err));
    BF_TRY(read_ode_tables(study, &xpp, err));
    BF_TRY(bf_xpp_build(&xpp, choice, &study->arena, &study->model, err));
    bf_sources_put_species(&study->sources, bf_species_names(study->model));
    extras->outputs = xpp.aux;
    extras->duration = xpp.total;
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

bf_status bf_read_model(bf_study *study, const bf_item *root, bf_model_extras *extras, bf_text *identity,
                        bf_error *err)
{
    const bf_item *item = bf_item_find(root, "model");
    if (!item || (item->shape == BF_SCALAR && !*item->text))
        return bf_fail_at(err, (item ? item : root)->where,
                          "the study needs a 'model': a catalogue name, a file, or the model itself");
    study->model_name = item->shape == BF_SCALAR ? item->text : "inline";
    if (item->shape == BF_SCALAR) BF_TRY(find_model(study, item, err));
    const bf_source source = study->sources.parts[BF_MODEL_TEXT];
    if (item->shape == BF_SCALAR && bf_ends_with(source.path, ".ode"))
        return read_ode_model(study, root, extras, identity, err);

    const bf_item *misplaced =
        bf_item_find(root, "species") ? bf_item_find(root, "species") : bf_item_find(root, "forcing_period");
    if (misplaced)
        return bf_fail_at(err, misplaced->where,
                          "a study gives '%s' only for an .ode model; here it belongs in the model",
                          misplaced->key);
    if (item->shape != BF_SCALAR) return read_yaml_model(study, item, extras, err);

    bf_item *document = BF_TAKE(&study->arena, bf_item, 1);
    BF_TRY(bf_document_parse(source, &study->arena, document, err));
    bf_item_flatten(document, "model", identity);
    extras->from_catalogue =
        !strpbrk(source.path, "/.") && bf_catalogue_find(bf_catalogue_models, source.path);
    return read_yaml_model(study, document, extras, err);
}
