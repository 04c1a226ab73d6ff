#include "verdict/schedule.h"

#include "integrate/scheme.h"
#include "verdict/orbit/tangent.h"

/* The first round's steps: few, since many orbits settle at once, and more if they must go on anyway. */
enum { FIRST_ROUND = 40, FIRST_ROUND_TO_T_MAX = 100 };
/* Each adds one part in so many, which bounds the steps wasted after the evidence was there. */
enum { ROUND_GROWTH = 4 };
/* Rounds grow until a review costs next to nothing, and further only while they hold too few loops. */
enum { LONG_ROUND = 4096, LONGEST_ROUND = 65536, LEAST_LOOPS = 4 };
/* A trap is so cheap to test that legs end for it: after these steps, and then as rounds grow. */
enum { FIRST_TRAP_LEG = 20 };
/* The shadows of a coarse orbit give its exponent well enough at so many times their tolerance. */
static const double coarse_slack = 1000;
/* Of its turns only the records count, unless it spans these e-foldings and may be heading for a heteroclinic
 * cycle. */
static const double shallow_spread = 10;
/* At rest steps grow without limit, so a round also ends at this multiple of t plus these timescales. */
static const double most_time_factor = 3, spare_timescales = 1000;

/* Without solve.max_steps, the most that a given t_max may cost. */
static const double default_steps_to_t_max = 1e9;

/* An angle beyond these radians is rewound, before its round-off grows. */
static const double widest_angle = 50;
/* With ratios, e-foldings a step and steps a leg: so few that no species can underflow unseen. */
static const double most_fall_a_step = 10;
enum { FALLING_LEG = 8 };

bool bf_schedule_ends_soon(const bf_orbit *orbit)
{
    const double t = orbit->leg.t, t_max = orbit->horizon.t_max;
    return !orbit->rules->stop_early && t < t_max && orbit->steps * t_max < LONG_ROUND * t;
}

bool bf_schedule_is_out_of_steps(const bf_member *m)
{
    const bf_orbit *orbit = &m->orbit;
    const bf_rules *rules = orbit->rules;
    if (rules->max_steps) return orbit->steps >= rules->max_steps;
    if (orbit->steps < bf_orbit_default_steps(orbit) * bf_orbit_allowance(orbit)) return false;
    /* A t_max that the user gave is honoured, unless this pace cannot reach it. */
    const double pace =
        bf_orbit_duration(orbit) / (orbit->round.steps * bf_scheme_cost(orbit->leg.scheme, orbit->field));
    return !(rules->t_max || m->task.times) ||
           (orbit->horizon.t_max - orbit->leg.t) > pace * (default_steps_to_t_max - orbit->steps);
}

/* The next time at which the judge must see the orbit. */
static double next_appointment(const bf_member *m)
{
    const bf_orbit *orbit = &m->orbit;
    if (m->task.times) return m->recorded < m->task.time_count ? m->task.times[m->recorded] : INFINITY;
    if (m->ruling.decided) return bf_skip_round_end(orbit, &m->outcome);
    if (orbit->horizon.early) return orbit->agenda.origin;
    return bf_orbit_is_watched(orbit) ? bf_orbit_period_end(orbit) : INFINITY;
}

/* A watch needs the extremes of every state; otherwise only those that a detector follows are found. */
static void choose_turns(bf_member *m)
{
    bf_orbit *orbit = &m->orbit;
    m->panel.following = 0;
    const bool followed = bf_member_seeks_verdict(m) && bf_panel_follow(&m->panel, orbit, orbit->leg.turns);
    if (bf_orbit_is_watched(orbit) || !followed)
        memset(orbit->leg.turns, bf_orbit_is_watched(orbit), (size_t)orbit->n);
    for (int i = 0; i < orbit->n; i++) {
        const double low = orbit->round.low[i], high = orbit->leg.calm_high[i] = orbit->round.high[i];
        const bool calm = bf_orbit_is_coarse(orbit) && orbit->field->coordinates[i] != BF_ANGLE &&
                          bf_orbit_spread(orbit, i, low, high) < shallow_spread;
        orbit->leg.calm_low[i] = calm ? low : NAN;
    }
}

static void begin_round(bf_member *m)
{
    bf_orbit *orbit = &m->orbit;
    bf_round *round = &orbit->round;
    bf_leg *leg = &orbit->leg;
    bf_copy(round->u, leg->u, orbit->n);
    bf_copy(round->low, leg->low, orbit->n);
    bf_copy(round->high, leg->high, orbit->n);
    bf_leg_clear_sums(leg, orbit->n);
    if (bf_orbit_is_watched(orbit)) bf_tangents_clear_sums(orbit);
    round->t = leg->t;
    round->t_enough = most_time_factor * leg->t + spare_timescales * orbit->horizon.timescale;
    const double turns_end = m->ruling.decided ? bf_skip_round_end(orbit, &m->outcome) : INFINITY;
    if (isfinite(turns_end)) {
        round->t_enough = turns_end;
        round->budget = LONGEST_ROUND;
    }
    round->steps = 0;
    round->crossings_before = round->crossings;
    round->crossings = orbit->crossings.total;
    round->firings = leg->course->firings;
    choose_turns(m);
}

