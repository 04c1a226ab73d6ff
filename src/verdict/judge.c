/* The life of a member: rounds of integration, the review after each, and the end. */
#include "verdict/member.h"

enum { FIRST_ROUND = 40, FIRST_ROUND_TO_T_MAX = 100, LONG_ROUND = 4096, LONGEST_ROUND = 65536 }; /* steps */

enum { FEW_LOOPS = 16, MOST_REGULAR_LOOPS = 5000 };

static const double default_steps = 4e6, default_steps_to_t_max = 1e9;

static void begin_leg(bf_member *m);

static void finish(bf_member *m)
{
    bf_outcome *o = &m->outcome;
    bf_field_state(m->field, m->orbit.u, o->final_state);
    for (int i = m->field->species; i < m->n; i++)
        if (m->field->kinds[i] == BF_ANGLE) o->final_state[i] = bf_wrap(o->final_state[i]);
    o->t_final = m->orbit.t;
    if (m->decided) bf_extinction_extrapolate(m);
    if (m->task.times)
        bf_fill(m->task.states + m->traced * m->n, NAN, (m->task.time_count - m->traced) * m->n);
    m->leg = NULL;
}

static void give_up(bf_member *m, bf_reason reason)
{
    const bool unbounded = reason == BF_BLOW_UP || reason == BF_ENDLESS_GROWTH;
    const bool failed = reason == BF_NOT_FINITE || reason == BF_SINGULAR;
    if (unbounded || failed) m->decided = false;
    if (!m->decided) {
        bf_outcome_clear(&m->outcome, m->n);
        m->outcome.fate = unbounded ? BF_UNBOUNDED : failed ? BF_FAILED : BF_UNDECIDED;
        m->outcome.reason = (int8_t)(unbounded || failed || !m->doubt ? reason : m->doubt);
    }
    finish(m);
}

/* A watch needs the extremes of every state, and a heteroclinic cycle those of the species that go deep. */
static void choose_turns(bf_member *m)
{
    m->following_dips = !m->decided && !m->task.times && bf_dips_choose(m, m->orbit.turns);
    if (m->watch.vectors || !m->following_dips) memset(m->orbit.turns, m->watch.vectors > 0, (size_t)m->n);
}

/* If the orbit must go on to t_max anyway and will soon be there, early reviews save little. A cycle is
 * then closed at the end, on a section that is chosen a third of the way there. */
static bool is_brief_to_end(const bf_member *m)
{
    return !m->task.rules->stop_early && m->orbit.t < m->t_max &&
           m->steps * m->t_max < LONG_ROUND * m->orbit.t;
}

static void begin_round(bf_member *m)
{
    bf_round *round = &m->round;
    bf_leg *orbit = &m->orbit;
    bf_copy(round->u, orbit->u, m->n);
    bf_copy(round->low, orbit->low, m->n);
    bf_copy(round->high, orbit->high, m->n);
    bf_leg_clear_sums(orbit, m->n);
    round->t = orbit->t;
    /* Where nothing changes the steps grow without limit, so time bounds a round too. */
    round->t_enough = 3 * orbit->t + 1000 * m->timescale;
    if (is_brief_to_end(m) && orbit->t < m->t_max / 3)
        round->t_enough = bf_min(round->t_enough, m->t_max / 3);
    round->steps = 0;
    round->marks_before = round->marks;
    round->marks = m->section.total;
    choose_turns(m);
    begin_leg(m);
}

static bool is_out_of_steps(const bf_member *m)
{
    const bf_rules *rules = m->task.rules;
    if (rules->max_steps) return m->steps >= rules->max_steps;
    /* Only an irregular orbit has more to show after so many loops. */
    if (!rules->t_max && !m->watch.vectors && m->section.total > MOST_REGULAR_LOOPS) return true;
    if (m->steps < default_steps * bf_member_allowance(m)) return false;
    /* A t_max that the user gave is honoured, unless this pace cannot reach it. */
    const double pace = (m->orbit.t - m->round.t) / (m->round.steps * bf_step_cost(m));
    return !(rules->t_max || m->task.times) ||
           (m->t_max - m->orbit.t) > pace * (default_steps_to_t_max - m->steps);
}

static void next_round(bf_member *m)
{
    if (m->orbit.t >= m->t_max) {
        give_up(m, m->growing_rounds >= 12 && !m->task.rules->t_max && !m->aperiodic ? BF_ENDLESS_GROWTH
                                                                                     : BF_OUT_OF_TIME);
    } else if (is_out_of_steps(m)) {
        give_up(m, BF_OUT_OF_STEPS);
    } else {
        bf_round *round = &m->round;
        const bool few_loops = m->section.total - round->marks < 4;
        if (round->steps >= round->budget && round->budget < (few_loops ? LONGEST_ROUND : LONG_ROUND))
            round->budget += is_brief_to_end(m) ? round->budget : round->budget / 4;
        bf_stiffness_review(m);
        begin_round(m);
    }
}

