/* The Poincare section: one state rising through the middle of its recent range, or a rotating angle
 * completing a turn. A level, unlike an extremum, is not crossed by the solver's noise. */
#include "verdict/member.h"

#include "integrate/curve.h"

static void drop_marker(bf_member *m)
{
    bf_section *section = &m->section;
    if (section->marker >= 0) m->orbit.rise[section->marker] = INFINITY;
    if (section->marker >= m->field->species) m->orbit.fall[section->marker] = NAN;
    section->marker = -1;
    section->count = section->turning = 0;
}

void bf_section_start(bf_member *m)
{
    m->section = (bf_section){.marker = -1, .marks = m->section.marks};
    m->anchor.total = m->anchor.lifetime = m->anchor.loops = 0;
    bf_fill(m->orbit.rise, INFINITY, m->n);
    bf_fill(m->orbit.fall, NAN, m->n);
}

void bf_section_mark(bf_member *m, double t, const double *u)
{
    double *mark = m->section.marks + m->section.count++ % BF_MARKS * (m->n + 1);
    mark[0] = t;
    for (int i = 0; i < m->n; i++) mark[1 + i] = u[i];
    m->section.total++;
    if (m->watch.vectors) bf_recurrence_observe(m);
}

const double *bf_section_get(const bf_member *m, int age)
{
    return m->section.marks + (m->section.count - 1 - age) % BF_MARKS * (m->n + 1);
}

int bf_section_marks(const bf_member *m)
{
    return m->section.count < BF_MARKS ? m->section.count : BF_MARKS;
}

void bf_section_observe(bf_member *m, const bf_step *step)
{
    const int i = m->section.marker, turning = m->section.turning;
    const double from = step->from[i * step->stride], to = step->to[i * step->stride];
    double *level = turning < 0 ? &m->orbit.fall[i] : &m->orbit.rise[i];
    while (turning < 0 ? from >= *level && to < *level : from < *level && to >= *level) {
        double terms[BF_CURVE_TERMS], u[m->n];
        step->curve(step, i, terms);
        const double s = bf_curve_crossing(terms, *level, 1);
        bf_step_state(step, m->n, s, u);
        bf_section_mark(m, step->t + s * step->h, u);
        *level += 2 * M_PI * turning;
        if (!turning || to - from > 1e3 || from - to > 1e3) return;
    }
}

static double depth_of(const bf_member *m, int i)
{
    if (i >= m->field->species) return 0;
    return m->peak[i] - bf_member_level(m, i, bf_max(m->orbit.high[i], m->round.high[i]));
}

/* Over this round and the last. */
static void recent_range(const bf_member *m, int i, double *low, double *high)
{
    *low = bf_min(m->orbit.low[i], m->round.low[i]);
    *high = bf_max(m->orbit.high[i], m->round.high[i]);
}

/* The part of that range in which to cut. Further down, a species that this one feeds might have underflowed.
 */
static void range_to_cut(const bf_member *m, int i, double *low, double *high)
{
    recent_range(m, i, low, high);
    if (m->field->kinds[i] == BF_INFLOW) *low = bf_max(*low, 1e-6 * *high);
    if (m->field->kinds[i] == BF_LOGGED) *low = bf_max(*low, *high - 400);
}

static bool still_serves(const bf_member *m)
{
    const int i = m->section.marker;
    if (i < 0 || m->section.total == m->round.marks_before) return false;
    if (m->section.turning) return true;
    double low, high;
    range_to_cut(m, i, &low, &high);
    /* A leap is sound only where the section cuts the loops well clear of their ends. */
    const double margin = m->leap.loops ? 0.35 : 0.1, level = m->orbit.rise[i];
    const double spread = bf_member_spread(m, i, low, high);
    const double place =
        m->field->kinds[i] == BF_INFLOW ? log(level / low) / spread : (level - low) / (high - low);
    return fabs(place - 0.5) < 0.5 - margin && depth_of(m, i) < m->section.depth + 1 + 0.2 * spread;
}

/* Best is a state that covers the same range round after round, unlike a species that is dying out. */
static double merit(const bf_member *m, int i)
{
    double low, high;
    recent_range(m, i, &low, &high);
    const double spread = bf_member_spread(m, i, low, high);
    if (!(spread > 1e-6 && isfinite(spread))) return -INFINITY;
    if (m->field->kinds[i] == BF_ANGLE && fabs(m->orbit.u[i] - m->round.u[i]) > 2 * M_PI &&
        spread < 1e2 * m->round.steps)
        return INFINITY;
    const double shared =
        bf_min(m->orbit.high[i], m->round.high[i]) - bf_max(m->orbit.low[i], m->round.low[i]);
    return bf_max(shared / (high - low), 0) + 0.02 * log(bf_min(spread, 1)) -
           0.05 * bf_min(depth_of(m, i), 10);
}

void bf_section_review(bf_member *m)
{
    if (m->forcing || still_serves(m)) return;
    drop_marker(m);
    bf_section *section = &m->section;
    double best = -INFINITY, low, high;
    for (int i = 0; i < m->n; i++) {
        const double value = merit(m, i);
        if (value > best) best = value, section->marker = i;
    }
    const int i = section->marker;
    if (i < 0) return;
    section->depth = depth_of(m, i);
    range_to_cut(m, i, &low, &high);
    if (best == INFINITY) {
        section->turning = m->orbit.u[i] > m->round.u[i] ? 1 : -1;
        *(section->turning > 0 ? &m->orbit.rise[i] : &m->orbit.fall[i]) =
            m->orbit.u[i] + 1e-3 * section->turning;
    } else {
        m->orbit.rise[i] = m->field->kinds[i] == BF_INFLOW ? sqrt(high) * sqrt(low) : (low + high) / 2;
    }
}
