/* A leg stalls where even the shortest step fails: at a jump in the equations, where a species hits
 * zero, at a blow-up, or at a NaN. */
#include "verdict/member.h"

static bool is_blowing_up(const bf_member *m, const bf_leg *leg, const double *motion, double hop)
{
    for (int i = 0; i < m->n; i++) {
        if (m->field->kinds[i] == BF_ANGLE) continue;
        const double rate = m->field->kinds[i] == BF_LOGGED ? motion[i] : motion[i] / leg->u[i];
        if (leg->u[i] != 0 && rate * hop > 1e-3) return true;
    }
    return false;
}

/* As with dx/dt = -sqrt(x). Returns whether any species was that near its end. */
static bool finish_off_species(bf_member *m, bf_leg *leg, const double *motion, double hop)
{
    bool any = false;
    for (int i = 0; i < m->field->species; i++) {
        if (!(motion[i] * hop < -1e-3 * bf_member_unit(m, i, leg->u[i]))) continue;
        const double zero = m->field->kinds[i] == BF_LOGGED ? -INFINITY : 0;
        for (int c = 0; c < leg->copies; c++) leg->u[c * m->n + i] = zero;
        leg->low[i] = zero;
        if (leg == &m->orbit) bf_extinction_note_zero(m, i);
        any = true;
    }
    return any;
}

/* One step of Euler's method, too short for its error to matter. */
static void hop_over(bf_member *m, bf_leg *leg, double hop)
{
    double motion[m->n];
    for (double *u = leg->u; u < leg->u + leg->copies * m->n; u += m->n) {
        bf_field_motion(m->field, leg->t, u, m->inputs, motion);
        for (int i = 0; i < m->n; i++) {
            const bool above = u[i] >= leg->fall[i];
            u[i] += hop * motion[i];
            if (m->field->kinds[i] != BF_INFLOW || !(u[i] < 0) || u[i] == -INFINITY) continue;
            u[i] = leg->low[i] = 0;
            if (u != m->orbit.u || !above) continue;
            bf_extinction_note_zero(m, i);
            if (m->task.rules->remove) u[i] = -INFINITY;
        }
    }
    leg->t = bf_min(leg->t + hop, leg->t_end);
}

static bool has_run_away(const bf_member *m, const bf_leg *leg)
{
    for (int i = 0; i < m->n; i++) {
        const double start = fabs(m->inputs[m->field->model->parameters + i]);
        if (fabs(bf_field_x(m->field, i, leg->u[i])) > 1e30 * bf_max(start, 1)) return true;
    }
    return false;
}

bf_reason bf_stall_recover(bf_member *m, bf_leg *leg)
{
    const int n = m->n;
    const double hop = 4 * (BF_TIME_GRAIN * fabs(leg->t) + leg->h_min);
    double motion[n], jacobian[n * n];
    bf_field_motion(m->field, leg->t, leg->u, m->inputs, motion);
    if (has_run_away(m, leg)) return BF_ENDLESS_GROWTH;
    if (!bf_all_finite(motion, n)) return BF_NOT_FINITE;

    bf_field_motion_jacobian(m->field, leg->t, leg->u, m->inputs, jacobian);
    const double fastest = bf_fastest_rate(n, jacobian);
    leg->h = bf_min(bf_max(hop, 1e-4 * m->timescale), leg->h_max);
    if (fastest * hop < 1e-3) {
        hop_over(m, leg, hop);
        return BF_NO_REASON;
    }
    /* Ordinary rates that the clock can no longer resolve. */
    if (fastest * m->timescale < 1e5) return BF_OUT_OF_TIME;
    if (is_blowing_up(m, leg, motion, hop)) return BF_BLOW_UP;
    return finish_off_species(m, leg, motion, hop) ? BF_NO_REASON : BF_SINGULAR;
}
