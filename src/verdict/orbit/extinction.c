#include "verdict/orbit/extinction.h"

#include "integrate/curve.h"

static void record(bf_extinction *extinction, bf_orbit *orbit, int i, double t)
{
    if (isnan(extinction->times[i])) extinction->times[i] = t;
    orbit->leg.fall[i] = NAN;
}

/* What is removed leaves the totals, but a simplex closes over the gap. */
static void measure_totals(bf_orbit *orbit)
{
    double x[orbit->n];
    bf_totals identical = orbit->totals;
    identical.count = identical.identical;
    bf_field_state(orbit->field, orbit->leg.u, x);
    bf_totals_measure(&identical, x);
}

void bf_extinction_start(bf_extinction *extinction, bf_orbit *orbit)
{
    const bf_rules *rules = orbit->rules;
    bf_leg *leg = &orbit->leg;
    bf_fill(extinction->times, NAN, orbit->n);
    for (int i = 0; rules->log_threshold && i < orbit->field->species; i++) {
        leg->fall[i] = bf_field_from_level(orbit->field, i, orbit->rules->log_threshold[i]);
        if (leg->u[i] >= leg->fall[i] && bf_orbit_level(orbit, i, leg->u[i]) > -INFINITY) continue;
        /* A species with inflow that is filling up counts only once it has been above the threshold. */
        double motion[orbit->n];
        bf_field_motion(orbit->field, bf_course_moment(leg), leg->u, orbit->inputs, motion);
        if (bf_field_is_empty(orbit->field, i, leg->u[i]) ||
            (orbit->field->kinds[i] == BF_INFLOW && motion[i] > 0))
            continue;
        record(extinction, orbit, i, 0);
        if (rules->remove) leg->u[i] = -INFINITY;
    }
    if (rules->remove) measure_totals(orbit);
}

void bf_extinction_observe(bf_extinction *extinction, bf_orbit *orbit, const bf_step *step, int i)
{
    const double s = orbit->rules->remove ? NAN : bf_step_fall(step, i, orbit->leg.fall[i]);
    if (!isnan(s)) record(extinction, orbit, i, step->t + s * step->h);
}

void bf_extinction_observe_jump(bf_extinction *extinction, bf_orbit *orbit, int i, double before, double t)
{
    bf_leg *leg = &orbit->leg;
    if (!orbit->rules->log_threshold) return;
    if (before == -INFINITY) {
        /* One that is brought in for the first time has not died out before. */
        if (orbit->peaks.size[i] == -INFINITY && leg->high[i] == -INFINITY) extinction->times[i] = NAN;
        leg->fall[i] = bf_field_from_level(orbit->field, i, orbit->rules->log_threshold[i]);
    } else if (orbit->rules->remove ? leg->u[i] == -INFINITY
                                    : before >= leg->fall[i] && leg->u[i] < leg->fall[i]) {
        record(extinction, orbit, i, t);
    }
}

void bf_extinction_note_removal(bf_extinction *extinction, bf_orbit *orbit)
{
    bf_leg *leg = &orbit->leg;
    for (int i = 0; i < orbit->field->species; i++)
        if (leg->u[i] == -INFINITY && !isnan(leg->fall[i])) record(extinction, orbit, i, leg->t);
    measure_totals(orbit);
    bf_orbit_note_peaks(orbit);
    bf_leg_clear_sums(leg, orbit->n);
}

void bf_extinction_note_zero(bf_extinction *extinction, bf_orbit *orbit, int i)
{
    if (!isnan(orbit->leg.fall[i])) record(extinction, orbit, i, orbit->leg.t);
}

static bool is_above_threshold(const bf_orbit *orbit, int i)
{
    return orbit->leg.u[i] >= orbit->leg.fall[i] && orbit->rules->log_threshold[i] > -INFINITY;
}

bool bf_extinction_foresee(bf_extinction *extinction, const bf_orbit *orbit, const bf_outcome *attractor,
                           const double *troughs)
{
    bool near = false;
    bf_fill(extinction->forecast, NAN, orbit->n);
    for (int i = 0; troughs && i < orbit->field->species; i++) {
        if (attractor->persists[i] || !is_above_threshold(orbit, i) || !(attractor->growth[i] < 0)) continue;
        const double height = troughs[i] - orbit->rules->log_threshold[i];
        const double turn = fmax(attractor->period, orbit->horizon.forcing);
        extinction->forecast[i] = (turn ? bf_crossing_at(&orbit->crossings, 0).t : orbit->leg.t) -
                                  height / attractor->growth[i] + turn / 2;
        near |= height < 0 && isfinite(height);
    }
    return near && orbit->leg.t < orbit->horizon.t_max;
}

bool bf_extinction_pending(const bf_orbit *orbit, const bf_outcome *attractor, double distance)
{
    const bf_rules *rules = orbit->rules;
    if (!rules->remove && orbit->leg.t >= orbit->horizon.t_max) return false;
    for (int i = 0; i < orbit->field->species; i++) {
        /* If it is removed in every turn, the cycle has been closed with that. */
        if (!is_above_threshold(orbit, i) ||
            (rules->remove && attractor->persists[i] && attractor->log10_min[i] == -INFINITY &&
             orbit->field->model->restocked[i]))
            continue;
        const double lowest =
            attractor->log10_min[i] * M_LN10 - (rules->remove ? bf_overshoot * distance : 0);
        if (attractor->persists[i] ? lowest < rules->log_threshold[i] : rules->remove) return true;
    }
    return false;
}

void bf_extinction_extrapolate(bf_extinction *extinction, bf_orbit *orbit, const bf_outcome *attractor)
{
    for (int i = 0; i < orbit->field->species; i++) {
        if (attractor->persists[i] || isnan(orbit->leg.fall[i])) continue;
        const double height = bf_orbit_level(orbit, i, orbit->leg.u[i]) - orbit->rules->log_threshold[i];
        if (!(orbit->peaks.size[i] >= orbit->rules->log_threshold[i]))
            record(extinction, orbit, i, 0);
        else if (is_above_threshold(orbit, i) && attractor->growth[i] < 0)
            record(extinction, orbit, i,
                   extinction->forecast[i] > orbit->leg.t ? extinction->forecast[i]
                                                          : orbit->leg.t - height / attractor->growth[i]);
    }
}
