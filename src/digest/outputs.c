#include "digest/parts.h"

#include "digest/sensitivity.h"

enum { NOISE_PROBES = 101 };

void bf_outputs_create(bf_outputs *o, const bf_layout *layout, const bf_output *outputs, int count)
{
    const bf_design *design = &layout->study->samples;
    int *roots = BF_NEW(int, count);
    for (int k = 0; k < count; k++) roots[k] = outputs[k].node;
    *o = (bf_outputs){.outputs = outputs,
                      .count = count,
                      .sums = BF_NEW(double, count),
                      .noise = BF_NEW(double, count),
                      .noise_count = BF_NEW(int, count)};
    bf_evaluator_create(&o->evaluator, layout, roots, count);
    free(roots);
    if (bf_sensitivity_obstacle(design)) return;
    o->series = BF_NEW(bf_series, count);
    for (int k = 0; k < count; k++) o->series[k].rows = design->rows;
}

/* The least change that blurring makes in an output, over the first members: a threshold that one member
 * happens to cross is no noise. */
static void probe_noise(bf_outputs *o, const bf_block *block, int64_t member)
{
    double sharp[o->count];
    for (int k = 0; k < o->count; k++) sharp[k] = o->evaluator.values[o->outputs[k].node];
    bf_evaluator_run(&o->evaluator, block, member, 30 * o->evaluator.study->rules.rtol);
    for (int k = 0; k < o->count; k++) {
        const double change = fabs(o->evaluator.values[o->outputs[k].node] - sharp[k]);
        if (isfinite(change)) o->noise[k] = o->noise_count[k]++ ? bf_min(o->noise[k], change) : change;
    }
}

bf_range bf_outputs_add(bf_outputs *o, const bf_block *block, double *rows)
{
    const int64_t starts = o->evaluator.study->starts.rows;
    bf_range completed = {block->members.first / starts, 0};
    int64_t start = block->members.first % starts;
    for (int64_t member = block->members.first; o->count && member < bf_range_end(block->members); member++) {
        bf_evaluator_run(&o->evaluator, block, member, 0);
        for (int k = 0; k < o->count; k++) o->sums[k] += o->evaluator.values[o->outputs[k].node];
        if (start == 0 && completed.first + completed.count < NOISE_PROBES) probe_noise(o, block, member);
        if (++start < starts) continue;
        for (int k = 0; k < o->count; k++) {
            const double mean = starts == 1 ? o->sums[k] : o->sums[k] / (double)starts;
            if (rows) rows[completed.count * o->count + k] = mean;
            if (o->series) bf_series_push(&o->series[k], mean);
            o->sums[k] = 0;
        }
        completed.count++;
        start = 0;
    }
    return completed;
}

void bf_outputs_free(bf_outputs *o)
{
    for (int k = 0; o->series && k < o->count; k++) bf_series_free(&o->series[k]);
    bf_evaluator_free(&o->evaluator);
    free(o->series);
    free(o->sums);
    free(o->noise);
    free(o->noise_count);
}
