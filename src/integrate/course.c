#include "integrate/course.h"

#include "integrate/curve.h"
#include "integrate/jumps.h"
#include "integrate/triggers.h"

/* A trigger's surface is sought within this share of the step that was cut. */
static const double reach_share = 0.1;

void bf_course_create(bf_leg *leg, const bf_field *field, bf_arena *arena)
{
    const int triggers = field->model->trigger_count;
    leg->constants = BF_TAKE(arena, double, field->constants);
    leg->course = BF_TAKE(arena, bf_course, 1);
    leg->course->field = field;
    leg->course->armed = BF_TAKE(arena, bool, triggers);
    leg->course->fired = BF_TAKE(arena, double, triggers);
}

static void enter_piece(bf_leg *leg, double from, double to, bool anew)
{
    bf_course *c = leg->course;
    c->from = from;
    c->to = to;
    leg->piece = bf_within(bf_max(from, 0), to);
    if (c->field->constants && (anew || c->field->model->timing.switches))
        c->field->functions->prepare(leg->piece, leg->parameters, leg->constants);
}

static bool is_cut(const bf_course *c)
{
    return c->cut.trigger >= 0 || c->cut.species >= 0;
}

/* A step is cut where a trigger fires or a species is to be removed, whichever comes first. */
static bool foresee(bf_leg *leg, const bf_step *step)
{
    bf_course *c = leg->course;
    const bf_field *field = c->field;
    if (is_cut(c) && step->h >= (leg->t_end - step->t) * (1 - 1e-12)) return false;
    bf_firing first =
        field->model->trigger_count ? bf_triggers_find(field, leg, step, c->armed) : (bf_firing){NAN, -1};
    int species = -1;
    for (const int *i = step->states; c->removes && i < step->states + step->count; i++) {
        const double s = *i < field->species ? bf_step_fall(step, *i, leg->fall[*i]) : NAN;
        if (!isnan(s) && !(first.s <= s)) first = (bf_firing){s, -1}, species = *i;
    }
    if (isnan(first.s)) return false;
    c->cut.trigger = first.trigger;
    c->cut.species = species;
    c->cut.reach = reach_share * step->h;
    leg->t_end = bf_min(step->t + first.s * step->h, leg->t_end);
    leg->t_enough = bf_min(leg->t_enough, leg->t_end);
    return true;
}

static bool is_same_time(double a, double b, double size)
{
    return fabs(a - b) <= BF_TIME_GRAIN * size;
}

/* Sets the leg to run to the end of the piece, or to its own if that comes first. */
static void aim(bf_leg *leg)
{
    bf_course *c = leg->course;
    const double period_end = c->agenda->origin + c->agenda->period;
    double end = c->t_end - leg->epoch;
    if (c->agenda->wraps && is_same_time(end, period_end, c->t_end))
        end = period_end;
    else if (is_same_time(end, c->to, c->t_end))
        end = c->to;
    c->last = end <= c->to;
    c->cut.trigger = c->cut.species = -1;
    leg->t = c->clock;
    leg->t_end = bf_max(bf_min(end, c->to), c->clock);
    leg->t_enough = c->t_enough < c->t_end ? bf_min(leg->t_end, c->t_enough - leg->epoch) : leg->t_end;
}

static void pass_stop(bf_leg *leg)
{
    bf_course *c = leg->course;
    const bf_agenda *agenda = c->agenda;
    if (leg->foresee) bf_jumps_arm(leg);
    for (int k = 0; k < agenda->field->model->event_count; k++)
        for (int due = bf_agenda_due(agenda, k, c->from, c->to, c->index); due > 0; due--)
            bf_jumps_apply(leg, k);
    c->index = c->to > agenda->origin ? c->index + 1 : 0;
    if (agenda->wraps && c->to == agenda->origin + agenda->period) {
        leg->epoch = ++c->periods * agenda->period;
        leg->t = agenda->origin;
        c->index = 0;
    }
    enter_piece(leg, leg->t, bf_agenda_next(agenda, leg->t, c->index), false);
    if (leg->foresee) bf_jumps_fire(leg);
}

/* Returns whether that is the end of the leg itself. */
static bool arrive(bf_leg *leg)
{
    const bf_course *c = leg->course;
    const bf_field *field = c->field;
    const bool cut = is_cut(c), last = c->last && !cut;
    if (!cut && leg->t < c->to) return last;
    double before[field->n];
    bf_copy(before, leg->u, field->n);
    if (c->cut.trigger >= 0) {
        bf_jumps_meet_trigger(leg, before);
    } else if (!cut) {
        pass_stop(leg);
    }
    /* A twin that falls at the same moment may have landed just below its level. */
    for (int i = 0; c->cut.species >= 0 && i < field->species; i++)
        if (leg->u[i] < leg->fall[i] && leg->high[i] >= leg->fall[i]) before[i] = leg->fall[i];
    bf_jumps_conclude(leg, before);
    return last;
}

