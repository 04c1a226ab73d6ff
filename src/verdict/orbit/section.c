#include "verdict/orbit/section.h"

#include "integrate/curve.h"

/* Radians. A step that turns further has more crossings than are kept, and gives only its first. */
static const double most_angle_a_step = 1e3;
/* An angle that turns faster than this, in radians a step over a round, spins too fast to be the section. */
static const double most_mean_angle = 1e2;
/* A rotating angle's section lies this far ahead of it, so that the next step crosses it. */
static const double angle_ahead = 1e-3;
/* The cut is within this share of the top for a species with inflow, whose troughs may end in a hop. */
static const double lowest_inflow_cut = 1e-6;
/* For a logged one, within these e-foldings: lower, a species that it flows into might underflow. */
static const double deepest_cut = 400;
/* The share of the range that a section avoids at each end; leaps are sound only well clear of them. */
static const double end_margin = 0.1, end_margin_for_leaps = 0.35;
/* Within this share, one step can pass the level and come back, and the crossing goes unseen. */
static const double grazing_margin = 0.04;
/* A species may be dying once it has sunk by these e-foldings plus this share of its spread. */
static const double most_sinking = 1, most_sinking_share = 0.2;
/* Merit is mainly the overlap of two rounds' ranges; these only favour a wide range and a common species. */
static const double spread_weight = 0.02, depth_weight = 0.05, most_weighed_depth = 10;

static void drop_section(bf_orbit *orbit)
{
    bf_section *section = &orbit->section;
    if (section->state >= 0) orbit->leg.rise[section->state] = INFINITY;
    if (section->state >= orbit->field->species) orbit->leg.fall[section->state] = NAN;
    section->state = -1;
    orbit->crossings.count = section->turning = 0;
}

void bf_section_close(bf_orbit *orbit)
{
    const int species = orbit->field->species;
    orbit->section.state = -1;
    bf_fill(orbit->leg.rise, INFINITY, orbit->n);
    bf_fill(orbit->leg.fall + species, NAN, orbit->n - species);
}

int bf_section_observe(bf_orbit *orbit, const bf_step *step)
{
    const int i = orbit->section.state, turning = orbit->section.turning;
    const double from = step->from[i * step->stride], to = step->to[i * step->stride];
    double *level = turning < 0 ? &orbit->leg.fall[i] : &orbit->leg.rise[i];
    int count = 0;
    while (turning < 0 ? from >= *level && to < *level : from < *level && to >= *level) {
        double terms[BF_CURVE_TERMS], u[orbit->n];
        step->curve(step, i, terms);
        const double s = bf_curve_crossing(terms, *level, 1);
        bf_step_state(step, orbit->n, s, u);
        bf_orbit_add_crossing(orbit, step->t + s * step->h, u);
        count++;
        *level += 2 * M_PI * turning;
        if (!turning || fabs(to - from) > most_angle_a_step) break;
    }
    return count;
}

bool bf_section_observe_jump(bf_orbit *orbit, const double *before, double t)
{
    const bf_leg *leg = &orbit->leg;
    const int i = orbit->section.state;
    if (orbit->section.turning || !(before[i] < leg->rise[i] && leg->u[i] >= leg->rise[i])) return false;
    bf_orbit_add_crossing(orbit, t, leg->u);
    return true;
}

static double depth_of(const bf_orbit *orbit, int i)
{
    if (i >= orbit->field->species) return 0;
    return orbit->peaks.size[i] - bf_orbit_level(orbit, i, bf_orbit_recent_high(orbit, i));
}

/* Raises `low` to the part of a range in which to cut. */
static void raise_low(const bf_orbit *orbit, int i, double *low, double high)
{
    if (orbit->field->coordinates[i] == BF_INFLOW) *low = bf_max(*low, lowest_inflow_cut * high);
    if (orbit->field->coordinates[i] == BF_LOGGED)
        *low = bf_max(*low,
                      high + (bf_is_grouped(orbit->field->model, i) ? log(lowest_inflow_cut) : -deepest_cut));
}

static void range_to_cut(const bf_orbit *orbit, int i, double *low, double *high)
{
    *low = bf_orbit_recent_low(orbit, i);
    *high = bf_orbit_recent_high(orbit, i);
    raise_low(orbit, i, low, *high);
}

/* The share of that part which lies between the section and the nearer end. */
static double clearance(const bf_orbit *orbit, double low, double high)
{
    const int i = orbit->section.state;
    const double level = orbit->leg.rise[i],
                 place = orbit->field->coordinates[i] == BF_INFLOW
                             ? log(level / low) / bf_orbit_spread(orbit, i, low, high)
                             : (level - low) / (high - low);
    return 0.5 - fabs(place - 0.5);
}

bool bf_section_grazes(const bf_orbit *orbit, double low, double high)
{
    raise_low(orbit, orbit->section.state, &low, high);
    return !orbit->section.turning && clearance(orbit, low, high) < grazing_margin;
}

static bool still_serves(const bf_orbit *orbit)
{
    const int i = orbit->section.state;
    if (i < 0 || orbit->crossings.total == orbit->round.crossings_before) return false;
    if (orbit->section.turning) return true;
    double low, high;
    range_to_cut(orbit, i, &low, &high);
    const double spread = bf_orbit_spread(orbit, i, low, high);
    return clearance(orbit, low, high) > (orbit->leaping ? end_margin_for_leaps : end_margin) &&
           depth_of(orbit, i) < orbit->section.depth + most_sinking + most_sinking_share * spread;
}

/* Best is a state that covers the same range round after round, unlike a species that is dying out. */
static double merit(const bf_orbit *orbit, int i)
{
    const double low = bf_orbit_recent_low(orbit, i), high = bf_orbit_recent_high(orbit, i);
    const double spread = bf_orbit_spread(orbit, i, low, high);
    if (!(spread > bf_least_motion && isfinite(spread))) return -INFINITY;
    if (orbit->field->coordinates[i] == BF_ANGLE && fabs(orbit->leg.u[i] - orbit->round.u[i]) > 2 * M_PI &&
        spread < most_mean_angle * orbit->round.steps)
        return INFINITY;
    const double shared =
        bf_min(orbit->leg.high[i], orbit->round.high[i]) - bf_max(orbit->leg.low[i], orbit->round.low[i]);
    return bf_max(shared / (high - low), 0) + spread_weight * log(bf_min(spread, 1)) -
           depth_weight * bf_min(depth_of(orbit, i), most_weighed_depth);
}

void bf_section_review(bf_orbit *orbit)
{
    if (orbit->horizon.forcing || still_serves(orbit)) return;
    drop_section(orbit);
    bf_section *section = &orbit->section;
    double best = -INFINITY, low, high;
    for (int i = 0; i < orbit->n; i++) {
        const double value = merit(orbit, i);
        if (value > best) best = value, section->state = i;
    }
    const int i = section->state;
    if (i < 0) return;
    section->depth = depth_of(orbit, i);
    range_to_cut(orbit, i, &low, &high);
    if (best == INFINITY) {
        section->turning = orbit->leg.u[i] > orbit->round.u[i] ? 1 : -1;
        *(section->turning > 0 ? &orbit->leg.rise[i] : &orbit->leg.fall[i]) =
            orbit->leg.u[i] + angle_ahead * section->turning;
    } else {
        orbit->leg.rise[i] =
            orbit->field->coordinates[i] == BF_INFLOW ? sqrt(high) * sqrt(low) : (low + high) / 2;
    }
}