static void after_verdict(bf_member *m)
{
    if (m->task.rules->stop_early || m->orbit.t >= m->t_max || bf_horizon_skip(m))
        finish(m);
    else
        next_round(m);
}

bool bf_judge_accept(bf_member *m, bf_fate fate, double distance)
{
    bf_outcome *o = &m->outcome;
    int underflowing = 0;
    for (int i = 0; i < m->field->species; i++) underflowing += o->persists[i] && o->log10_min[i] < -290;
    if (m->field->model->has_ratios && underflowing >= 2) return false;
    if (bf_extinction_pending(m, distance)) {
        if (m->task.rules->remove) m->doubt = BF_REMOVAL_PENDING;
        return false;
    }
    o->fate = (int8_t)fate;
    o->coexist = m->field->species ? 1 : -1;
    for (int i = 0; i < m->field->species; i++)
        if (!o->persists[i]) o->coexist = 0;
    m->decided = true;
    m->watch.vectors = 0;
    m->section.marker = -1;
    bf_fill(m->orbit.rise, INFINITY, m->n);
    bf_fill(m->orbit.fall + m->field->species, NAN, m->n - m->field->species);
    after_verdict(m);
    return true;
}

void bf_judge_review_rest(bf_member *m)
{
    if (bf_try_heteroclinic(m) || bf_try_irregular(m, m->orbit.t >= m->t_max || is_out_of_steps(m))) return;
    if (!is_brief_to_end(m) || m->orbit.t >= m->t_max / 3) bf_section_review(m);
    bf_try_leap(m);
    next_round(m);
}

static void note_peaks(bf_member *m)
{
    bf_leg *orbit = &m->orbit;
    bool grew = false;
    for (int i = 0; i < m->n; i++) {
        if (m->field->kinds[i] == BF_ANGLE) continue;
        const bool species = i < m->field->species;
        const double size =
            species ? bf_member_level(m, i, orbit->high[i]) : bf_max(-orbit->low[i], orbit->high[i]);
        grew = grew || size > (species ? m->peak[i] + 0.2 : 1.2 * m->peak[i]);
        if (size > m->peak[i]) m->peak[i] = size, m->t_peak[i] = m->round.t;
        if (!species) orbit->floor[i] = bf_max(bf_max(0.1 * size, 1e-4 * m->peak[i]), BF_TINY);
        if (m->field->kinds[i] == BF_INFLOW && orbit->u[i] > 1e20 * BF_TINY)
            m->fading_rate[i] = (log(orbit->u[i]) - m->peak[i]) / (orbit->t - m->t_peak[i]);
    }
    if (orbit->t < m->t_max) m->growing_rounds = grew ? m->growing_rounds + 1 : 0;
}

static void review(bf_member *m)
{
    note_peaks(m);
    if (m->decided) {
        after_verdict(m);
    } else if (m->task.times || m->aperiodic) {
        next_round(m);
    } else {
        m->doubt = BF_NO_REASON;
        if (!m->forcing && (bf_try_equilibrium(m) || bf_try_rest(m))) return;
        if ((is_brief_to_end(m) && m->section.total < FEW_LOOPS) || !bf_try_cycle(m)) bf_judge_review_rest(m);
    }
}

static double next_strobe(const bf_member *m)
{
    return m->forcing && !m->decided && !m->task.times ? (double)(m->periods + 1) * m->forcing : INFINITY;
}

static void record_times(bf_member *m)
{
    for (; m->traced < m->task.time_count && m->task.times[m->traced] <= m->orbit.t; m->traced++) {
        double *x = m->task.states + m->traced * m->n;
        bf_field_state(m->field, m->orbit.u, x);
        for (int i = m->field->species; i < m->n; i++)
            if (m->field->kinds[i] == BF_ANGLE) x[i] = bf_wrap(x[i]);
    }
}

static void after_leg(bf_member *m)
{
    bf_leg *orbit = &m->orbit;
    if (m->watch.vectors) bf_tangent_gather(m);
    if (orbit->end == BF_LEG_HALTED) bf_extinction_remove(m);
    record_times(m);
    if (orbit->t >= next_strobe(m)) {
        m->periods++;
        bf_section_mark(m, orbit->t, orbit->u);
    }
    if (m->round.steps < m->round.budget && orbit->t < m->round.t_enough && orbit->t < m->t_max)
        begin_leg(m);
    else
        review(m);
}

