#include "ensemble/traces.h"

#include <math.h>

void bf_traces_evaluate(const bf_study *study, const double *inputs, const double *states, double *traces)
{
    const bf_graph *graph = study->model->graph;
    int *roots = BF_NEW(int, study->trace_count);
    double *values = BF_NEW(double, graph->count);
    for (int k = 0; k < study->trace_count; k++) roots[k] = study->traces[k].node;
    const bf_program program = bf_program_for(graph, roots, study->trace_count);
    for (int point = 0; point < study->points; point++, states += study->model->states) {
        const bf_point at = {.parameters = inputs, .state = states, .time = bf_study_time(study, point)};
        bf_program_run(graph, program, &at, values);
        for (int k = 0; k < study->trace_count; k++) *traces++ = isnan(states[0]) ? NAN : values[roots[k]];
    }
    free(program.order);
    free(values);
    free(roots);
}
