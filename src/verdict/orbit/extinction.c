/* The extinction threshold: when a species first falls below it, and its removal if the study asks. */
#include "verdict/member.h"

#include "integrate/curve.h"

static void record(bf_member *m, int i, double t)
{
    m->outcome.extinction_time[i] = t;
    m->orbit.fall[i] = NAN;
}

void bf_extinction_start(bf_member *m)
{
    const bf_rules *rules = m->task.rules;
    bf_leg *orbit = &m->orbit;
    bf_fill(m->outcome.extinction_time, NAN, m->n);
    for (int i = 0; rules->log_threshold && i < m->field->species; i++) {
        const bool logged = m->field->kinds[i] == BF_LOGGED;
        orbit->fall[i] = logged ? rules->log_threshold[i] : exp(rules->log_threshold[i]);
        if (orbit->u[i] >= orbit->fall[i] && bf_member_level(m, i, orbit->u[i]) > -INFINITY) continue;
        /* A species with inflow that is filling up counts only once it has been above the threshold. */
        double motion[m->n];
        bf_field_motion(m->field, 0, orbit->u, m->inputs, motion);
        if (!logged && (motion[i] > 0 || orbit->u[i] == 0)) continue;
        record(m, i, 0);
        if (rules->remove) orbit->u[i] = -INFINITY;
    }
}

void bf_extinction_observe(bf_member *m, const bf_step *step, int i)
{
    const int at = i * step->stride;
    const double level = m->orbit.fall[i], from = step->from[at], to = step->to[at];
    const bool dips =
        step->slope_from[at] < 0 && step->slope_to[at] > 0 && from + step->h * step->slope_from[at] < level;
    if (!(from >= level && (to < level || dips))) return;
    double terms[BF_CURVE_TERMS];
    step->curve(step, i, terms);
    const double lowest = to < level ? 1 : bf_curve_turn(terms);
    if (to >= level && bf_curve_at(terms, lowest) >= level) return;

    const double s = bf_curve_crossing(terms, level, lowest), t = step->t + s * step->h;
    if (!m->task.rules->remove) {
        record(m, i, t);
    } else if (m->orbit.end != BF_LEG_HALTED || t < m->t_halt) {
        /* Only the first of a step's crossings stands, since the removal changes what follows. */
        m->orbit.end = BF_LEG_HALTED;
        m->t_halt = t;
        bf_step_state(step, m->n, s, m->halt_state);
        m->halt_state[i] = -INFINITY;
    }
}

void bf_extinction_remove(bf_member *m)
{
    bf_leg *orbit = &m->orbit;
    orbit->t = m->t_halt;
    bf_copy(orbit->u, m->halt_state, m->n);
    for (int i = 0; i < m->field->species; i++) {
        /* A twin that crosses at the same moment may land just below its threshold. */
        const bool twin = orbit->u[i] < orbit->fall[i] && m->round.high[i] >= orbit->fall[i];
        if ((orbit->u[i] != -INFINITY && !twin) || isnan(orbit->fall[i])) continue;
        orbit->u[i] = -INFINITY;
        record(m, i, orbit->t);
    }
    /* What was seen belongs to the community before the removal, and so would a verdict. */
    m->decided = false;
    m->watch.vectors = m->section.count = 0;
    bf_leg_clear_sums(orbit, m->n);
}

void bf_extinction_note_zero(bf_member *m, int i)
{
    if (!isnan(m->orbit.fall[i])) record(m, i, m->orbit.t);
}

static bool is_above_threshold(const bf_member *m, int i)
{
    return m->orbit.u[i] >= m->orbit.fall[i] && m->task.rules->log_threshold[i] > -INFINITY;
}

bool bf_extinction_pending(const bf_member *m, double distance)
{
    const bf_rules *rules = m->task.rules;
    const bf_outcome *o = &m->outcome;
    if (!rules->remove && m->orbit.t >= m->t_max) return false;
    for (int i = 0; i < m->field->species; i++) {
        if (!is_above_threshold(m, i)) continue;
        /* On its way in, the orbit may still dip below the attractor's minimum. */
        const double lowest = o->log10_min[i] * M_LN10 - (rules->remove ? 3 * distance : 0);
        if (o->persists[i] ? lowest < rules->log_threshold[i] : rules->remove) return true;
    }
    return false;
}

void bf_extinction_extrapolate(bf_member *m)
{
    const bf_outcome *o = &m->outcome;
    for (int i = 0; i < m->field->species; i++) {
        if (o->persists[i] || isnan(m->orbit.fall[i])) continue;
        const double height = bf_member_level(m, i, m->orbit.u[i]) - m->task.rules->log_threshold[i];
        if (!(m->peak[i] >= m->task.rules->log_threshold[i]))
            record(m, i, 0);
        else if (is_above_threshold(m, i) && o->growth[i] < 0)
            record(m, i, m->orbit.t - height / o->growth[i]);
    }
}