/* Keeps angles small, and with them everything that is measured on the same axis. */
static void rewind_angles(bf_member *m)
{
    bf_leg *orbit = &m->orbit;
    for (int i = m->field->species; i < m->n; i++) {
        if (m->field->kinds[i] != BF_ANGLE || fabs(orbit->u[i]) < 50) continue;
        const double shift = bf_wrap(orbit->u[i]) - orbit->u[i];
        double *const arrays[] = {orbit->u,           orbit->low,         orbit->high,  orbit->rise,
                                  orbit->fall,        m->round.u,         m->round.low, m->round.high,
                                  m->watch.later.low, m->watch.later.high};
        for (int k = 0; k < BF_COUNT(arrays); k++) arrays[k][i] += shift;
    }
}

/* Once two species have underflowed their ratio is lost, so a collapse must be reviewed on the way down. */
static int slow_the_fall(bf_member *m, int steps)
{
    bf_leg *orbit = &m->orbit;
    double motion[m->n], fastest = 0;
    int falling = 0;
    bf_field_motion(m->field, orbit->t, orbit->u, m->inputs, motion);
    for (int i = 0; i < m->field->species; i++) {
        if (m->field->kinds[i] != BF_LOGGED || !(orbit->u[i] > -700)) continue;
        if (-motion[i] > fastest) fastest = -motion[i];
        falling += orbit->u[i] < m->round.u[i] - 20;
    }
    orbit->h_max = bf_min(orbit->h_max, 10 / fastest);
    orbit->h = bf_min(orbit->h, orbit->h_max);
    if (falling >= 2) m->round.t_enough = orbit->t_enough = bf_min(orbit->t_enough, orbit->t + orbit->h);
    return steps < 8 ? steps : 8;
}

static void begin_leg(bf_member *m)
{
    bf_leg *orbit = &m->orbit;
    int steps = m->round.budget - m->round.steps;
    rewind_angles(m);
    orbit->t_end = bf_min(m->t_max, next_strobe(m));
    if (m->task.times && m->traced < m->task.time_count) orbit->t_end = m->task.times[m->traced];
    orbit->t_enough = bf_min(orbit->t_end, m->round.t_enough);
    orbit->h_max = bf_min(m->h_max, m->method.h_max);
    orbit->h = bf_min(orbit->h, orbit->h_max);
    orbit->copies = 1;
    orbit->integrals = m->watch.vectors > 0;
    if (m->watch.vectors) {
        bf_tangent_set_out(m);
        steps = m->watch.leg_steps;
    }
    if (m->field->model->has_ratios) steps = slow_the_fall(m, steps);
    bf_member_request(m, orbit, steps, after_leg);
}

void bf_judge_resume(bf_member *m)
{
    bf_leg *leg = m->leg;
    bf_reason obstacle = leg->end == BF_LEG_ESCAPED ? BF_ENDLESS_GROWTH : BF_NO_REASON;
    if (leg->end == BF_LEG_STALLED) {
        obstacle = bf_stall_recover(m, leg);
        leg->steps_left -= 10;
    }
    const int used = m->leg_steps - leg->steps_left;
    m->steps += used * bf_step_cost(m);
    if (leg == &m->orbit) m->round.steps += used;

    if (obstacle && leg == &m->orbit)
        give_up(m, obstacle);
    else if (leg->end == BF_LEG_STALLED && !obstacle && leg->steps_left > 0 && leg->t < leg->t_enough)
        bf_member_request(m, leg, leg->steps_left, m->resume);
    else
        m->resume(m);
}

void bf_judge_start(bf_member *m)
{
    bf_leg *orbit = &m->orbit;
    for (int i = 0; i < m->n; i++) {
        orbit->u[i] = bf_field_u(m->field, i, m->inputs[m->field->model->parameters + i]);
        orbit->floor[i] = BF_TINY;
        m->peak[i] = i < m->field->species ? bf_member_level(m, i, orbit->u[i]) : fabs(orbit->u[i]);
        m->t_peak[i] = 0;
        m->fading_rate[i] = NAN;
        m->dips[i] = (bf_dips){.trough = INFINITY};
    }
    orbit->t = m->steps = m->leap.loops = 0;
    orbit->rtol = bf_min(m->task.rules->rtol, m->task.times ? BF_TRAJECTORY_RTOL : 1);
    m->periods = m->shot.tried = m->round.marks = 0;
    m->shot.trust = 1;
    m->traced = m->growing_rounds = m->watch.vectors = 0;
    m->decided = false;
    m->method = (bf_stepping){.h_max = INFINITY};
    m->round.budget = m->task.rules->stop_early ? FIRST_ROUND : FIRST_ROUND_TO_T_MAX;
    bf_section_start(m);
    bf_extinction_start(m);
    bf_horizon_choose(m);
    bf_leg_clear_sums(orbit, m->n);
    record_times(m);
    begin_round(m);
}
