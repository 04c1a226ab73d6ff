/* Reads a candidate cycle off the section's marks: how many loops it has, and who is dying out on it.
 * This only decides what is worth shooting at; cycle.c gives the evidence. */
#include "verdict/member.h"

enum { MOST_LOOPS = 64 };

/* The change of state i over `lag` marks, ending `age` marks ago. */
static double change(const bf_member *m, int i, int age, int lag)
{
    return bf_member_change(m, i, bf_section_get(m, age)[1 + i], bf_section_get(m, age + lag)[1 + i]);
}

/* A level that falls by nearly the same amount twice is not converging: taken as a geometric series,
 * its fall has more than three e-foldings to go. */
static bool is_fading(const bf_member *m, int i, int loops)
{
    if (m->field->kinds[i] == BF_INFLOW && bf_section_get(m, 0)[1 + i] < 1e-200) return true;
    const int most = (bf_section_marks(m) - 1) / (4 * loops), lag = loops * (most < 1   ? 1
                                                                             : most > 8 ? 8
                                                                                        : most);
    const double last = change(m, i, 0, lag), before = change(m, i, lag, lag),
                 slowing = fabs(1 - last / before);
    return last < -1e-5 && slowing < 0.2 && -last > 3 * slowing;
}

static void set_scales(bf_member *m, const double *spread)
{
    bf_shot *shot = &m->shot;
    shot->amplitude = m->forcing ? 1 : 0;
    for (int i = 0; i < m->n; i++)
        if (m->roles[i] == BF_KEPT) shot->amplitude = bf_max(shot->amplitude, bf_min(spread[i], 1));
    for (int i = 0; i < m->n; i++)
        shot->scale[i] = i < m->field->species ? bf_max(shot->amplitude, 0.1 * spread[i]) : shot->amplitude;
}

/* Whether the marks, `loops` apart, converge and have little way left to go. */
static bool closes(bf_member *m, int loops, const double *spread)
{
    bf_shot *shot = &m->shot;
    for (int i = 0; i < m->field->species; i++)
        if (m->roles[i] != BF_ABSENT) m->roles[i] = is_fading(m, i, loops) ? BF_LOST : BF_KEPT;
    set_scales(m, spread);
    if (shot->amplitude < 1e-5) return false;

    double last = 0, before = 0;
    for (int i = 0; i < m->n; i++) {
        shot->drift[i] = change(m, i, 0, loops);
        if (m->roles[i] != BF_KEPT) continue;
        last = bf_max(last, fabs(shot->drift[i]) / shot->scale[i]);
        before = bf_max(before, fabs(change(m, i, loops, loops)) / shot->scale[i]);
    }
    const double noise = 1e-5 + 30 * m->orbit.rtol / shot->amplitude;
    return last < noise || (last < before && last * last < 0.01 * shot->trust * (before - last));
}

/* Newton starts where the marks are heading, by Aitken's extrapolation, if they go there in a straight line.
 */
static void aim(bf_member *m, int loops)
{
    bf_shot *shot = &m->shot;
    const double *newest = bf_section_get(m, 0), *middle = bf_section_get(m, loops),
                 *oldest = bf_section_get(m, 2 * loops);
    double last = 0, before = 0, both = 0;
    for (int i = 0; i < m->n; i++) {
        if (m->roles[i] != BF_KEPT) continue;
        const double a = shot->drift[i] / shot->scale[i], b = change(m, i, loops, loops) / shot->scale[i];
        last += a * a, before += b * b, both += a * b;
    }
    const bool straight = both * both > 0.95 * last * before && last < before && last > 1e-10;
    const double ratio = straight ? both / before : 0, ahead = ratio / (1 - ratio);
    shot->loops = loops;
    shot->period = m->forcing ? loops * m->forcing
                              : newest[0] - middle[0] + ahead * (newest[0] - 2 * middle[0] + oldest[0]);
    shot->rough = last > 1e-6;
    for (int i = 0; i < m->n; i++) {
        shot->mark[i] = newest[1 + i];
        shot->point[i] = newest[1 + i] + ahead * shot->drift[i] * bf_member_unit(m, i, newest[1 + i]);
    }
}

/* Each anchor lasts twice as long as the one before (Brent's method), so a period of any length is met. */
void bf_recurrence_observe(bf_member *m)
{
    bf_anchor *anchor = &m->anchor;
    const double *mark = bf_section_get(m, 0);
    const int64_t loops = m->section.total - anchor->total;
    if (anchor->loops > 0) return;
    if (loops > anchor->lifetime) {
        anchor->lifetime = anchor->lifetime ? 2 * anchor->lifetime : 4 * MOST_LOOPS;
        anchor->total = m->section.total;
        anchor->loops = 0;
        anchor->t = mark[0];
        bf_copy(anchor->u, mark + 1, m->n);
        return;
    }
    if (anchor->loops || loops <= MOST_LOOPS || loops > 1e6) return;
    for (int i = 0; i < m->n; i++)
        if (!m->watch.excluded[i] && !(fabs(bf_member_change(m, i, mark[1 + i], anchor->u[i])) < 3e-5))
            return;
    anchor->loops = (int)loops;
    anchor->period = m->forcing ? (double)loops * m->forcing : mark[0] - anchor->t;
    bf_copy(anchor->back, mark + 1, m->n);
}

static bool aim_at_anchor(bf_member *m, const double *spread)
{
    bf_anchor *anchor = &m->anchor;
    bf_shot *shot = &m->shot;
    if (anchor->loops <= 0) return false;
    shot->loops = anchor->loops;
    shot->period = anchor->period;
    shot->rough = false;
    anchor->loops = -1;
    for (int i = 0; i < m->n; i++) {
        if (m->roles[i] != BF_ABSENT) m->roles[i] = m->watch.excluded[i] ? BF_LOST : BF_KEPT;
        shot->mark[i] = shot->point[i] = anchor->back[i];
        shot->drift[i] = bf_member_change(m, i, anchor->back[i], anchor->u[i]);
    }
    set_scales(m, spread);
    return shot->amplitude >= 1e-5;
}

bool bf_find_recurrence(bf_member *m)
{
    const int n = m->n, marks = bf_section_marks(m);
    if (marks < 3 || m->shot.tried == m->section.total) return false;
    m->shot.tried = m->section.total;
    /* A chaotic orbit nearly repeats itself now and then, and a shot costs more than a round. */
    m->shot.trust = bf_min(1.1 * m->shot.trust, 1);

    double spread[n], rate[n], x[n];
    bf_field_state(m->field, m->orbit.u, x);
    m->field->rates(m->orbit.t, x, m->inputs, rate);
    for (int i = 0; i < n; i++) {
        const bool held = m->field->kinds[i] == BF_INFLOW && m->orbit.u[i] == 0 &&
                          bf_max(m->orbit.high[i], m->round.high[i]) > 0;
        m->roles[i] = !held && bf_member_is_absent(m, i, rate[i]) ? BF_ABSENT : BF_KEPT;
        spread[i] = bf_min(bf_member_spread(m, i, bf_min(m->orbit.low[i], m->round.low[i]),
                                            bf_max(m->orbit.high[i], m->round.high[i])),
                           1e4);
    }
    for (int loops = 1; loops <= MOST_LOOPS && 2 * loops < marks; loops++) {
        if (!closes(m, loops, spread)) continue;
        aim(m, loops);
        return true;
    }
    return aim_at_anchor(m, spread);
}
