#include "verdict/orbit/orbit.h"

/* A climb that is slower than this power of t may be levelling off. */
static const double least_pace = 0.1;
/* A variable that decays to 0 is resolved down to this share of its peak; finer steps would show nothing. */
static const double least_floor = 1e-4;

void bf_orbit_create(bf_orbit *orbit, const bf_field *field, const double *inputs, double *u, bf_arena *arena)
{
    const int n = orbit->n = orbit->crossings.n = field->n;
    bf_tangents *tangents = &orbit->tangents;
    orbit->field = field;
    bf_leg_create(&orbit->leg, field, u, arena);
    bf_agenda_create(&orbit->agenda, field, orbit->inputs = orbit->leg.parameters = inputs, arena);
    BF_SHARE(arena, n, &orbit->peaks.size, &orbit->peaks.time, &orbit->peaks.fading_rate, &orbit->peaks.climb,
             &orbit->peaks.pace, &tangents->invaders, &orbit->round.u, &orbit->round.low, &orbit->round.high,
             &tangents->unit, &tangents->expansion, &tangents->gain);
    bf_totals_create(&orbit->totals, n, arena);
    tangents->vectors = BF_TAKE(arena, double, (size_t)n *(size_t)n);
    orbit->crossings.ring = BF_TAKE(arena, double, (n + 1) * BF_KEPT_CROSSINGS);
}

void bf_orbit_start(bf_orbit *orbit, bool from_origin)
{
    const bf_field *field = orbit->field;
    bf_leg *leg = &orbit->leg;
    bf_peaks *peaks = &orbit->peaks;
    for (int i = 0; i < orbit->n; i++) {
        leg->u[i] = bf_field_u(field, i, orbit->inputs[field->model->parameters + i]);
        leg->floor[i] = BF_TINY;
        leg->rise[i] = INFINITY;
        leg->fall[i] = NAN;
        peaks->size[i] = i < field->species ? bf_orbit_level(orbit, i, leg->u[i]) : fabs(leg->u[i]);
        peaks->time[i] = peaks->climb[i] = peaks->pace[i] = 0;
        peaks->fading_rate[i] = NAN;
    }
    bf_course_open(leg, &orbit->agenda, orbit->rules->remove);
    if (from_origin && isfinite(orbit->agenda.origin)) bf_course_place(leg, &orbit->agenda, 0);
    orbit->steps = orbit->own_steps = 0;
    orbit->leaping = false;
    orbit->section = (bf_section){.state = -1};
    orbit->crossings.total = orbit->round.crossings = 0;
    orbit->crossings.count = orbit->tangents.count = 0;
    bf_totals_find(&orbit->totals, field, orbit->inputs, orbit->linear);
}

void bf_orbit_note_jump(bf_orbit *orbit, const double *before)
{
    bf_totals *totals = &orbit->totals;
    if (orbit->leg.epoch + orbit->leg.t > orbit->agenda.origin && !orbit->rules->remove) return;
    for (int i = 0; i < orbit->n; i++) {
        const double change =
            bf_field_x(orbit->field, i, orbit->leg.u[i]) - bf_field_x(orbit->field, i, before[i]);
        for (int k = 0; k < totals->identical; k++)
            totals->values[k] += totals->weights[k * orbit->n + i] * change;
    }
}

static void note_climb(bf_orbit *orbit, int i, double rise)
{
    bf_peaks *peaks = &orbit->peaks;
    if (!(orbit->round.t > 0 && orbit->leg.t > orbit->round.t) || orbit->leg.t >= orbit->horizon.t_max)
        return;
    const bool rises = rise > 0 && isfinite(rise);
    peaks->climb[i] = rises ? peaks->climb[i] + rise : 0;
    peaks->pace[i] = rises ? rise / log(orbit->leg.t / orbit->round.t) : 0;
}

void bf_orbit_note_peaks(bf_orbit *orbit)
{
    bf_leg *leg = &orbit->leg;
    bf_peaks *peaks = &orbit->peaks;
    for (int i = 0; i < orbit->n; i++) {
        if (orbit->field->coordinates[i] == BF_ANGLE) continue;
        const bool species = i < orbit->field->species;
        const double size =
            species ? bf_orbit_level(orbit, i, leg->high[i]) : bf_max(-leg->low[i], leg->high[i]);
        note_climb(orbit, i, species ? size - peaks->size[i] : log(size / peaks->size[i]));
        if (size > peaks->size[i]) peaks->size[i] = size, peaks->time[i] = orbit->round.t;
        if (!species)
            leg->floor[i] = bf_max(bf_max(BF_FLOOR_SHARE * size, least_floor * peaks->size[i]), BF_TINY);
        if (orbit->field->coordinates[i] == BF_INFLOW && leg->u[i] > bf_resolved_density)
            peaks->fading_rate[i] = (log(leg->u[i]) - peaks->size[i]) / (leg->t - peaks->time[i]);
    }
}

bool bf_orbit_climbs(const bf_orbit *orbit, double e_foldings)
{
    for (int i = 0; i < orbit->n; i++)
        if (orbit->peaks.climb[i] > e_foldings && orbit->peaks.pace[i] > least_pace) return true;
    return false;
}

