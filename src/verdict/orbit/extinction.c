#include "verdict/orbit/extinction.h"

#include "integrate/curve.h"

/* On its way in, the orbit may dip below the attractor's minimum by this many times its distance from it. */
static const double overshoot = 3;

static void record(bf_extinction *extinction, bf_orbit *orbit, int i, double t)
{
    extinction->times[i] = t;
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
        const bool logged = orbit->field->coordinates[i] == BF_LOGGED;
        leg->fall[i] = logged ? rules->log_threshold[i] : exp(rules->log_threshold[i]);
        if (leg->u[i] >= leg->fall[i] && bf_orbit_level(orbit, i, leg->u[i]) > -INFINITY) continue;
        /* A species with inflow that is filling up counts only once it has been above the threshold. */
        double motion[orbit->n];
        bf_field_motion(orbit->field, 0, leg->u, orbit->inputs, motion);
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
    const int at = i * step->stride;
    const double level = orbit->leg.fall[i], from = step->from[at], to = step->to[at];
    const bool dips =
        step->slope_from[at] < 0 && step->slope_to[at] > 0 && from + step->h * step->slope_from[at] < level;
    if (!(from >= level && (to < level || dips))) return;
    double terms[BF_CURVE_TERMS];
    step->curve(step, i, terms);
    const double lowest = to < level ? 1 : bf_curve_turn(terms);
    if (to >= level && bf_curve_at(terms, lowest) >= level) return;

    const double s = bf_curve_crossing(terms, level, lowest), t = step->t + s * step->h;
    if (!orbit->rules->remove) {
        record(extinction, orbit, i, t);
    } else if (orbit->leg.end != BF_LEG_HALTED || t < extinction->t_halt) {
        /* Only the first of a step's falls stands, since the removal changes what follows. */
        orbit->leg.end = BF_LEG_HALTED;
        extinction->t_halt = t;
        bf_step_state(step, orbit->n, s, extinction->halt_state);
        extinction->halt_state[i] = -INFINITY;
    }
}

void bf_extinction_remove(bf_extinction *extinction, bf_orbit *orbit)
{
    bf_leg *leg = &orbit->leg;
    leg->t = extinction->t_halt;
    bf_copy(leg->u, extinction->halt_state, orbit->n);
    for (int i = 0; i < orbit->field->species; i++) {
        /* A twin that crosses at the same moment may land just below its threshold. */
        const bool twin = leg->u[i] < leg->fall[i] && orbit->round.high[i] >= leg->fall[i];
        if ((leg->u[i] != -INFINITY && !twin) || isnan(leg->fall[i])) continue;
        leg->u[i] = -INFINITY;
        record(extinction, orbit, i, leg->t);
    }
    measure_totals(orbit);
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

bool bf_extinction_pending(const bf_orbit *orbit, const bf_outcome *attractor, double distance)
{
    const bf_rules *rules = orbit->rules;
    if (!rules->remove && orbit->leg.t >= orbit->horizon.t_max) return false;
    for (int i = 0; i < orbit->field->species; i++) {
        if (!is_above_threshold(orbit, i)) continue;
        const double lowest = attractor->log10_min[i] * M_LN10 - (rules->remove ? overshoot * distance : 0);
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
            record(extinction, orbit, i, orbit->leg.t - height / attractor->growth[i]);
    }
}
