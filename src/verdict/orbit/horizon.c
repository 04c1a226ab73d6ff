/* A member's scales of time, how far it may go, and the short cut there. */
#include "verdict/member.h"

static const double horizon = 1e18; /* timescales: only a resting or steadily growing orbit gets so far */

/* From rates alone, so that it scales with the unit of time and ignores those of the states. */
static double find_timescale(const bf_member *m)
{
    const int n = m->n;
    double x[n], rate[n], dxdt[n], jacobian[n * n], fastest = m->forcing ? 1 / m->forcing : 0;
    bf_field_state(m->field, m->orbit.u, x);
    bf_field_linearise(m->field, 0, x, m->inputs, rate, dxdt, jacobian);
    for (int k = 0; k < n * n; k++)
        if (!isfinite(jacobian[k])) jacobian[k] = 0;
    fastest = bf_max(fastest, bf_fastest_rate(n, jacobian));
    for (int i = 0; i < n && !(fastest > 0); i++) fastest = fabs(dxdt[i] / (x[i] == 0 ? 1 : x[i]));
    return fastest > 0 && isfinite(fastest) ? 1 / fastest : 1;
}

/* A wrong forcing_period would make every cycle look quasiperiodic. */
static bool repeats_with_forcing(const bf_member *m)
{
    const int n = m->n;
    double x[n], now[n], later[n];
    for (int i = 0; i < n; i++) x[i] = m->inputs[m->field->model->parameters + i];
    for (int k = 1; k <= 3; k++) {
        const double t = m->forcing * 0.2718281828 * k;
        m->field->rates(t, x, m->inputs, now);
        m->field->rates(t + m->forcing, x, m->inputs, later);
        for (int i = 0; i < n; i++)
            if (fabs(now[i] - later[i]) >
                1e-7 * (fabs(now[i]) + fabs(later[i]) + (i < m->field->species) / m->forcing))
                return false;
    }
    return true;
}

void bf_horizon_choose(bf_member *m)
{
    const bf_model *model = m->field->model;
    m->forcing = m->field->forcing_period(m->inputs);
    m->aperiodic = model->uses_time && !(m->forcing > 0 && isfinite(m->forcing) && repeats_with_forcing(m));
    if (m->aperiodic) m->forcing = 0;
    m->doubt = m->aperiodic ? BF_NOT_PERIODIC : BF_NO_REASON;
    m->timescale = find_timescale(m);
    m->t_max = m->task.rules->t_max ? m->task.rules->t_max : (m->aperiodic ? 100 : horizon) * m->timescale;
    if (m->task.times) m->t_max = m->task.times[m->task.time_count - 1];

    /* Error control cannot see a pulse that falls between the stages of a long step. */
    const double cycle = m->forcing ? m->forcing : m->aperiodic ? m->t_max / 100 : INFINITY;
    m->h_max = bf_max(cycle / (model->has_jumps ? 50 : 6), BF_TINY);
    m->orbit.h_min = 1e-14 * m->timescale;
    m->orbit.h = 0.1 * m->timescale;
}

/* With stop_early off, an orbit that has reached its equilibrium to within the tolerance stays there,
 * and each dying species falls at its known rate. The rest of the way needs no steps. */
bool bf_horizon_skip(bf_member *m)
{
    const bf_outcome *o = &m->outcome;
    bf_leg *orbit = &m->orbit;
    if (o->fate != BF_EQUILIBRIUM || m->forcing) return false;
    double motion[m->n];
    bf_field_motion(m->field, orbit->t, orbit->u, m->inputs, motion);
    for (int i = 0; i < m->n; i++) {
        if (m->roles[i] == BF_KEPT) {
            const double gap = bf_member_change(m, i, orbit->u[i], bf_field_u(m->field, i, o->point[i]));
            if (!(fabs(gap) < 30 * orbit->rtol)) return false;
        } else if (m->roles[i] == BF_LOST && bf_member_level(m, i, orbit->u[i]) > -600) {
            const double rate = motion[i] / bf_member_unit(m, i, orbit->u[i]);
            if (!(fabs(rate - o->growth[i]) < 300 * orbit->rtol * -o->growth[i])) return false;
        }
    }
    bf_extinction_extrapolate(m);
    for (int i = 0; i < m->n; i++) {
        const double fall = o->growth[i] * (m->t_max - orbit->t);
        if (m->roles[i] == BF_KEPT) orbit->u[i] = bf_field_u(m->field, i, o->point[i]);
        if (m->roles[i] == BF_LOST)
            orbit->u[i] = m->field->kinds[i] == BF_LOGGED ? orbit->u[i] + fall : orbit->u[i] * exp(fall);
    }
    orbit->t = m->t_max;
    return true;
}
