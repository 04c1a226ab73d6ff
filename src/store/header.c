/* What a result says about the study behind it: enough to label every variable and to repeat the run. */
#include "store/dataset.h"

#include <math.h>

static const char **name_dimension(bf_dataset *dataset, bf_var coordinate, int count)
{
    bf_dataset_set_size(dataset, bf_variables[coordinate].name, count);
    return bf_dataset_make(dataset, coordinate);
}

static void describe_names(bf_dataset *dataset, const bf_study *study)
{
    const bf_model *model = study->model;
    bf_arena *arena = &dataset->arena;
    bf_dataset_set_names(dataset, BF_VAR_PARAMETER, bf_parameter_names(model));
    bf_dataset_set_names(dataset, BF_VAR_STATE, bf_state_names(model));
    bf_dataset_set_names(dataset, BF_VAR_FACTOR, study->samples.groups);
    bf_dataset_set_names(dataset, BF_VAR_FATE_KIND, (bf_names){bf_fate_names, BF_FATES});
    bf_dataset_set_names(dataset, BF_VAR_REASON_KIND, (bf_names){bf_reason_names, BF_REASONS});
    memset(bf_dataset_make(dataset, BF_VAR_IS_SPECIES), 1, (size_t)model->species);

    const char **names = name_dimension(dataset, BF_VAR_OUTPUT, study->output_count),
               **texts = bf_dataset_make(dataset, BF_VAR_OUTPUT_EXPRESSION);
    for (int i = 0; i < study->output_count; i++) {
        names[i] = bf_format(arena, "%s", study->outputs[i].name);
        texts[i] = bf_format(arena, "%s", study->outputs[i].text);
    }
    names = name_dimension(dataset, BF_VAR_CONDITION, study->condition_count);
    for (int i = 0; i < study->condition_count; i++)
        names[i] = bf_format(arena, "%s", study->conditions[i].name);
    names = name_dimension(dataset, BF_VAR_CLAIM, study->claim_count);
    for (int i = 0; i < study->claim_count; i++) names[i] = bf_format(arena, "%s", study->claims[i].name);
    names = name_dimension(dataset, BF_VAR_TRACE, study->trace_count);
    for (int i = 0; i < study->trace_count; i++) names[i] = bf_format(arena, "%s", study->traces[i].name);
    names = name_dimension(dataset, BF_VAR_SNAPSHOT, study->snapshot_count);
    for (int i = 0; i < study->snapshot_count; i++)
        names[i] = bf_format(arena, "%s at %s", bf_state_names(model).items[study->snapshots[i].state],
                             bf_exact(study->snapshots[i].time).text);
}

static void describe_grids(bf_dataset *dataset, const bf_study *study)
{
    int64_t axes = 0, points = 0;
    for (int8_t of_starts = 0; of_starts < 2; of_starts++) {
        const bf_design *design = of_starts ? &study->starts : &study->samples;
        for (int k = 0; design->method == BF_GRID && k < design->factor_count; k++, axes++) {
            const bf_distribution *list = &design->factors[k].distribution;
            const char *name = bf_format(&dataset->arena, "%s", design->factors[k].name);
            bf_dataset_append(dataset, BF_VAR_AXIS, &name, 1);
            bf_dataset_append(dataset, BF_VAR_AXIS_OF_STARTS, &of_starts, 1);
            bf_dataset_append(dataset, BF_VAR_AXIS_LENGTH, &list->count, 1);
            bf_dataset_append(dataset, BF_VAR_AXIS_VALUE, list->values, list->count);
            points += list->count;
        }
    }
    bf_dataset_set_size(dataset, "axis", axes);
    bf_dataset_set_size(dataset, "axis_point", points);
}

/* The species need no attribute: they are in is_species. */
void bf_dataset_describe_sources(bf_dataset *dataset, const bf_study *study)
{
    for (int kind = 0; kind < BF_SPECIES_LIST; kind++) {
        const bf_source *part = &study->sources.parts[kind];
        if (!part->text) continue;
        bf_dataset_set_text(dataset, bf_source_names[kind], part->text);
        bf_dataset_set_text(dataset, bf_format(&dataset->arena, "%s_path", bf_source_names[kind]),
                            part->path);
    }
    if (!study->sources.parts[BF_MODEL_TEXT].text)
        bf_dataset_set_text(dataset, "model", study->sources.parts[BF_STUDY_TEXT].text);
    bf_dataset_set_text(dataset, "identity", study->identity);
}

