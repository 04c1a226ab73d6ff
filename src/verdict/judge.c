#include "verdict/judge.h"

#include "integrate/scheme.h"
#include "model/arrays/values.h"
#include "model/starts.h"
#include "verdict/criteria.h"
#include "verdict/detect/trap.h"
#include "verdict/orbit/flood.h"
#include "verdict/orbit/horizon.h"
#include "verdict/orbit/pending.h"
#include "verdict/orbit/section.h"
#include "verdict/orbit/stall.h"
#include "verdict/orbit/tangent.h"
#include "verdict/schedule.h"

/* An orbit grows without end if a state has climbed by these e-foldings, unbroken and unslowed, when the
 * default t_max comes, after which nothing could happen; or by these, when only the default steps are used
 * up. */
static const double endless_climb = 2.4, endless_climb_so_far = 10;
/* Steps this much shorter than the timescale, in equations that jump, are held back by the jump. */
static const double chattering_step = 1e-3;
/* The steps that a stall is charged, so that a leg which only stalls comes to an end. */
enum { STALL_STEPS = 10 };
/* Where two survivors both fall below this power of ten, the equations have lost their ratio. */
static const double lost_ratio_log10 = -290;

static void record_times(bf_member *m)
{
    for (; m->recorded < m->task.time_count && m->task.times[m->recorded] <= m->orbit.leg.t; m->recorded++)
        bf_orbit_state(&m->orbit, m->task.states + m->recorded * m->orbit.n);
}

static void finish(bf_member *m)
{
    const int n = m->orbit.n;
    bf_orbit_state(&m->orbit, m->outcome.final_state);
    m->outcome.t_final = m->orbit.leg.t;
    if (m->ruling.decided) bf_extinction_extrapolate(&m->extinction, &m->orbit, &m->outcome);
    if (m->task.times) bf_fill(m->task.states + m->recorded * n, NAN, (m->task.time_count - m->recorded) * n);
    m->request.leg = NULL;
}

static void finish_retracing(bf_member *m)
{
    bf_extremes_end(&m->extremes, &m->orbit);
    m->request.leg = NULL;
}

static void give_up(bf_member *m, bf_reason reason)
{
    const bool unbounded = reason == BF_BLOW_UP || reason == BF_ENDLESS_GROWTH;
    const bool failed = reason == BF_NOT_FINITE || reason == BF_SINGULAR;
    if (unbounded || failed) m->ruling.decided = false;
    if (!m->ruling.decided) {
        bf_outcome_clear(&m->outcome, m->orbit.n);
        m->outcome.fate = unbounded ? BF_UNBOUNDED : failed ? BF_FAILED : BF_UNDECIDED;
        m->outcome.reason =
            (int8_t)(unbounded || failed || reason == BF_CHATTERS || !m->ruling.doubt ? reason
                                                                                      : m->ruling.doubt);
    }
    finish(m);
}

static void advance_orbit(bf_member *m)
{
    bf_schedule_leg(m);
    bf_member_request(m, &m->orbit.leg);
}

static bool is_at_t_max(const bf_orbit *orbit)
{
    return orbit->leg.t >= orbit->horizon.t_max;
}

static bool has_lost_ratio(const bf_orbit *orbit)
{
    int underflowing = 0;
    for (int i = 0; i < orbit->field->species; i++) {
        const double level = bf_orbit_level(orbit, i, bf_orbit_recent_low(orbit, i));
        underflowing += level > -INFINITY && level < lost_ratio_log10 * M_LN10;
    }
    return orbit->field->model->has_ratios && underflowing >= 2;
}

static bf_reason reason_at_t_max(const bf_orbit *orbit)
{
    if (orbit->rules->t_max || orbit->horizon.aperiodic) return BF_OUT_OF_TIME;
    if (bf_orbit_climbs(orbit, endless_climb)) return BF_ENDLESS_GROWTH;
    return has_lost_ratio(orbit) ? BF_LOST_RATIO : BF_NEVER_SETTLES;
}

