/* Evidence for a heteroclinic cycle: species return to the same abundance from ever deeper troughs.
 * Near the boundary the depths obey d' = rho*d + c. With rho < 1 they settle on a large limit cycle, so
 * it is the increments that must grow. */
#include "verdict/member.h"

/* Ends the dip if the species is back from a deep trough. A `height` of NaN is filled in after the round. */
static void close_dip(bf_dips *dips, double level, double peak, double height)
{
    if (level < peak - 20 || dips->trough > level - 10) return;
    for (int k = BF_DIPS - 1; k > 0; k--) {
        dips->depth[k] = dips->depth[k - 1];
        dips->height[k] = dips->height[k - 1];
    }
    dips->depth[0] = peak - dips->trough;
    dips->height[0] = height;
    dips->records = dips->depth[0] > dips->deepest ? dips->records + 1 : 0;
    dips->deepest = bf_max(dips->deepest, dips->depth[0]);
    dips->trough = INFINITY;
    dips->count++;
}

void bf_dips_observe(bf_dips *dips, double level, double peak, bool trough)
{
    if (trough)
        dips->trough = bf_min(dips->trough, level);
    else
        close_dip(dips, level, peak, level);
}

/* On a plateau the slope is noise, and can change its sign between two steps. */
void bf_dips_observe_plateaus(bf_member *m, const bf_step *step)
{
    for (int i = 0; i < m->field->species; i++)
        if (m->orbit.turns[i] && m->dips[i].trough < INFINITY && step->slope_from[i * step->stride] < 0)
            close_dip(&m->dips[i], bf_member_level(m, i, step->from[i * step->stride]), m->peak[i], NAN);
}

/* The envelope gives what no turning point did: a plateau's height, and a trough from before any were asked
 * for. */
static void complete_dips(bf_member *m, int i)
{
    bf_dips *dips = &m->dips[i];
    for (int k = 0; k < dips->count && k < BF_DIPS; k++)
        if (isnan(dips->height[k]))
            dips->height[k] = bf_member_level(m, i, bf_max(m->orbit.high[i], m->round.high[i]));
    const double low = m->orbit.low[i];
    if (m->orbit.turns[i] || dips->count || !(low < m->round.u[i] && low < m->orbit.u[i])) return;
    const double level = bf_member_level(m, i, low);
    if (level < m->peak[i] - 10) dips->trough = level;
}

bool bf_dips_choose(const bf_member *m, bool *deep)
{
    int count = 0;
    for (int i = 0; i < m->field->species; i++) {
        const double level = bf_member_level(m, i, m->round.low[i]);
        count += deep[i] = m->dips[i].count > 0 || (level > -INFINITY && level < m->peak[i] - 10);
    }
    /* A species that waits on its plateau for a whole round has its last trough still to be closed. */
    for (int i = 0; i < m->field->species; i++) deep[i] |= m->dips[i].trough < m->peak[i] - 10;
    return count >= 2;
}

/* Among the many dips of a chaotic orbit a few grow by chance, but they are not each the deepest yet. Those
 * of an orbit that spirals outwards grow geometrically too, but so do its peaks. */
bool bf_dips_deepen(const bf_dips *dips)
{
    const double *d = dips->depth, *height = dips->height;
    if (dips->records < 3 || d[0] < 100 || fabs(height[0] - height[1]) > 1) return false;
    /* So fast a growth may outrun the clock before a fourth dip. */
    if (d[0] > 1e4 && d[0] > 3 * d[1] && d[1] > 3 * d[2] && height[0] - height[2] < 1) return true;
    /* A species on its way out returns ever further short of its height. */
    const double shortfall = height[1] - height[0], before = height[2] - height[1];
    if (shortfall > 0.01 && before > 0 && shortfall > before) return false;
    const double newest = d[0] - d[1], middle = d[1] - d[2], oldest = d[2] - d[3];
    const double ratio = newest / middle, ratio_before = middle / oldest;
    return dips->count >= 4 && oldest > 0.1 && ratio_before > 1.0001 &&
           fabs(ratio - ratio_before) < 0.1 * (ratio_before - 1) && height[0] - height[3] < 0.3 * log(ratio);
}

bool bf_try_heteroclinic(bf_member *m)
{
    int deepening = 0;
    double pace = INFINITY;
    for (int i = 0; i < m->field->species; i++) {
        complete_dips(m, i);
        if (!bf_dips_deepen(&m->dips[i])) continue;
        deepening++;
        pace = bf_min(pace, log(m->dips[i].depth[0] / m->dips[i].depth[1]));
    }
    if (deepening < 2) return false;

    bf_outcome *o = &m->outcome;
    bf_outcome_clear(o, m->n);
    bf_field_state(m->field, m->orbit.u, o->point);
    for (int i = 0; i < m->field->species; i++) {
        const double lowest = bf_member_level(m, i, bf_min(m->orbit.low[i], m->round.low[i]));
        const bf_dips *dips = &m->dips[i];
        /* All the depths on one cycle grow with the time spent at its saddles. */
        const bool cycles = dips->count >= 2 && log(dips->depth[0] / dips->depth[1]) > 0.25 * pace;
        /* A bystander is judged only if it is plainly common or plainly gone. */
        o->persists[i] = dips->count == 0 && lowest > m->peak[i] - 20;
        if (!o->persists[i] && !cycles && lowest > m->peak[i] - 100) return false;
        o->log10_min[i] = o->persists[i] ? lowest / M_LN10 : -INFINITY;
        if (o->persists[i]) o->growth[i] = 0;
    }
    return bf_judge_accept(m, BF_HETEROCLINIC, 0);
}
