#include "ensemble/sensitivity.h"

#include "base/system.h"
#include "statistics/statistics.h"

#include <errno.h>

/* A layout of just the variables that the outputs read. */
static bf_status choose_columns(bf_result *result, const bf_dataset *header, bf_layout *layout, bf_error *err)
{
    const bf_study *study = result->study;
    const bf_graph *graph = study->model->graph;
    *layout = (bf_layout){.study = study};
    int *roots = BF_TAKE(&result->header.arena, int, study->output_count);
    for (int o = 0; o < study->output_count; o++) roots[o] = study->outputs[o].node;
    const bf_program program = bf_program_for(graph, roots, study->output_count);
    bf_arena_adopt(&result->header.arena, program.order);
    for (int i = 0; i < program.count; i++) {
        const bf_node *node = &graph->nodes[program.order[i]];
        if (node->op != BF_INPUT) continue;
        const bf_variable *variable = &bf_variables[study->measures[node->arg[0]].variable];
        const bf_where where = {result->path, 0};
        if (variable->presence == BF_IF_EXTREMES && !bf_file_has(result->file, variable))
            return bf_fail_at(err, where,
                              "the result has no %s; add this output to the study's 'outputs' and run again",
                              variable->name);
        if (!bf_file_has(result->file, variable) ||
            bf_dataset_width(header, variable) != bf_dataset_width(&result->dataset, variable))
            return bf_var_of(variable) == BF_VAR_SNAPSHOT_VALUE
                       ? bf_fail_at(err, where,
                                    "the run did not record the state at that time; add this output to the "
                                    "study's 'outputs' and run again")
                       : bf_fail_at(
                             err, where,
                             "this needs %s, which was not kept; add it to the study's 'keep' and run again",
                             variable->name);
        bf_layout_add(layout, header, variable, false);
    }
    return BF_OK;
}

static bf_status choose_outputs(bf_result *result, bf_names expressions, bf_dataset *dataset,
                                bf_layout *layout, bf_error *err)
{
    bf_study *study = result->study;
    if (expressions.count) study->output_count = 0;
    for (int i = 0, node; i < expressions.count; i++) {
        BF_TRY(bf_study_parse_output(study, (bf_formula){.text = expressions.items[i], .where = {"--of", 0}},
                                     &node, err));
        *BF_APPEND(study->outputs, study->output_count) =
            (bf_output){expressions.items[i], expressions.items[i], node};
    }
    bf_dataset_describe_study(dataset, study);
    return choose_columns(result, dataset, layout, err);
}

/* Several ranks need a folder that all of them see. */
static bf_status make_folder(bf_result *result, bf_text *folder, bf_error *err)
{
    const char *const places[] = {bf_folder_of(&result->header.arena, result->path), "."};
    for (int k = 0; k < BF_COUNT(places); k++) {
        folder->length = 0;
        bf_text_printf(folder, "%s/basinfate-XXXXXX", places[k]);
        if (mkdtemp(folder->data)) return BF_OK;
    }
    return bf_fail(
        err,
        "several ranks need a folder to work in, and none can be made beside %s or in the current one: %s",
        result->path, strerror(errno));
}

typedef struct {
    bf_file *file;
    bf_crew *crew;
} reader;

static void read_members(void *context, const bf_block *block, bool *found)
{
    const reader *r = context;
    bf_error err;
    (void)found;
    bf_crew_fail(r->crew, bf_file_read_block(r->file, block, &err), &err);
}

static bf_status analyse(bf_team team, const char *folder, bf_result *result, const bf_layout *layout,
                         bf_dataset *dataset, bf_error *err)
{
    bf_stop stop = {.deadline = INFINITY};
    reader r = {result->file, bf_crew_create(team, folder, "", &stop)};
    bf_study_correlate(result->study, r.crew);
    bf_crew_describe(r.crew, "analysing the result");
    bf_statistics_free(bf_statistics_compute(
        r.crew,
        (bf_statistics_request){
            layout, result->members, {.read = read_members, .context = &r}, BF_OUTPUTS_ALONE},
        dataset));
    const bf_status status = bf_crew_agree(r.crew, err);
    bf_crew_free(r.crew);
    if (folder) bf_team_remove_files(team, folder, (const char *const[]){"", NULL});
    if (folder && team.rank == 0) bf_folder_remove(folder);
    return status;
}

bf_status bf_sensitivity_of(bf_team team, bf_result *result, bf_names expressions, bf_dataset *dataset,
                            bf_error *err)
{
    bf_layout layout;
    bf_text folder = {0};
    bf_status status = bf_team_agree(team, choose_outputs(result, expressions, dataset, &layout, err), err);
    if (!status && team.size > 1)
        status = bf_team_agree(team, team.rank ? BF_OK : make_folder(result, &folder, err), err);
    if (!status) bf_team_broadcast(team, &folder);
    if (!status) status = analyse(team, folder.data, result, &layout, dataset, err);
    free(folder.data);
    return status;
}
