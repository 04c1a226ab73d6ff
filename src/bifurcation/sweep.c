/* What the branches and the regimes both need of a sweep. */
#include "bifurcation/thresholds.h"

#include <stdarg.h>
#include <stdio.h>

/* A range spans decades if its ends have this ratio. One from 0 counts as beginning at this share of its end.
 */
static const double wide_ratio = 20, least_share = 1e-4;
/* A cycle lies on a step if it is within these shares of the step's change, and of its own range. */
static const double step_slack = 0.35, range_slack = 2e-3;

double bf_sweep_value(const bf_sweep *sweep, int k, int last)
{
    /* Off the round values, where a model is often degenerate. */
    const double share = (k + 1e-3 * M_SQRT2) / (last + 3e-3);
    const double even = sweep->low + share * (sweep->high - sweep->low);
    if (sweep->low < 0 || sweep->high < wide_ratio * sweep->low) return even;
    const double base = bf_max(sweep->low, least_share * sweep->high),
                 by_ratio = sweep->low - base + base * pow((sweep->high - sweep->low) / base + 1, share);
    return sqrt((even - sweep->low) * bf_max(by_ratio - sweep->low, 0)) + sweep->low;
}

void bf_sweeps_inputs(const bf_sweep *sweeps, int count, const double *values, double *inputs)
{
    bf_copy(inputs, sweeps->inputs, bf_input_names(sweeps->field->model).count);
    for (int k = 0; k < count; k++) inputs[sweeps[k].parameter] = values[k];
    bf_start_formulas_apply(sweeps->start_formulas, inputs);
}

double bf_sweep_scale(const bf_sweep *sweep, double value)
{
    const double range = sweep->high - sweep->low;
    return bf_min(range / 2, 3 * fabs(value) + 0.003 * range);
}

double bf_sweep_size(const bf_sweep *sweep, int i, double x)
{
    return sweep->field->kinds[i] == BF_ANGLE ? 1 : fabs(x) + sweep->floor[i];
}

double *bf_sweep_keep(bf_sweep *sweep, const double *x)
{
    double *kept = BF_TAKE(&sweep->arena, double, sweep->field->n);
    bf_copy(kept, x, sweep->field->n);
    return kept;
}

void bf_sweep_add_branch(bf_sweep *sweep, bf_branch branch)
{
    if (branch.points) bf_arena_adopt(&sweep->arena, branch.points);
    if (branch.count > 1) *BF_APPEND(sweep->branches, sweep->branch_count) = branch;
}

void bf_sweep_note(bf_sweep *sweep, const char *format, ...)
{
    bf_phrase note;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note.text, sizeof note.text, format, arguments);
    va_end(arguments);
    const char *whole = bf_format(&sweep->arena, "along %s, %s",
                                  sweep->field->model->names.items[sweep->parameter], note.text);
    if (bf_names_find((bf_names){sweep->notes, sweep->note_count}, whole) < 0)
        *BF_APPEND(sweep->notes, sweep->note_count) = whole;
}

bool bf_branch_crosses(const bf_field *field, const bf_branch_point *to, double value, double *x)
{
    const bf_branch_point *from = to - 1;
    const double share = (value - from->value) / (to->value - from->value);
    if (!(share >= 0 && share <= 1)) return false;
    for (int i = 0; i < field->n; i++)
        x[i] = i < field->species && from->x[i] > 0 && to->x[i] > 0 && to->period > 0
                   ? from->x[i] * pow(to->x[i] / from->x[i], share)
                   : from->x[i] + share * (to->x[i] - from->x[i]);
    return true;
}

static bool is_between(double x, double a, double b, double slack)
{
    slack += step_slack * fabs(a - b);
    return !(x < bf_min(a, b) - slack || x > bf_max(a, b) + slack);
}

bool bf_cycle_lies_on(const bf_sweep *sweep, const bf_branch_point *to, const bf_branch_point *cycle)
{
    const bf_branch_point *from = to - 1;
    bool on = is_between(cycle->value, from->value, to->value, 1e-6 * bf_sweep_scale(sweep, to->value)) &&
              is_between(cycle->period, from->period, to->period, range_slack * to->period);
    for (int i = 0; on && i < sweep->field->n; i++) {
        const double slack =
            range_slack * (to->max[i] - to->min[i]) + 1e-5 * bf_sweep_size(sweep, i, to->max[i]);
        if (sweep->field->kinds[i] == BF_ANGLE) continue;
        on = is_between(cycle->min[i], from->min[i], to->min[i], slack) &&
             is_between(cycle->max[i], from->max[i], to->max[i], slack) &&
             is_between(cycle->mean[i], from->mean[i], to->mean[i], slack);
    }
    return on;
}

bool bf_cycle_is_known(const bf_sweep *sweep, unsigned face, const bf_branch_point *cycle)
{
    BF_EACH (const bf_branch, b, sweep->branches, sweep->branch_count)
        for (int k = 1; b->fate == BF_CYCLE && b->face == face && k < b->count; k++)
            if (bf_cycle_lies_on(sweep, &b->points[k], cycle)) return true;
    return false;
}

void bf_sweep_free(bf_sweep *sweep)
{
    free(sweep->notes);
    free(sweep->branches);
    free(sweep->maxima);
    free(sweep->thresholds);
    free(sweep->regimes);
    bf_arena_free(&sweep->arena);
}