void bf_dataset_sources(const bf_dataset *dataset, bf_sources *sources)
{
    for (int kind = 0; kind < BF_SPECIES_LIST; kind++) {
        const char *path =
            bf_dataset_text(dataset, bf_format(&sources->arena, "%s_path", bf_source_names[kind]));
        if (*path)
            bf_sources_put(sources, (bf_source_kind)kind, path,
                           bf_dataset_text(dataset, bf_source_names[kind]));
    }
    const bf_names states = bf_dataset_names(dataset, BF_VAR_STATE);
    const int8_t *is_species = bf_dataset_get(dataset, BF_VAR_IS_SPECIES);
    if (!is_species || !states.items) return;
    int species = 0;
    while (species < states.count && is_species[species]) species++;
    bf_sources_put_species(sources, (bf_names){states.items, species});
}

bool bf_dataset_is_sampled(const bf_dataset *dataset, bool of_starts)
{
    const char *method = bf_dataset_text(dataset, of_starts ? "starts_method" : "design_method");
    return !bf_same(method, bf_method_names[BF_GRID]) && !bf_same(method, bf_method_names[BF_SINGLE]);
}

void bf_dataset_describe_study(bf_dataset *dataset, const bf_study *study)
{
    bf_arena *arena = &dataset->arena;
    const bf_rules *rules = &study->rules;
    bf_dataset_set_size(dataset, "sample", study->samples.rows);
    bf_dataset_set_size(dataset, "start", study->starts.rows);
    bf_dataset_set_size(dataset, "mode", study->model->states);
    bf_dataset_set_size(dataset, "kept", study->kept);
    bf_dataset_set_size(dataset, "time", study->kept ? study->points : 0);
    double *times = bf_dataset_make(dataset, BF_VAR_TIME);
    for (int i = 0; study->kept && i < study->points; i++) times[i] = bf_study_time(study, i);
    describe_names(dataset, study);
    describe_grids(dataset, study);

    bf_text thresholds = {0};
    for (int i = 0; i < study->model->species; i++)
        bf_text_printf(&thresholds, "%s%.12g", i ? " " : "", exp(rules->log_threshold[i]));
    const char *const attributes[][2] = {
        {"Conventions", "CF-1.9"},
        {"title", *study->description ? study->description : "basinfate ensemble"},
        {"history", "written by basinfate; 'basinfate run' on this file repeats the run"},
        {"model_name", study->model_name},
        {"samples", bf_format(arena, "%lld", (long long)study->samples.rows)},
        {"starts", bf_format(arena, "%lld", (long long)study->starts.rows)},
        {"design_method", bf_method_names[study->samples.method]},
        {"design_seed", bf_format(arena, "%llu", (unsigned long long)study->samples.seed)},
        {"starts_method", bf_method_names[study->starts.method]},
        {"starts_seed", bf_format(arena, "%llu", (unsigned long long)study->starts.seed)},
        {"solver_options",
         bf_format(arena, "rtol=%s t_max=%s stop_early=%s watch=%g remove=%s", bf_exact(rules->rtol).text,
                   rules->t_max ? bf_exact(rules->t_max).text : "none", rules->stop_early ? "true" : "false",
                   rules->watch, rules->remove ? "true" : "false")},
        {"extinction_threshold", bf_text_finish(&thresholds, arena)},
    };
    for (int i = 0; i < BF_COUNT(attributes); i++)
        bf_dataset_set_text(dataset, attributes[i][0], attributes[i][1]);
    const bf_design *design = &study->samples;
    if (design->precision) bf_dataset_set_text(dataset, "precision", bf_exact(design->precision).text);
    if (design->precision || design->doublings)
        bf_dataset_set_text(dataset, "doublings", bf_format(arena, "%d", design->doublings));
    if (bf_study_note(study)) bf_dataset_set_text(dataset, "note", bf_study_note(study));
    const bf_array *species, *web = bf_study_web(study, &species);
    if (web) bf_dataset_set_text(dataset, "web", web->name);
    if (web) bf_dataset_set_text(dataset, "web_species", species->name);
    bf_dataset_describe_sources(dataset, study);
}