static bool carry_on(bf_leg *leg)
{
    bf_course *c = leg->course;
    const bool over = leg->end == BF_LEG_DONE && leg->t >= leg->t_end && arrive(leg);
    c->clock = leg->t;
    if (!over && leg->end == BF_LEG_DONE && leg->steps_left > 0 &&
        (c->t_enough >= c->t_end || leg->epoch + c->clock < c->t_enough)) {
        leg->end = BF_LEG_RUNNING;
        aim(leg);
        return true;
    }
    if (leg->foresee) bf_jumps_arm(leg);
    leg->t = c->t_left = over ? c->t_end : bf_min(leg->epoch + c->clock, nextafter(c->t_end, -1));
    leg->t_end = c->t_end;
    leg->t_enough = c->t_enough;
    return false;
}

static void reset(bf_leg *leg, const bf_agenda *agenda, double periods, double clock)
{
    bf_course *c = leg->course;
    const bf_model *model = agenda->field->model;
    c->agenda = agenda;
    c->periods = periods;
    c->clock = clock;
    c->index = c->hasty = 0;
    c->interval = NAN;
    for (int k = 0; k < model->trigger_count; k++) c->armed[k] = false, c->fired[k] = NAN;
    leg->epoch = periods * agenda->period;
    leg->t = c->t_left = leg->epoch + clock;
    leg->foresee = model->trigger_count || c->removes ? foresee : NULL;
    leg->carry_on = leg->foresee || model->uses_time ? carry_on : NULL;
}

void bf_course_open(bf_leg *leg, const bf_agenda *agenda, bool removes)
{
    leg->course->removes = removes;
    leg->course->firings = 0;
    reset(leg, agenda, 0, 0);
    /* Events at the start are the stop of a piece that has no length. */
    const bool acts = bf_agenda_acts_at_start(agenda);
    enter_piece(leg, acts ? -1 : 0, acts ? 0 : bf_agenda_next(agenda, 0, 0), true);
}

void bf_course_place(bf_leg *leg, const bf_agenda *agenda, double periods)
{
    const double clock = agenda->origin + (agenda->wraps ? 0 : periods * agenda->period);
    reset(leg, agenda, agenda->wraps ? periods : 0, clock);
    enter_piece(leg, clock, bf_agenda_next(agenda, clock, 0), true);
}

/* The owner may have moved the time on, within the piece. */
static double clock_of(const bf_leg *leg)
{
    const bf_course *c = leg->course;
    return leg->t == c->t_left ? c->clock : bf_min(leg->t - leg->epoch, c->to);
}

void bf_course_begin(bf_leg *leg)
{
    if (!leg->carry_on) return;
    bf_course *c = leg->course;
    c->clock = clock_of(leg);
    c->t_end = leg->t_end;
    c->t_enough = leg->t_enough;
    aim(leg);
    /* It may also have nudged the state across a trigger's surface, which a step of no length then meets. */
    const int triggers = leg->course->field->model->trigger_count;
    double margins[triggers + 1];
    if (triggers)
        bf_triggers_margins(leg->course->field, leg->parameters, (bf_moment){leg->t, leg->piece}, leg->u,
                            margins);
    for (int k = 0; k < triggers; k++) {
        if (!c->armed[k] || !(margins[k] > 0)) continue;
        c->cut.trigger = k;
        c->cut.reach = reach_share * leg->h;
        leg->t_end = leg->t_enough = leg->t;
    }
}

bf_moment bf_course_moment(const bf_leg *leg)
{
    return (bf_moment){clock_of(leg), leg->piece};
}

double bf_course_room(const bf_leg *leg)
{
    return bf_min(leg->t_end - leg->t, leg->course->to - clock_of(leg));
}

void bf_course_hop(bf_leg *leg, double time)
{
    bf_course *c = leg->course;
    c->clock = bf_min(clock_of(leg) + time, c->to);
    /* Only a run that arrives at the leg's end lets the events there act. */
    leg->t = c->t_left =
        bf_min(leg->epoch + c->clock, leg->carry_on ? nextafter(leg->t_end, -1) : leg->t_end);
}
