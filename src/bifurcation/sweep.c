/* What the branches of equilibria and the regimes both need of a sweep. */
#include "bifurcation/thresholds.h"

/* A range spans decades if its ends have this ratio. One from 0 counts as beginning at this share of its end.
 */
static const double wide_ratio = 20, least_share = 1e-4;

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

void bf_sweep_inputs(const bf_sweep *sweep, double value, double *inputs)
{
    bf_copy(inputs, sweep->inputs, bf_input_names(sweep->field->model).count);
    inputs[sweep->parameter] = value;
    bf_start_formulas_apply(sweep->start_formulas, inputs);
}

void bf_sweep_note(bf_sweep *sweep, const char *note)
{
    const char *whole =
        bf_format(&sweep->arena, "along %s, %s", sweep->field->model->names.items[sweep->parameter], note);
    if (bf_names_find((bf_names){sweep->notes, sweep->note_count}, whole) < 0)
        *BF_APPEND(sweep->notes, sweep->note_count) = whole;
}

void bf_sweep_cross_branches(const bf_sweep *sweep, double value, int first, bf_equilibria *e)
{
    const int n = sweep->field->n;
    double x[n];
    for (int k = first; k < sweep->segment_count; k++) {
        const bf_segment *s = &sweep->segments[k];
        const double share = (value - s->from[n]) / (s->to[n] - s->from[n]);
        if (s->turns) {
            bf_equilibria_search_from(e, s->from);
            bf_equilibria_search_from(e, s->to);
        } else if (share >= 0 && share <= 1) {
            for (int i = 0; i < n; i++) x[i] = s->from[i] + share * (s->to[i] - s->from[i]);
            bf_equilibria_search_from(e, x);
        }
    }
}

void bf_sweep_free(bf_sweep *sweep)
{
    free(sweep->notes);
    free(sweep->segments);
    free(sweep->thresholds);
    free(sweep->regimes);
    bf_arena_free(&sweep->arena);
}