static bf_reason reason_without_steps(const bf_orbit *orbit)
{
    if (orbit->steps >= bf_orbit_default_steps(orbit) && bf_orbit_climbs(orbit, endless_climb_so_far))
        return BF_ENDLESS_GROWTH;
    if (has_lost_ratio(orbit)) return BF_LOST_RATIO;
    const double step = bf_orbit_duration(orbit) / orbit->round.steps;
    const bf_model *model = orbit->field->model;
    return (model->has_jumps || model->trigger_count) && step < chattering_step * orbit->horizon.timescale
               ? BF_CHATTERS
               : BF_OUT_OF_STEPS;
}

static void begin_next_round(bf_member *m)
{
    bf_stiffness_review(&m->stiffness, &m->orbit);
    bf_schedule_next_round(m);
    advance_orbit(m);
}

static void next_round(bf_member *m)
{
    bf_orbit *orbit = &m->orbit;
    if (is_at_t_max(orbit)) {
        give_up(m, reason_at_t_max(orbit));
    } else if (bf_schedule_is_out_of_steps(m)) {
        give_up(m, reason_without_steps(orbit));
    } else {
        begin_next_round(m);
    }
}

/* With stop_early off, the orbit goes on to t_max. */
static void after_verdict(bf_member *m)
{
    bf_orbit *orbit = &m->orbit;
    if (orbit->rules->stop_early || is_at_t_max(orbit)) {
        finish(m);
    } else if (bf_skip_is_possible(orbit, &m->outcome, m->ruling.roles)) {
        bf_extinction_extrapolate(&m->extinction, orbit, &m->outcome);
        bf_skip_to_end(orbit, &m->outcome, m->ruling.roles);
        finish(m);
    } else {
        bf_skip_turns(&m->skip, orbit, &m->outcome, m->ruling.roles);
        if (is_at_t_max(orbit))
            finish(m);
        else
            next_round(m);
    }
}

static bool rests_on_lost_ratio(const bf_field *field, const bf_outcome *o)
{
    int underflowing = 0;
    for (int i = 0; i < field->species; i++)
        underflowing += o->persists[i] && o->log10_min[i] < lost_ratio_log10;
    return field->model->has_ratios && underflowing >= 2;
}

/* Every verdict is given here. Returns false if the attractor in the outcome is declined. */
static bool accept(bf_member *m, const bf_finding *finding)
{
    bf_orbit *orbit = &m->orbit;
    bf_outcome *o = &m->outcome;
    if (rests_on_lost_ratio(orbit->field, o)) {
        m->ruling.doubt = BF_LOST_RATIO;
        return false;
    }
    if (bf_extinction_foresee(&m->extinction, orbit, o, finding->troughs) ||
        bf_extinction_pending(orbit, o, finding->distance)) {
        if (orbit->rules->remove) m->ruling.doubt = BF_REMOVAL_PENDING;
        return false;
    }
    if (bf_trigger_is_pending(orbit, o, finding->fate, finding->distance)) return false;
    o->fate = (int8_t)finding->fate;
    o->coexist = orbit->field->species ? 1 : -1;
    for (int i = 0; i < orbit->field->species; i++)
        if (!o->persists[i]) o->coexist = 0;
    m->ruling.decided = true;
    m->ruling.t = orbit->leg.t;
    m->ruling.roles = finding->roles;
    m->skip.follows = false;
    orbit->tangents.count = 0;
    bf_section_close(orbit);
    return true;
}

/* Returns whether the review stops here, for good or until a leg has run. */
static bool act_on(bf_member *m, const bf_finding *finding)
{
    switch (finding->state) {
    case BF_NOTHING:
        if (finding->doubt) m->ruling.doubt = finding->doubt;
        return false;
    case BF_NEEDS_WATCH: bf_tangents_start(&m->orbit, finding->excluded); return false;
    case BF_NEEDS_LEG: bf_member_request(m, finding->leg); return true;
    case BF_FOUND:
        if (!accept(m, finding)) return false;
        after_verdict(m);
        return true;
    }
    return false;
}

static bf_review review_of(bf_member *m)
{
    return (bf_review){.orbit = &m->orbit,
                       .outcome = &m->outcome,
                       .last_chance = is_at_t_max(&m->orbit) || bf_schedule_is_out_of_steps(m),
                       .ends_soon = bf_schedule_ends_soon(&m->orbit)};
}

