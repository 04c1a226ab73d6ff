/* A rough orbit of a file's own start, which shows how large its states become. It is needed before the
 * model can be compiled, so the equations are interpreted, by the classical Runge-Kutta method. */
#include "formats/species.h"

#include "base/numbers.h"

/* Enough for an outbreak, or for dozens of loops of an oscillator. */
enum { ATTEMPTS = 2000 };
/* Of a step, as a share of each state's greatest size so far. */
static const double tolerance = 1e-6, first_step = 1e-3;

typedef struct {
    const bf_model *model;
    double *values; /* of the graph's nodes */
} field;

static void find_rates(field f, double time, const double *x, double *rates)
{
    const bf_model *m = f.model;
    bf_program_run(m->graph, m->program, &(bf_point){.parameters = m->defaults, .state = x, .time = time},
                   f.values);
    for (int i = 0; i < m->states; i++) rates[i] = f.values[m->equations[i]];
}

static void step(field f, double time, double h, double *x)
{
    static const double nodes[] = {0, 0.5, 0.5, 1}, weights[] = {1. / 6, 1. / 3, 1. / 3, 1. / 6};
    const int n = f.model->states;
    double from[n], stage[n], rates[n];
    bf_copy(from, x, n);
    bf_fill(rates, 0, n);
    for (int s = 0; s < BF_COUNT(nodes); s++) {
        for (int i = 0; i < n; i++) stage[i] = from[i] + nodes[s] * h * rates[i];
        find_rates(f, time + nodes[s] * h, stage, rates);
        for (int i = 0; i < n; i++) x[i] += weights[s] * h * rates[i];
    }
}

/* Two half steps from `x` into `next`. Returns their gap from one whole step, in tolerances. */
static double attempt(field f, double time, double h, const double *x, const double *sizes, double *next)
{
    const int n = f.model->states;
    double whole[n], error = 0;
    bf_copy(whole, x, n);
    bf_copy(next, x, n);
    step(f, time, h, whole);
    step(f, time, h / 2, next);
    step(f, time + h / 2, h / 2, next);
    if (!bf_all_finite(whole, n) || !bf_all_finite(next, n)) return INFINITY;
    for (int i = 0; i < n; i++)
        error =
            bf_max(error, fabs(next[i] - whole[i]) / (tolerance * (sizes[i] + fabs(next[i]) + tolerance)));
    return error;
}

/* A state that passes 0 where its equation does not take it there has only the step's error to blame. */
static void undo_overshoots(field f, double time, const double *x, double *next)
{
    const int n = f.model->states;
    double on_boundary[n], rates[n];
    for (int i = 0; i < n; i++) on_boundary[i] = x[i] >= 0 && next[i] < 0 ? 0 : next[i];
    find_rates(f, time, on_boundary, rates);
    for (int i = 0; i < n; i++)
        if (rates[i] >= 0) next[i] = on_boundary[i];
}

/* Of a map, for as long as it stays finite. */
static void iterate(field f, bf_rough_orbit *orbit)
{
    const bf_model *m = f.model;
    const int n = m->states;
    for (double *next = orbit->states + n; orbit->points <= ATTEMPTS; next += n, orbit->points++) {
        const bf_point point = {.parameters = m->defaults, .state = next - n, .time = orbit->points};
        bf_program_run(m->graph, m->program, &point, f.values);
        bf_copy(next, next - n, n);
        for (int k = 0; k < m->events->count; k++)
            next[m->events->states[k]] = f.values[m->events->values[k]];
        if (!bf_all_finite(next, n)) return;
        orbit->times[orbit->points] = orbit->points;
    }
}

bf_rough_orbit bf_follow_roughly(const bf_model *model, bf_arena *arena)
{
    const int n = model->states;
    const field f = {model, BF_TAKE(arena, double, model->graph->count)};
    bf_rough_orbit orbit = {1, BF_TAKE(arena, double, ATTEMPTS + 1),
                            BF_TAKE(arena, double, (ATTEMPTS + 1) * n)};
    double *sizes = BF_TAKE(arena, double, n), h = first_step;
    bf_copy(orbit.states, model->defaults + model->parameters, n);
    const bool is_map = model->event_count && model->events->every >= 0;
    if (is_map) iterate(f, &orbit);
    for (int k = 0; k < ATTEMPTS && !is_map; k++) {
        double *next = orbit.states + orbit.points * n;
        const double *x = next - n, time = orbit.times[orbit.points - 1];
        for (int i = 0; i < n; i++) sizes[i] = bf_max(sizes[i], fabs(x[i]));
        const double error = attempt(f, time, h, x, sizes, next);
        if (error <= 1) {
            undo_overshoots(f, time + h, x, next);
            orbit.times[orbit.points++] = time + h;
        }
        h *= bf_min(2, bf_max(0.2, 0.9 * pow(error, -0.2)));
    }
    return orbit;
}
