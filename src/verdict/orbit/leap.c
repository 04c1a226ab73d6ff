/* Near a bifurcation, or beside a much slower species, an orbit repeats itself almost exactly and drifts
 * a little with each loop. Such a drift can be followed many loops at a time (envelope following, Petzold
 * 1981). A leap is so short that the drift hardly changes, so it cannot pass a point where the drift stops.
 */
#include "verdict/member.h"

enum { MARKS_BEFORE_LEAPING = 30, MARKS_BEFORE_TIGHTENING = 400, MOST_LOOPS = 8 };

/* The mean change of each state in a loop, over the latest `lag` marks. Returns the size of the change
 * over all of them, or NaN unless it was the same over the `lag` marks before. */
static double steady_drift(const bf_member *m, int lag, const bool *rare, double *drift)
{
    const double *newest = bf_section_get(m, 0) + 1, *middle = bf_section_get(m, lag) + 1,
                 *oldest = bf_section_get(m, 2 * lag) + 1;
    double size = 0, wobble = 0;
    for (int i = 0; i < m->n; i++) {
        const double change = bf_member_change(m, i, newest[i], middle[i]),
                     before = bf_member_change(m, i, middle[i], oldest[i]);
        drift[i] = change / lag;
        if (rare[i] && !(fabs(change - before) <= 0.05 * fabs(change) + 100 * m->orbit.rtol)) return NAN;
        if (rare[i]) continue;
        size = bf_max(size, fabs(change));
        wobble = bf_max(wobble, fabs(change - before));
    }
    return wobble < 0.05 * size + 30 * m->orbit.rtol ? size : NAN;
}

/* Leaps grow while the drift stays within a fifth of what it was before the last, and shrink otherwise. */
static double choose_loops(bf_member *m, const double *drift, const bool *rare, int lag)
{
    bf_leap *leap = &m->leap;
    const bool first = leap->loops == 0; /* it only arms the stricter choice of section */
    double size = 0, turn = 0, amplitude = m->forcing ? 1 : 0, most = INFINITY;
    for (int i = 0; i < m->n; i++) {
        /* A rare species on the rise must not arrive within a leap. */
        if (rare[i] && drift[i] > 0)
            most = bf_min(most, 0.5 * (m->peak[i] - 20 - bf_member_level(m, i, m->orbit.high[i])) / drift[i]);
        if (rare[i]) continue;
        size = bf_max(size, fabs(drift[i]));
        turn = bf_max(turn, fabs(drift[i] - leap->drift[i]));
        amplitude = bf_max(amplitude, bf_min(bf_member_spread(m, i, m->orbit.low[i], m->orbit.high[i]), 1));
    }
    leap->loops = bf_max(leap->loops * bf_min(bf_max(0.2 * size / turn, 0.25), 3), 2 * lag);
    leap->loops = bf_min(leap->loops, bf_min(most, 0.1 * amplitude / size));
    bf_copy(leap->drift, drift, m->n);
    return first ? 0 : lag * floor(leap->loops / lag);
}

/* A fall through a threshold must be seen, and t_max must not be passed. */
static bool may_land(const bf_member *m, const double *drift, double loops, double t)
{
    for (int i = 0; i < m->field->species; i++) {
        const double lowest = bf_member_level(m, i, m->orbit.low[i]) + loops * drift[i];
        if (m->orbit.u[i] >= m->orbit.fall[i] && lowest < m->task.rules->log_threshold[i] + 0.05)
            return false;
    }
    return t < m->t_max && t > m->orbit.t;
}

static void leap_from_mark(bf_member *m, const double *drift, int loops, int lag, const bool *rare)
{
    const bf_section *section = &m->section;
    const double *mark = bf_section_get(m, 0), leap = choose_loops(m, drift, rare, lag);
    const double t = mark[0] + leap * (mark[0] - bf_section_get(m, lag)[0]) / lag;
    /* Rounds stay short, since the next leap can follow as soon as the orbit has settled again. */
    const double steps_a_loop = m->round.steps / bf_max(1, (double)(section->total - m->round.marks));
    if (leap < 2 * lag || !may_land(m, drift, leap, t)) return;
    for (int i = 0; i < m->n; i++) {
        const double u = mark[1 + i], move = leap * drift[i];
        m->orbit.u[i] = m->field->kinds[i] == BF_INFLOW ? u * exp(move) : u + move * bf_member_unit(m, i, u);
    }
    if (section->turning)
        m->orbit.u[section->marker] =
            (section->turning > 0 ? m->orbit.rise : m->orbit.fall)[section->marker] -
            2 * M_PI * section->turning;
    m->periods += (int64_t)leap;
    m->orbit.t = m->forcing ? (double)m->periods * m->forcing : t;
    m->round.budget = (int)bf_min(m->round.budget, (2 * lag + 3 * loops) * steps_a_loop + 10);
    m->section.count = 0;
}

void bf_try_leap(bf_member *m)
{
    const int n = m->n, marks = bf_section_marks(m);
    if (!m->task.rules->stop_early || m->watch.vectors || m->section.total < MARKS_BEFORE_LEAPING) return;
    /* So slow a drift would be lost in the solver's usual error. */
    if (m->section.total > MARKS_BEFORE_TIGHTENING && m->leap.loops)
        m->orbit.rtol = bf_min(m->orbit.rtol, 1e-10);
    double drift[n];
    bool rare[n];
    for (int i = 0; i < n; i++) rare[i] = bf_member_is_rare(m, i);

    /* The shortest lag over which the drift stands clear of the solver's noise. The first marks are left
     * to the fast modes that the last leap stirred up. */
    for (int loops = 1; loops <= MOST_LOOPS && 6 * loops < marks; loops++) {
        if (isnan(steady_drift(m, loops, rare, drift))) continue;
        for (int lag = 2 * loops; 2 * lag + 2 * loops < marks; lag *= 2) {
            const double size = steady_drift(m, lag, rare, drift);
            if (size > 300 * m->orbit.rtol) leap_from_mark(m, drift, loops, lag, rare);
            if (!(size <= 300 * m->orbit.rtol)) break;
        }
        return;
    }
}
