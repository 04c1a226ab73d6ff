/* What a phase portrait shows beside the attractors and edges: the basins, and the rates whose zeros are the
 * nullclines. */
#include "resilience/resilience.h"

/* Points along a side, where the slowest runs end at equilibria, in cycles, or in chaos. */
enum { FINE_SIDE = 240, MIDDLE_SIDE = 140, COARSE_SIDE = 48 };
static const double margin = 0.15;

static void include(bf_portrait *p, int axis, const double *x)
{
    if (!x) return;
    p->low[axis] = fmin(p->low[axis], x[p->states[axis]]);
    p->high[axis] = fmax(p->high[axis], x[p->states[axis]]);
}

static void choose_range(const bf_resilience *r, bf_portrait *p, int axis)
{
    const int i = p->states[axis];
    for (int place = 0; place < r->basin_count; place++) {
        include(p, axis, bf_resilience_attractor(r, place)->min);
        include(p, axis, bf_resilience_attractor(r, place)->max);
        include(p, axis, r->basins[place].shock.to);
    }
    BF_EACH (const bf_edge, e, r->edges, r->edge_count) include(p, axis, e->min), include(p, axis, e->max);
    BF_EACH (const bf_equilibrium, q, r->station.equilibria.items, r->station.equilibria.count)
        include(p, axis, q->x);
    include(p, axis, r->inputs + r->field->model->parameters);
    if (i < r->field->species) p->low[axis] = 0;
    const double spare =
        p->high[axis] > p->low[axis] ? margin * (p->high[axis] - p->low[axis]) : bf_resilience_size(r, i);
    p->high[axis] += spare;
    if (i >= r->field->species) p->low[axis] -= spare;
    if (r->field->kinds[i] == BF_ANGLE) p->low[axis] = -M_PI, p->high[axis] = M_PI;
}

/* The other states make up for what the two take from a total. NaN where they cannot. */
static void place_point(const bf_resilience *r, const bf_start_formulas *formulas, const bf_portrait *p,
                        const double *values, double *x)
{
    const bf_model *model = r->field->model;
    const int n = model->states;
    bf_surface *surface = r->station.equilibria.surface;
    double inputs[model->parameters + n], change[n], *start = inputs + model->parameters;
    int others[n], count = 0;
    bf_copy(inputs, r->inputs, model->parameters + n);
    for (int axis = 0; axis < 2; axis++) start[p->states[axis]] = values[axis];
    bf_start_formulas_apply(formulas, inputs);
    for (int axis = 0; axis < 2; axis++) start[p->states[axis]] = values[axis];
    for (int i = 0; i < n; i++) {
        change[i] = start[i] - r->inputs[model->parameters + i];
        if (i != p->states[0] && i != p->states[1]) others[count++] = i;
    }
    bf_surface_choose(surface, start, others, count, NULL);
    bf_surface_follow(surface, change);
    for (int i = 0; i < n; i++) {
        x[i] = bf_surface_is_dependent(surface, i) ? r->inputs[model->parameters + i] + change[i] : start[i];
        if (i < model->species && x[i] < 0) x[i] = NAN;
    }
}

bf_status bf_portrait_make(bf_resilience *r, const bf_start_formulas *formulas, bf_portrait *p, bf_error *err)
{
    const int n = r->field->n;
    p->side = FINE_SIDE;
    BF_EACH (const bf_attractor, a, r->station.survey.attractors, r->station.survey.count)
        if (a->outcome.fate != BF_EQUILIBRIUM && p->side > COARSE_SIDE)
            p->side =
                a->outcome.fate == BF_CYCLE || a->outcome.fate == BF_UNBOUNDED ? MIDDLE_SIDE : COARSE_SIDE;
    const int count = p->side * p->side;
    double *states = BF_TAKE(&r->arena, double, count *n), rate[n];
    BF_SHARE(&r->arena, p->side, &p->axes[0], &p->axes[1]);
    p->places = BF_TAKE(&r->arena, int, count);
    p->rates = bf_is_plain_flow(r->field->model) ? BF_TAKE(&r->arena, double, 2 * count) : NULL;
    for (int axis = 0; axis < 2; axis++) {
        if (isnan(p->low[axis])) choose_range(r, p, axis);
        for (int k = 0; k < p->side; k++)
            p->axes[axis][k] = p->low[axis] + (k + 0.5) / p->side * (p->high[axis] - p->low[axis]);
    }
    for (int k = 0; k < count; k++) {
        double *x = states + (int64_t)k * n;
        place_point(r, formulas, p, (double[]){p->axes[0][k / p->side], p->axes[1][k % p->side]}, x);
        p->places[k] = r->basin_count && bf_all_finite(x, n) ? 0 : -1;
        if (!p->rates) continue;
        bf_field_rates(r->field, 0, x, r->inputs, rate);
        for (int i = 0; i < n; i++) rate[i] *= r->field->kinds[i] == BF_LOGGED ? x[i] : 1;
        for (int axis = 0; axis < 2; axis++)
            p->rates[2 * k + axis] = bf_all_finite(x, n) ? rate[p->states[axis]] : NAN;
    }
    /* With one attractor no point is run. */
    if (r->basin_count > 1) bf_resilience_sort(r, states, count, p->places);
    if (r->status) *err = r->error;
    return r->status;
}