void bf_schedule_first_round(bf_member *m)
{
    m->orbit.round.budget = m->orbit.rules->stop_early ? FIRST_ROUND : FIRST_ROUND_TO_T_MAX;
    bf_leg_clear_sums(&m->orbit.leg, m->orbit.n);
    begin_round(m);
}

void bf_schedule_next_round(bf_member *m)
{
    bf_round *round = &m->orbit.round;
    if (bf_orbit_is_watched(&m->orbit)) bf_tangents_review(&m->orbit);
    const int longest = bf_orbit_loops(&m->orbit) < LEAST_LOOPS ? LONGEST_ROUND : LONG_ROUND;
    if (round->steps >= round->budget && round->budget < longest)
        round->budget += bf_schedule_ends_soon(&m->orbit) ? round->budget : round->budget / ROUND_GROWTH;
    begin_round(m);
}

bool bf_schedule_round_is_over(const bf_orbit *orbit)
{
    const bf_round *round = &orbit->round;
    return !(round->steps < round->budget && orbit->leg.t < round->t_enough &&
             orbit->leg.t < orbit->horizon.t_max);
}

/* Keeps angles small, and with them everything that is measured on the same axis. */
static void rewind_angles(bf_member *m)
{
    const bf_field *field = m->orbit.field;
    const bf_round *round = &m->orbit.round;
    const bf_leg *leg = &m->orbit.leg;
    for (int i = field->species; i < field->n; i++) {
        if (field->coordinates[i] != BF_ANGLE || fabs(leg->u[i]) < widest_angle) continue;
        const double shift = bf_wrap(leg->u[i]) - leg->u[i];
        double *const arrays[] = {leg->u,    leg->low, leg->high,  leg->rise,
                                  leg->fall, round->u, round->low, round->high};
        for (int k = 0; k < BF_COUNT(arrays); k++) arrays[k][i] += shift;
        bf_panel_rewind(&m->panel, i, shift);
    }
}

/* Once two species have underflowed their ratio is lost, so a collapse must be reviewed on the way down. */
static void slow_the_fall(bf_orbit *orbit)
{
    bf_leg *leg = &orbit->leg;
    double motion[orbit->n], fastest = 0;
    int falling = 0;
    bf_field_motion(orbit->field, bf_course_moment(leg), leg->u, orbit->inputs, motion);
    for (int i = 0; i < orbit->field->species; i++) {
        if (orbit->field->coordinates[i] != BF_LOGGED || !(leg->u[i] > BF_UNDERFLOW_LEVEL)) continue;
        if (-motion[i] > fastest) fastest = -motion[i];
        falling += leg->u[i] < orbit->round.u[i] - bf_rare_depth;
    }
    leg->h_max = bf_min(leg->h_max, most_fall_a_step / fastest);
    leg->h = bf_min(leg->h, leg->h_max);
    if (falling >= 2) orbit->round.t_enough = leg->t_enough = bf_min(leg->t_enough, leg->t + leg->h);
    if (leg->steps_left > FALLING_LEG) leg->steps_left = FALLING_LEG;
}

void bf_schedule_leg(bf_member *m)
{
    bf_orbit *orbit = &m->orbit;
    bf_leg *leg = &orbit->leg;
    rewind_angles(m);
    leg->t_end = bf_min(orbit->horizon.t_max, next_appointment(m));
    leg->t_enough = bf_min(leg->t_end, orbit->round.t_enough);
    leg->steps_left = orbit->round.budget - orbit->round.steps;
    if (bf_member_may_be_trapped(m))
        leg->steps_left = (int)bf_min(
            leg->steps_left, bf_max(FIRST_TRAP_LEG - orbit->own_steps, orbit->own_steps / ROUND_GROWTH));
    leg->h_max = bf_min(orbit->horizon.h_max, m->stiffness.h_max);
    leg->h = bf_min(leg->h, leg->h_max);
    leg->copies = 1;
    /* Where the equations jump, only fine steps show what that does to the shadows. */
    leg->shadow_slack = bf_orbit_is_coarse(orbit) && !orbit->field->model->has_jumps ? coarse_slack : 1;
    leg->integrals = bf_orbit_is_watched(orbit);
    if (bf_orbit_is_watched(orbit)) {
        bf_tangents_set_out(orbit);
        leg->steps_left = orbit->tangents.leg_steps;
    }
    if (orbit->field->model->has_ratios) slow_the_fall(orbit);
}