/* Hears those that have yet to report in this review. */
static void hear_detectors(bf_member *m, const bf_review *review)
{
    for (bf_finding finding; bf_panel_hear_next(&m->panel, review, &finding);)
        if (act_on(m, &finding)) return;
    bf_section_review(&m->orbit);
    bf_leap_review(&m->leap, &m->orbit);
    next_round(m);
}

static void after_retraced_round(bf_member *m)
{
    if (m->orbit.horizon.early && !is_at_t_max(&m->orbit)) {
        begin_next_round(m);
        return;
    }
    const bool may_leap = !bf_extremes_forbid_leap(&m->extremes, &m->orbit);
    if (!bf_extremes_review(&m->extremes, &m->orbit)) {
        finish_retracing(m);
        return;
    }
    bf_section_review(&m->orbit);
    if (may_leap) bf_leap_review(&m->leap, &m->orbit);
    begin_next_round(m);
}

static void after_round(bf_member *m)
{
    bf_orbit_note_peaks(&m->orbit);
    if (m->extremes.retracing) {
        after_retraced_round(m);
    } else if (m->ruling.decided) {
        after_verdict(m);
    } else if (m->task.times || m->orbit.horizon.aperiodic || m->orbit.horizon.early) {
        next_round(m);
    } else {
        const bf_review review = review_of(m);
        m->ruling.doubt = BF_NO_REASON;
        bf_panel_begin_review(&m->panel);
        hear_detectors(m, &review);
    }
}

static void after_detectors_leg(bf_member *m, int steps)
{
    const bf_review review = review_of(m);
    const bf_finding finding = bf_panel_resume(&m->panel, &review, steps);
    if (!act_on(m, &finding)) hear_detectors(m, &review);
}

/* What was seen belongs to another system than the one that goes on, and so would a verdict. */
static void forget_evidence(bf_member *m)
{
    m->ruling.decided = false;
    m->orbit.tangents.count = m->orbit.crossings.count = 0;
    /* Periods are not counted while a verdict stands. */
    while (bf_orbit_period_end(&m->orbit) <= m->orbit.leg.t)
        m->orbit.section.periods = (int64_t)fmax((double)m->orbit.section.periods + 1,
                                                 floor(m->orbit.leg.t / m->orbit.horizon.forcing));
    bf_panel_start(&m->panel, &m->orbit);
}

static void pass_origin(bf_member *m)
{
    bf_orbit_note_peaks(&m->orbit);
    bf_horizon_pass_origin(&m->orbit);
    bf_stiffness_start(&m->stiffness, &m->orbit);
    forget_evidence(m);
    bf_schedule_first_round(m);
}

static bool is_trapped(bf_member *m)
{
    double levels[m->orbit.n];
    for (int k = 0; bf_member_may_be_trapped(m) && k < m->task.trap_count; k++) {
        const bf_finding finding = bf_trap_test(&m->task.traps[k], &m->orbit, &m->outcome, levels);
        if (finding.state != BF_FOUND || !accept(m, &finding)) continue;
        bf_orbit_note_peaks(&m->orbit);
        return true;
    }
    return false;
}

static void after_orbits_leg(bf_member *m)
{
    bf_orbit *orbit = &m->orbit;
    if (orbit->leg.end != BF_LEG_HALTED) bf_orbit_keep_totals(orbit);
    if (bf_orbit_is_watched(orbit)) {
        bf_tangents_gather(orbit);
        if (orbit->leg.t >= bf_orbit_period_end(orbit)) bf_member_note_period(m, orbit->leg.t);
    }
    if (orbit->leg.end == BF_LEG_HALTED) {
        bf_extinction_note_removal(&m->extinction, orbit);
        forget_evidence(m);
    }
    if (m->extremes.retracing) bf_extremes_note_leg(&m->extremes, orbit);
    record_times(m);
    if (orbit->horizon.early && !m->task.times && orbit->leg.t >= orbit->agenda.origin) pass_origin(m);
    if (is_trapped(m))
        after_verdict(m);
    else if (bf_schedule_round_is_over(orbit))
        after_round(m);
    else
        advance_orbit(m);
}

static bf_reason obstacle_to(const bf_leg *leg)
{
    switch (leg->end) {
    case BF_LEG_ESCAPED: return BF_ENDLESS_GROWTH;
    case BF_LEG_CHATTERS: return BF_CHATTERS;
    case BF_LEG_UNDEFINED: return BF_NOT_FINITE;
    default: return BF_NO_REASON;
    }
}

