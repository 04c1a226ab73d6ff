#include "verdict/detect/window.h"

/* An angle that always advances by these radians a loop goes round a circle, and does not drift. */
static const double least_rotation = 0.01;

void bf_window_create(bf_window *w, int n, bf_arena *arena)
{
    BF_SHARE(arena, n, &w->expansion, &w->gain, &w->area, &w->square_area, &w->circulation, &w->low,
             &w->high);
}

void bf_window_clear(bf_window *w, int n)
{
    w->duration = w->square_expansion = w->scatter = 0;
    w->loops = w->rounds = 0;
    for (int i = 0; i < n; i++) {
        w->expansion[i] = w->gain[i] = w->area[i] = w->square_area[i] = w->circulation[i] = 0;
        w->low[i] = INFINITY;
        w->high[i] = -INFINITY;
    }
}

/* A drift goes one way, and motion on an attractor both, unless it goes round a circle. */
static double scatter_of_state(const bf_orbit *orbit, int i, int lag, bool excluded)
{
    const int crossings = bf_crossings_kept(&orbit->crossings);
    double low = INFINITY, high = -INFINITY;
    for (int age = 0; !excluded && age + lag < crossings; age++) {
        const double change = bf_orbit_change_over(orbit, i, age, lag);
        low = bf_min(low, change);
        high = bf_max(high, change);
    }
    const bool rotates = orbit->field->coordinates[i] == BF_ANGLE && bf_max(low, -high) > least_rotation;
    return rotates ? bf_max(-low, high) : bf_min(-low, high);
}

double bf_scatter_of(const bf_orbit *orbit, const bool *excluded)
{
    double least = bf_crossings_kept(&orbit->crossings) > BF_SCATTER_LAGS ? INFINITY : 0;
    for (int lag = 1; lag <= BF_SCATTER_LAGS && least > 0; lag++) {
        double widest = 0;
        for (int i = 0; i < orbit->n && widest < least; i++)
            widest = bf_max(widest, scatter_of_state(orbit, i, lag, excluded[i]));
        least = bf_min(least, widest);
    }
    return least / bf_orbit_amplitude(orbit, excluded);
}

void bf_window_add(bf_window *w, const bf_orbit *orbit)
{
    const bf_tangents *tangents = &orbit->tangents;
    const bf_leg *leg = &orbit->leg;
    const double duration = bf_orbit_duration(orbit);
    if (!(duration > 0)) return;
    w->duration += duration;
    w->loops += bf_orbit_loops(orbit);
    w->rounds++;
    w->square_expansion += tangents->expansion[0] * tangents->expansion[0] / duration;
    w->scatter = bf_max(bf_scatter_of(orbit, tangents->excluded), w->scatter);
    for (int i = 0; i < orbit->n; i++) {
        w->expansion[i] += tangents->expansion[i];
        w->gain[i] += tangents->gain[i] + bf_orbit_change(orbit, i, leg->u[i], orbit->round.u[i]);
        w->area[i] += leg->area[i];
        w->square_area[i] += leg->area[i] * leg->area[i] / duration;
        w->circulation[i] += leg->circulation[i];
        w->low[i] = bf_min(w->low[i], leg->low[i]);
        w->high[i] = bf_max(w->high[i], leg->high[i]);
    }
}

/* Of the rate sum/duration, from the batches' sum of (part^2 / its duration). */
static double standard_error(const bf_window *w, double sum, double squares)
{
    return sqrt(bf_max(squares - sum * sum / w->duration, 0) / (bf_max(w->rounds - 1, 1) * w->duration));
}

double bf_window_mean_error(const bf_window *w, int i)
{
    return standard_error(w, w->area[i], w->square_area[i]);
}

double bf_window_exponent_error(const bf_window *w)
{
    return standard_error(w, w->expansion[0], w->square_expansion);
}