/* An outflow that goes on at zero, or an inflow to a species that has been removed, breaks the totals. */
static bool leaks(const bf_orbit *orbit)
{
    const bf_field *field = orbit->field;
    double x[orbit->n], rate[orbit->n];
    for (int i = 0; i < field->species; i++) {
        if (field->kinds[i] != BF_INFLOW || bf_orbit_level(orbit, i, orbit->leg.low[i]) > -INFINITY) continue;
        bf_field_state(field, orbit->leg.u, x);
        x[i] = 0;
        bf_field_rates(field, orbit->leg.t, x, orbit->inputs, rate);
        for (int k = 0; k < orbit->totals.count; k++)
            if (orbit->totals.weights[k * orbit->n + i] != 0 && (rate[i] < 0 || orbit->leg.u[i] == -INFINITY))
                return true;
    }
    return false;
}

void bf_orbit_keep_totals(bf_orbit *orbit)
{
    if (orbit->totals.count && leaks(orbit)) orbit->totals.count = orbit->totals.identical = 0;
    for (int c = 0; orbit->totals.count && c < orbit->leg.copies; c++)
        bf_totals_restore(&orbit->totals, orbit->field, orbit->linear, orbit->leg.u + c * orbit->n);
}

bool bf_orbit_has_continuum(const bf_orbit *orbit, const bf_role *roles)
{
    for (int k = 0; k < orbit->totals.identical * orbit->n; k++)
        if (orbit->totals.weights[k] != 0 && roles[k % orbit->n] == BF_KEPT) return true;
    return false;
}

void bf_orbit_add_crossing(bf_orbit *orbit, double t, const double *u)
{
    double restored[orbit->n];
    bf_copy(restored, u, orbit->n);
    bf_totals_restore(&orbit->totals, orbit->field, orbit->linear, restored);
    bf_crossings_add(&orbit->crossings, t, restored);
}

void bf_orbit_state(const bf_orbit *orbit, double *x)
{
    bf_field_state(orbit->field, orbit->leg.u, x);
    for (int i = orbit->field->species; i < orbit->n; i++)
        if (orbit->field->coordinates[i] == BF_ANGLE) x[i] = bf_wrap(x[i]);
}

bool bf_orbit_is_absent(const bf_orbit *orbit, int i, double rate)
{
    const double u = orbit->leg.u[i];
    if (u == -INFINITY)
        return !orbit->field->model->restocked[i] || bf_orbit_recent_high(orbit, i) == -INFINITY;
    /* Unless it is grouped it may also be 0 because it has underflowed, and then it could return. */
    const double peak = bf_is_grouped(orbit->field->model, i)
                            ? bf_orbit_level(orbit, i, bf_orbit_recent_high(orbit, i))
                            : orbit->peaks.size[i];
    return bf_field_is_empty(orbit->field, i, u) && (rate < 0 || (rate == 0 && peak == -INFINITY));
}

bool bf_orbit_is_rare(const bf_orbit *orbit, int i)
{
    return i < orbit->field->species &&
           !(bf_orbit_level(orbit, i, orbit->leg.high[i]) > orbit->peaks.size[i] - bf_rare_depth);
}

bool bf_orbit_awaits_return(const bf_orbit *orbit)
{
    if (!orbit->horizon.forcing || bf_crossings_kept(&orbit->crossings) < 2) return false;
    const double noise = bf_usual_noise * orbit->leg.rtol;
    bool returns = false;
    for (int i = 0; i < orbit->n; i++) {
        const double change = bf_orbit_change_over(orbit, i, 0, 1);
        if (bf_orbit_is_rare(orbit, i))
            returns |= change > noise && isfinite(change);
        else if (!(fabs(change) < noise))
            return false;
    }
    return returns;
}

double bf_orbit_change(const bf_orbit *orbit, int i, double a, double b)
{
    if (a == b) return 0;
    switch (orbit->field->coordinates[i]) {
    case BF_INFLOW: return log(bf_max(a, BF_TINY) / bf_max(b, BF_TINY));
    case BF_SIGNED: return (a - b) / bf_orbit_unit(orbit, i, bf_max(fabs(a), fabs(b)));
    case BF_ANGLE: return bf_wrap(a - b);
    default: return a - b;
    }
}

double bf_orbit_moved(const bf_orbit *orbit, int i, double u, double change)
{
    return orbit->field->coordinates[i] == BF_INFLOW ? u * exp(change)
                                                     : u + change * bf_orbit_unit(orbit, i, u);
}

double bf_orbit_spread(const bf_orbit *orbit, int i, double low, double high)
{
    return orbit->field->coordinates[i] == BF_ANGLE ? high - low : bf_orbit_change(orbit, i, high, low);
}

double bf_orbit_amplitude(const bf_orbit *orbit, const bool *left_out)
{
    double amplitude = orbit->horizon.forcing ? 1 : 0;
    for (int i = 0; i < orbit->n; i++)
        if (!left_out[i])
            amplitude = bf_max(amplitude,
                               bf_min(bf_orbit_spread(orbit, i, orbit->leg.low[i], orbit->leg.high[i]), 1));
    return amplitude;
}