static void after_leg(bf_member *m)
{
    bf_orbit *orbit = &m->orbit;
    bf_leg *leg = m->request.leg;
    const bool own = leg == &orbit->leg, stalled = leg->end == BF_LEG_STALLED;
    bf_reason obstacle = obstacle_to(leg);
    if (stalled) {
        obstacle = bf_stall_recover(orbit, leg, &m->extinction);
        leg->steps_left -= STALL_STEPS;
    }
    const int steps = m->request.steps - leg->steps_left;
    const int copies = own || orbit->n <= bf_few_states ? 1 : leg->copies;
    const double cost = (double)steps * copies * bf_scheme_cost(leg->scheme, orbit->field);
    orbit->steps += cost;
    if (own) orbit->round.steps += steps, orbit->own_steps += cost;

    if (obstacle && m->extremes.retracing)
        finish_retracing(m);
    else if (obstacle && own)
        give_up(m, obstacle);
    else if (stalled && !obstacle && leg->steps_left > 0 && leg->t < leg->t_enough)
        bf_member_request(m, leg);
    else if (own)
        after_orbits_leg(m);
    else
        after_detectors_leg(m, steps);
}

static void refuse_start(bf_member *m, bf_reason reason)
{
    const int n = m->orbit.n;
    bf_outcome *o = &m->outcome;
    bf_outcome_clear(o, n);
    o->fate = BF_FAILED;
    o->reason = (int8_t)reason;
    o->t_final = 0;
    bf_fill(o->final_state, NAN, n);
    bf_fill(o->extinction_time, NAN, n);
    if (m->task.times) bf_fill(m->task.states, NAN, m->task.time_count * n);
    m->request.leg = NULL;
}

/* With a time `t_last`, the orbit itself is wanted up to there. With NaN, its fate is. */
static void start_orbit(bf_member *m, double t_last, double *extinction_times)
{
    bf_orbit *orbit = &m->orbit;
    m->extinction.times = extinction_times;
    bf_orbit_start(orbit, m->task.from_origin);
    orbit->leg.rtol = bf_min(orbit->rules->rtol, isnan(t_last) ? 1 : BF_TRAJECTORY_RTOL);
    bf_stiffness_start(&m->stiffness, orbit);
    bf_extinction_start(&m->extinction, orbit);
    bf_horizon_choose(orbit, t_last);
    bf_panel_start(&m->panel, orbit);
    m->ruling = (bf_ruling){.doubt = orbit->horizon.aperiodic ? BF_NOT_PERIODIC : BF_NO_REASON};
    m->leap.loops = m->recorded = 0;
    if (!bf_agenda_acts_at_start(&orbit->agenda)) record_times(m);
    bf_schedule_first_round(m);
    bf_schedule_leg(m);
    /* Only a start at or near zero is flooded within the shortest step. */
    if (bf_flood_cross(orbit, &orbit->leg, orbit->leg.h_min)) bf_leg_clear_sums(&orbit->leg, orbit->n);
    bf_member_request(m, &orbit->leg);
}

void bf_judge_start(bf_member *m)
{
    const bf_task *task = &m->task;
    if (bf_arrays_fault(m->orbit.field->model->arrays, task->inputs))
        refuse_start(m, BF_BAD_ARRAY);
    else if (bf_impossible_start(m->orbit.field->model, task->inputs) >= 0)
        refuse_start(m, BF_NEGATIVE_START);
    else if (!bf_agenda_make(&m->orbit.agenda))
        refuse_start(m, BF_BAD_TIMES);
    else
        start_orbit(m, task->times ? task->times[task->time_count - 1] : NAN, m->outcome.extinction_time);
}

void bf_judge_resume(bf_member *m)
{
    bf_extremes *extremes = &m->extremes;
    const bool owes_extremes = m->task.extremes && !extremes->retracing;
    after_leg(m);
    if (m->request.leg || !owes_extremes || !bf_extremes_begin(extremes, &m->orbit, m->ruling.t)) return;
    start_orbit(m, extremes->t_last, extremes->extinction_times);
}
