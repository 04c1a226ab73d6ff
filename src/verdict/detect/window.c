#include "verdict/detect/window.h"

/* An angle that always advances by these radians a loop goes round a circle, and does not drift. */
static const double least_rotation = 0.01;

/* Gains are regressed on the kept species' only with so many rounds for each, and with this ridge. */
enum { ROUNDS_A_SPECIES = 3 };
static const double ridge = 1e-10;

void bf_window_create(bf_window *w, int n, bf_arena *arena)
{
    BF_SHARE(arena, n, &w->expansion, &w->gain, &w->area, &w->square_area, &w->circulation, &w->low,
             &w->high);
    w->products = BF_TAKE(arena, double, (size_t)n *(size_t)n);
}

void bf_window_clear(bf_window *w, int n)
{
    w->duration = w->square_expansion = w->scatter = 0;
    w->loops = w->rounds = 0;
    bf_fill(w->products, 0, n * n);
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
    if (!bf_orbit_is_coarse(orbit)) w->scatter = bf_max(bf_scatter_of(orbit, tangents->excluded), w->scatter);
    double gain[orbit->n];
    for (int i = 0; i < orbit->n; i++) {
        w->expansion[i] += tangents->expansion[i];
        w->gain[i] += gain[i] = tangents->gain[i] + bf_orbit_change(orbit, i, leg->u[i], orbit->round.u[i]);
        for (int j = 0; j <= i; j++)
            w->products[j * orbit->n + i] = w->products[i * orbit->n + j] += gain[i] * gain[j] / duration;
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

static double covariance(const bf_window *a, const bf_window *b, int n, int i, int j)
{
    return a->products[i * n + j] + b->products[i * n + j] -
           (a->gain[i] + b->gain[i]) * (a->gain[j] + b->gain[j]) / (a->duration + b->duration);
}

/* A species that is kept gains nothing in the long run, so what goes with its gain in these windows is
 * chance, and is taken out. Where the rates per head are linear, as in Ricker's map, that leaves no error at
 * all. */
void bf_window_growth(const bf_window *a, const bf_window *b, const bf_orbit *orbit, const bf_role *roles,
                      double *growth)
{
    const int n = orbit->n;
    int kept[n], count = 0;
    for (int i = 0; i < orbit->field->species; i++)
        if (roles[i] == BF_KEPT && covariance(a, b, n, i, i) > 0 &&
            bf_orbit_level(orbit, i, bf_min(a->low[i], b->low[i])) > -INFINITY)
            kept[count++] = i;
    if (ROUNDS_A_SPECIES * count > a->rounds + b->rounds) count = 0;
    double weights[n], *matrix = bf_linear_borrow(orbit->linear);
    for (int k = 0; k < count; k++) {
        weights[k] = a->gain[kept[k]] + b->gain[kept[k]];
        for (int l = 0; l < count; l++)
            matrix[k * count + l] = covariance(a, b, n, kept[k], kept[l]) * (1 + (k == l) * ridge);
    }
    if (count) bf_linear_factor(orbit->linear, count, matrix);
    bf_linear_return(orbit->linear, matrix);
    if (count && !bf_linear_solve(orbit->linear, weights)) count = 0;
    for (int i = 0; i < n; i++) {
        double chance = 0;
        for (int k = 0; k < count; k++) chance += weights[k] * covariance(a, b, n, i, kept[k]);
        growth[i] = (a->gain[i] + b->gain[i] - (isfinite(chance) ? chance : 0)) / (a->duration + b->duration);
    }
}
