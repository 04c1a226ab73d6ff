#include "verdict/orbit/orbit.h"

/* A round raises a peak if it adds this much: in e-foldings for a species, as a share for a variable. */
static const double least_growth = 0.2;
/* A variable that decays to 0 is resolved down to this share of its peak; finer steps would show nothing. */
static const double least_floor = 1e-4;

void bf_orbit_create(bf_orbit *orbit, const bf_field *field, double *u, bf_arena *arena)
{
    const int n = orbit->n = orbit->crossings.n = field->n;
    bf_tangents *tangents = &orbit->tangents;
    orbit->field = field;
    bf_leg_create(&orbit->leg, n, u, arena);
    BF_SHARE(arena, n, &orbit->peaks.size, &orbit->peaks.time, &orbit->peaks.fading_rate, &orbit->round.u,
             &orbit->round.low, &orbit->round.high, &tangents->unit, &tangents->expansion, &tangents->gain);
    tangents->vectors = BF_TAKE(arena, double, (size_t)n *(size_t)n);
    orbit->crossings.ring = BF_TAKE(arena, double, (n + 1) * BF_KEPT_CROSSINGS);
}

void bf_orbit_start(bf_orbit *orbit)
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
        peaks->time[i] = 0;
        peaks->fading_rate[i] = NAN;
    }
    leg->t = orbit->steps = 0;
    orbit->leaping = false;
    orbit->section = (bf_section){.state = -1};
    orbit->crossings.total = orbit->round.crossings = 0;
    orbit->crossings.count = orbit->tangents.count = peaks->growing_rounds = 0;
}

void bf_orbit_note_peaks(bf_orbit *orbit)
{
    bf_leg *leg = &orbit->leg;
    bf_peaks *peaks = &orbit->peaks;
    bool grew = false;
    for (int i = 0; i < orbit->n; i++) {
        if (orbit->field->kinds[i] == BF_ANGLE) continue;
        const bool species = i < orbit->field->species;
        const double size =
            species ? bf_orbit_level(orbit, i, leg->high[i]) : bf_max(-leg->low[i], leg->high[i]);
        grew = grew || size > (species ? peaks->size[i] + least_growth : (1 + least_growth) * peaks->size[i]);
        if (size > peaks->size[i]) peaks->size[i] = size, peaks->time[i] = orbit->round.t;
        if (!species)
            leg->floor[i] = bf_max(bf_max(BF_FLOOR_SHARE * size, least_floor * peaks->size[i]), BF_TINY);
        if (orbit->field->kinds[i] == BF_INFLOW && leg->u[i] > bf_resolved_density)
            peaks->fading_rate[i] = (log(leg->u[i]) - peaks->size[i]) / (leg->t - peaks->time[i]);
    }
    if (leg->t < orbit->horizon.t_max) peaks->growing_rounds = grew ? peaks->growing_rounds + 1 : 0;
}

void bf_orbit_state(const bf_orbit *orbit, double *x)
{
    bf_field_state(orbit->field, orbit->leg.u, x);
    for (int i = orbit->field->species; i < orbit->n; i++)
        if (orbit->field->kinds[i] == BF_ANGLE) x[i] = bf_wrap(x[i]);
}

bool bf_orbit_is_absent(const bf_orbit *orbit, int i, double rate)
{
    const double u = orbit->leg.u[i];
    if (u == -INFINITY) return true;
    /* A species with inflow may also be 0 because it has underflowed, and then it could return. */
    return orbit->field->kinds[i] == BF_INFLOW && u == 0 &&
           (rate < 0 || (rate == 0 && orbit->peaks.size[i] == -INFINITY));
}

bool bf_orbit_is_rare(const bf_orbit *orbit, int i)
{
    return i < orbit->field->species &&
           !(bf_orbit_level(orbit, i, orbit->leg.high[i]) > orbit->peaks.size[i] - bf_rare_depth);
}

double bf_orbit_change(const bf_orbit *orbit, int i, double a, double b)
{
    if (a == b) return 0;
    switch (orbit->field->kinds[i]) {
    case BF_INFLOW: return log(bf_max(a, BF_TINY) / bf_max(b, BF_TINY));
    case BF_SIGNED: return (a - b) / bf_orbit_unit(orbit, i, bf_max(fabs(a), fabs(b)));
    case BF_ANGLE: return bf_wrap(a - b);
    default: return a - b;
    }
}

double bf_orbit_spread(const bf_orbit *orbit, int i, double low, double high)
{
    return orbit->field->kinds[i] == BF_ANGLE ? high - low : bf_orbit_change(orbit, i, high, low);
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
