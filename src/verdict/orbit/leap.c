#include "verdict/orbit/leap.h"

/* Most orbits have a verdict in fewer loops, and need no leap. */
enum { LOOPS_BEFORE_LEAPING = 30 };
/* A drift that outlasts these loops may be lost in the usual error. The tolerance then falls, as far as the
 * first value, until the drift is plain, at so many tolerances a loop. */
enum { LOOPS_BEFORE_TIGHTENING = 400 };
/* After these loops with no leap and no watch, the crossings' own error hides a drift, and it falls at once.
 * In a large system they are more often those of a slow spiral. */
enum { LOOPS_WITH_HIDDEN_DRIFT = 2000 };
static const double slow_drift_rtol = 1e-10, plain_drift = 1e4;
/* The longest pattern of loops that is looked for; a longer one seldom fits among the crossings kept. */
enum { MOST_LOOPS = 8 };
/* A drift is steady if two stretches in a row agree to this share. */
static const double steady_share = 0.05;
/* Leaps are sized so that the drift changes by this share over one, as a step is by its error. */
static const double drift_change = 0.2;
/* From one leap to the next the length changes by a factor between these, lest one estimate mislead. */
static const double most_shrinking = 0.25, most_growing = 3;
/* A leap moves the orbit by at most this share of its amplitude, so that the section still cuts it; and a
 * deep diver by that share of its depth at the crossing. */
static const double most_move = 0.1;
/* A rare species on the rise covers at most this share of its way back, lest it arrive within a leap. */
static const double most_recovery = 0.5;
/* It covers at most this share of a trough's way to its threshold, so that the fall through that is seen. */
static const double most_approach = 0.5;
/* The round after a leap has the loops that the next one needs, and these steps to spare. */
static const double spare_steps = 10;

/* A pattern of `loops` loops that drifts, measured over `lag` loops. */
typedef struct {
    int loops, lag;
    const bool *rare;
    double *drift; /* the mean change of each state in a loop */
} pattern;

/* Fills in the drift. Returns the size of the change over the lag, or NaN if the lag before differed. */
static double steady_drift(const bf_orbit *orbit, const pattern *p)
{
    const double rtol = orbit->leg.rtol;
    double size = 0, difference = 0;
    for (int i = 0; i < orbit->n; i++) {
        const double change = bf_orbit_change_over(orbit, i, 0, p->lag),
                     before = bf_orbit_change_over(orbit, i, p->lag, p->lag);
        p->drift[i] = change / p->lag;
        if (p->rare[i] && !(fabs(change - before) <= steady_share * fabs(change) + bf_worst_noise * rtol))
            return NAN;
        if (p->rare[i]) continue;
        size = bf_max(size, fabs(change));
        difference = bf_max(difference, fabs(change - before));
    }
    return difference < steady_share * size + bf_usual_noise * rtol ? size : NAN;
}

/* The trough of a common species may sink as fast as anything drifts, even if the section holds its level. */
static double loops_to_a_threshold(const bf_orbit *orbit, const pattern *p, double fastest)
{
    const bf_leg *leg = &orbit->leg;
    double most = INFINITY;
    for (int i = 0; i < orbit->field->species; i++) {
        const double sinking = p->rare[i] || orbit->horizon.forcing ? -p->drift[i] : fastest;
        if (leg->u[i] >= leg->fall[i] && sinking > 0)
            most = bf_min((bf_orbit_level(orbit, i, leg->low[i]) - orbit->rules->log_threshold[i]) / sinking,
                          most);
    }
    return most;
}

static double choose_loops(bf_leap *leap, const bf_orbit *orbit, const pattern *p)
{
    const bool first = leap->loops == 0; /* it only arms the stricter choice of section */
    const double amplitude = bf_orbit_amplitude(orbit, p->rare);
    /* While the common species only repeat, their drift is noise. */
    const bool waits = bf_orbit_awaits_return(orbit);
    double size = 0, change = 0, most = INFINITY;
    for (int i = 0; i < orbit->n; i++) {
        if (waits && !p->rare[i]) p->drift[i] = 0;
        if (p->rare[i] && p->drift[i] > 0) {
            const double way_back =
                orbit->peaks.size[i] - bf_rare_depth - bf_orbit_level(orbit, i, orbit->leg.high[i]);
            most = bf_min(most, most_recovery * way_back / p->drift[i]);
        }
        if (p->rare[i] || waits) continue;
        const double depth = orbit->field->coordinates[i] == BF_LOGGED
                                 ? orbit->leg.high[i] - bf_crossing_at(&orbit->crossings, 0).u[i]
                                 : 0;
        most = bf_min(most_move * bf_max(amplitude, depth) / fabs(p->drift[i]), most);
        size = bf_max(size, fabs(p->drift[i]));
        change = bf_max(change, fabs(p->drift[i] - leap->drift[i]));
    }
    const double factor =
        waits ? most_growing : bf_min(bf_max(drift_change * size / change, most_shrinking), most_growing);
    leap->loops = bf_max(leap->loops * factor, 2 * p->lag);
    leap->loops = bf_min(leap->loops, most);
    bf_copy(leap->drift, p->drift, orbit->n);
    const double loops = bf_min(leap->loops, most_approach * loops_to_a_threshold(orbit, p, size));
    return first ? 0 : p->lag * floor(loops / p->lag);
}

