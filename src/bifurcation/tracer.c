#include "bifurcation/tracer.h"

#include "linear/spectrum.h"

/* The step of the difference in a parameter, in its scale. */
static const double parameter_nudge = 1e-6;
/* In floors: a species below the first has left its face, and a state above the second has gone to infinity.
 */
static const double vanished = 1e-9, escaped = 1e12;

void bf_tracer_create(bf_tracer *t, const bf_sweep *sweeps, int varied)
{
    const bf_field *field = sweeps->field;
    *t = (bf_tracer){sweeps, varied, field, .linear = bf_linear_create(field->n)};
    t->surface = bf_surface_create(field, t->linear, &t->arena);
    t->inputs = BF_TAKE(&t->arena, double, bf_input_names(field->model).count);
    t->x = BF_TAKE(&t->arena, double, field->n);
    t->present = BF_TAKE(&t->arena, bool, field->n);
    t->states = BF_TAKE(&t->arena, int, field->n);
}

void bf_tracer_free(bf_tracer *t)
{
    bf_linear_free(t->linear);
    bf_arena_free(&t->arena);
}

static void pack(const bf_tracer *t, const double *x, const double *values, double *point)
{
    for (int a = 0; a < t->count; a++) point[a] = x[t->states[a]];
    bf_copy(point + t->count, values, t->varied);
}

void bf_tracer_enter(bf_tracer *t, const double *x, const double *values, double *point)
{
    bf_face_unpack(bf_face_of(x, t->field->species), t->field->species, t->present);
    t->count = bf_face_states(t->field, t->present, t->states);
    bf_sweeps_inputs(t->sweeps, t->varied, values, t->inputs);
    bf_totals_find(&t->surface->totals, t->field, t->inputs, t->linear);
    t->totals = t->surface->totals.count;
    pack(t, x, values, point);
}

bool bf_tracer_place(const bf_tracer *t, const double *point)
{
    bf_fill(t->x, 0, t->field->n);
    for (int a = 0; a < t->count; a++) {
        const int i = t->states[a];
        /* Where a density reaches 0 the curve meets a smaller face, whose own curve reports that. */
        if (i < t->field->species && !(point[a] > vanished * t->sweeps->floor[i])) return false;
        t->x[i] = point[a];
    }
    bf_sweeps_inputs(t->sweeps, t->varied, point + t->count, t->inputs);
    if (t->totals) bf_totals_find(&t->surface->totals, t->field, t->inputs, t->linear);
    return t->surface->totals.count == t->totals;
}

bool bf_tracer_linearise(const bf_tracer *t, const double *point, double *values, double *matrix, int width)
{
    const int n = t->field->n, m = t->count;
    double rate[n], above[t->varied][n], nudges[t->varied], nudged[m + t->varied];
    for (int k = 0; k < t->varied; k++) {
        bf_copy(nudged, point, m + t->varied);
        nudged[m + k] += nudges[k] = parameter_nudge * bf_sweep_scale(&t->sweeps[k], point[m + k]);
        if (!bf_tracer_place(t, nudged)) return false;
        bf_field_rates(t->field, 0, t->x, t->inputs, above[k]);
        if (k == 0) bf_surface_choose(t->surface, t->x, t->states, m, NULL);
        bf_surface_impose(t->surface, t->x, above[k], NULL);
    }
    if (!bf_tracer_place(t, point)) return false;
    double *slope = bf_linear_borrow(t->linear);
    bf_field_slopes(t->field, 0, t->x, t->inputs, rate, slope);
    bf_surface_impose(t->surface, t->x, rate, slope);
    for (int a = 0; a < m; a++) {
        const int i = t->states[a];
        for (int b = 0; b < m; b++) matrix[a * width + b] = slope[i * n + t->states[b]];
        for (int k = 0; k < t->varied; k++) matrix[a * width + m + k] = (above[k][i] - rate[i]) / nudges[k];
        values[a] = rate[i];
    }
    bf_linear_return(t->linear, slope);
    return true;
}

bf_equilibrium bf_tracer_classify(const bf_tracer *t, double *growth)
{
    bf_equilibrium q = {.x = t->x};
    q.growth = growth;
    bf_equilibrium_classify(t->surface, t->inputs, t->present, &q);
    return q;
}

int bf_tracer_spectrum(const bf_tracer *t, double *real, double *imag)
{
    const int n = t->field->n;
    double rate[n], dxdt[n], *jacobian = bf_linear_borrow(t->linear);
    int states[n];
    const int count = bf_surface_choose(t->surface, t->x, t->states, t->count, states);
    bf_field_linearise(t->field, 0, t->x, t->inputs, rate, dxdt, jacobian);
    bf_surface_reduce(t->surface, jacobian);
    bf_linear_part_spectrum(t->linear, (bf_matrix_part){n, jacobian, count, states}, real, imag);
    bf_linear_return(t->linear, jacobian);
    return count;
}

void bf_tracer_name(const bf_tracer *t, bool turns, bf_threshold *threshold)
{
    double sizes[t->field->n];
    for (int i = 0; i < t->field->n; i++) sizes[i] = bf_sweep_size(t->sweeps, i, t->x[i]);
    bf_classify_threshold(t->surface, t->inputs, t->present, sizes, turns, threshold);
}

void bf_tracer_scale(const bf_tracer *t, const double *point, double *scale)
{
    for (int a = 0; a < t->count; a++) scale[a] = 3 * bf_sweep_size(t->sweeps, t->states[a], point[a]);
    for (int k = 0; k < t->varied; k++)
        scale[t->count + k] = bf_sweep_scale(&t->sweeps[k], point[t->count + k]);
}

bool bf_tracer_is_in_bounds(const bf_tracer *t, const double *point)
{
    for (int a = 0; a < t->count; a++)
        if (!(fabs(point[a]) < escaped * t->sweeps->floor[t->states[a]])) return false;
    for (int k = 0; k < t->varied; k++)
        if (!bf_sweep_covers(&t->sweeps[k], point[t->count + k])) return false;
    return true;
}

bool bf_tracer_passed(const bf_tracer *t, const bf_walk *w, const double *x, const double *values)
{
    double point[w->size];
    bf_copy(point, w->from.point, w->size);
    pack(t, x, values, point);
    for (int a = 0; a < t->count; a++)
        if (t->field->kinds[t->states[a]] == BF_ANGLE)
            point[a] = w->from.point[a] + bf_wrap(point[a] - w->from.point[a]);
    return bf_walk_passed(w, point);
}
