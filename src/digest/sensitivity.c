#include "digest/sensitivity.h"

#include "digest/parts.h"

enum { MOST_ANALYSED = 200000000 };

const char *bf_sensitivity_obstacle(const bf_design *design)
{
    if (design->method == BF_SINGLE) return "the study varies nothing under 'design'";
    if (design->method == BF_GRID)
        return "a grid is no random sample; use method lhs, sobol, morris or table";
    return design->rows > MOST_ANALYSED ? "the analysis is limited to 200 million samples" : NULL;
}

static bf_status add_block(void *context, const bf_block *block, bf_error *err)
{
    (void)err;
    bf_outputs_add(context, block, NULL);
    return BF_OK;
}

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

bf_status bf_sensitivity_of(bf_result *result, bf_names expressions, bf_dataset *dataset, bf_error *err)
{
    bf_study *study = result->study;
    if (expressions.count) study->output_count = 0;
    for (int i = 0, node; i < expressions.count; i++) {
        BF_TRY(bf_study_parse_output(study, (bf_formula){expressions.items[i], {"--of", 0}}, &node, err));
        *BF_APPEND(study->outputs, study->output_count) =
            (bf_output){expressions.items[i], expressions.items[i], node};
    }
    bf_dataset_describe_study(dataset, study);
    bf_layout layout;
    BF_TRY(choose_columns(result, dataset, &layout, err));
    bf_outputs outputs;
    bf_outputs_create(&outputs, &layout, study->outputs, study->output_count);
    const bf_status status = bf_result_visit(result, &layout, add_block, &outputs, err);
    if (!status) bf_compute_indices(study, &outputs, dataset);
    bf_outputs_free(&outputs);
    return status;
}