static void land(bf_orbit *orbit, const double *drift, double loops, double t)
{
    const double *from = bf_crossing_at(&orbit->crossings, 0).u, forcing = orbit->horizon.forcing;
    bf_section *section = &orbit->section;
    bf_leg *leg = &orbit->leg;
    for (int i = 0; i < orbit->n; i++) leg->u[i] = bf_orbit_moved(orbit, i, from[i], loops * drift[i]);
    bf_totals_restore(&orbit->totals, orbit->field, orbit->linear, leg->u);
    if (section->turning)
        leg->u[section->state] =
            (section->turning > 0 ? leg->rise : leg->fall)[section->state] - 2 * M_PI * section->turning;
    section->periods += (int64_t)loops;
    leg->t = t;
    if (forcing)
        bf_course_place(leg, &orbit->agenda,
                        (double)section->periods - round(orbit->agenda.origin / forcing));
    orbit->crossings.count = 0;
}

static void try_leap(bf_leap *leap, bf_orbit *orbit, const pattern *p)
{
    const double loops = choose_loops(leap, orbit, p), newest = bf_crossing_at(&orbit->crossings, 0).t;
    const double t = newest + loops * (newest - bf_crossing_at(&orbit->crossings, p->lag).t) / p->lag;
    orbit->leaping = leap->loops != 0;
    if (!(loops >= 2 * p->lag && t > orbit->leg.t && t < orbit->horizon.t_max)) return;
    land(orbit, p->drift, loops, t);
    /* Rounds stay short, since the next leap can follow as soon as the orbit has settled again. */
    bf_round *round = &orbit->round;
    const double steps_a_loop = round->steps / bf_max(1, (double)bf_orbit_loops(orbit));
    round->budget = (int)bf_min(round->budget, (2 * p->lag + 3 * p->loops) * steps_a_loop + spare_steps);
}

/* Two lags, after two patterns that are left to the fast modes which the last leap stirred up. */
static bool fits(int loops, int lag, int crossings)
{
    return 2 * lag + 2 * loops < crossings;
}

static bool has_riser(const pattern *p, int n)
{
    for (int i = 0; i < n; i++)
        if (p->rare[i] && p->drift[i] > 0) return true;
    return false;
}

void bf_leap_review(bf_leap *leap, bf_orbit *orbit)
{
    const int n = orbit->n, crossings = bf_crossings_kept(&orbit->crossings);
    if (!orbit->rules->stop_early || bf_orbit_is_watched(orbit) ||
        orbit->crossings.total < LOOPS_BEFORE_LEAPING)
        return;
    /* It could pass over the first firing of a trigger. */
    if (orbit->field->model->trigger_count && orbit->leg.course->firings == orbit->round.firings) return;
    double drift[n], last_drift = 0;
    bool rare[n];
    for (int i = 0; i < n; i++)
        if (!(rare[i] = bf_orbit_is_rare(orbit, i))) last_drift = bf_max(last_drift, fabs(leap->drift[i]));
    if (orbit->crossings.total > LOOPS_BEFORE_TIGHTENING && orbit->leaping)
        orbit->leg.rtol = bf_min(orbit->leg.rtol, bf_max(last_drift / plain_drift, slow_drift_rtol));
    if (orbit->crossings.total > LOOPS_WITH_HIDDEN_DRIFT && !orbit->leaping && !orbit->horizon.forcing &&
        n <= bf_few_states)
        orbit->leg.rtol = bf_min(orbit->leg.rtol, slow_drift_rtol);

    /* The shortest pattern, and the shortest lag over which its drift stands clear of the solver's noise. */
    const bool waits = bf_orbit_awaits_return(orbit);
    const double clear = bf_clear_of_noise * orbit->leg.rtol;
    for (int loops = 1; loops <= MOST_LOOPS && fits(loops, 2 * loops, crossings); loops++) {
        pattern p = {loops, loops, rare, drift};
        if (isnan(steady_drift(orbit, &p))) continue;
        for (p.lag = 2 * loops; fits(loops, p.lag, crossings); p.lag *= 2) {
            const double size = steady_drift(orbit, &p);
            if (size > clear || (waits && !isnan(size) && has_riser(&p, n))) try_leap(leap, orbit, &p);
            if (!(size <= clear) || waits) break;
        }
        return;
    }
}
