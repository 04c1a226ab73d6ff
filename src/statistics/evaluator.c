#include "statistics/evaluator.h"

bf_evaluator bf_evaluator_make(const bf_layout *layout, const int *roots, int count, bf_arena *arena)
{
    const bf_study *study = layout->study;
    const bf_graph *graph = study->model->graph;
    bf_evaluator e = {.study = study, .program = bf_program_for(graph, roots, count), .sample = -1};
    bf_arena_adopt(arena, e.program.order);
    e.columns = BF_TAKE(arena, int, study->measure_count);
    e.inputs = BF_TAKE(arena, double, bf_input_names(study->model).count);
    e.measures = BF_TAKE(arena, double, study->measure_count);
    e.values = BF_TAKE(arena, double, graph->count);
    for (int k = 0; k < study->measure_count; k++) e.columns[k] = -1;
    for (int i = 0; i < e.program.count; i++) {
        const bf_node *node = &graph->nodes[e.program.order[i]];
        e.needs_parameters |= node->op == BF_PARAMETER || node->op == BF_DATUM;
        if (node->op == BF_INPUT)
            e.columns[node->arg[0]] = bf_layout_find(layout, study->measures[node->arg[0]].variable);
    }
    return e;
}

bf_evaluator bf_evaluator_of_outputs(const bf_layout *layout, bf_arena *arena)
{
    const bf_study *study = layout->study;
    int *roots = BF_TAKE(arena, int, study->output_count);
    for (int o = 0; o < study->output_count; o++) roots[o] = study->outputs[o].node;
    return bf_evaluator_make(layout, roots, study->output_count, arena);
}

void bf_evaluator_run(bf_evaluator *e, const bf_block *block, int64_t member, double error)
{
    const bf_study *study = e->study;
    const int64_t sample = study->starts.rows == 1 ? member : member / study->starts.rows;
    if (e->needs_parameters && sample != e->sample) bf_study_sample(study, e->sample = sample, e->inputs);
    for (int k = 0; k < study->measure_count; k++) {
        if (e->columns[k] < 0) continue;
        const bf_column *column = &block->layout->columns[e->columns[k]];
        const void *row =
            bf_block_row(block, e->columns[k], column->scope == BF_PER_MEMBER ? member : sample);
        e->measures[k] = bf_value_at(column->variable->type, row, study->measures[k].column);
        if (error && column->variable->type == BF_DOUBLE)
            e->measures[k] *= 1 + error * (k % 2 ? -1 : 1) * (1 + 0.3 * k / study->measure_count);
    }
    bf_program_run(study->model->graph, e->program,
                   &(bf_point){.parameters = e->inputs, .inputs = e->measures}, e->values);
}
