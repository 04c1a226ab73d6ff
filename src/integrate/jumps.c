#include "integrate/jumps.h"

#include "integrate/triggers.h"

/* A trigger chatters if it fires again within so many of the shortest steps, about 1e-5 of the timescale,
 * twice in a row, or once if its intervals shrink by the last factor; or if triggers keep setting one another
 * off. */
static const double hasty_steps = 1e9, hasty_grains = 1e3, steep_shrinking = 10;
enum { MOST_HASTY = 2, LONGEST_CASCADE = 100 };
/* The step after a firing is at most so many of its intervals, lest the next be lost in the step's error. */
static const double intervals_a_step = 4;

static bf_moment moment_of(const bf_leg *leg)
{
    return (bf_moment){leg->t, leg->piece};
}

/* A species that is set to 0 or below is at zero, in the way that it was before or that suits its kind. */
static double landing(const bf_field *field, int i, double before, double after)
{
    if (i >= field->species || !(after <= (field->coordinates[i] == BF_LOGGED ? BF_EMPTY_BELOW : 0)))
        return after;
    return before == -INFINITY ? before : bf_field_u(field, i, 0);
}

/* The right sides see `from`, which has all copies too. */
static void apply_from(bf_leg *leg, int index, const double *from)
{
    const bf_field *field = leg->course->field;
    const bf_event *event = &field->model->events[index];
    const int n = field->n;
    double x[2 * n], after[event->count];
    for (double *u = leg->u; u < leg->u + leg->copies * n; u += n, from += n) {
        for (int i = 0; i < n; i++) x[n + i] = from[i];
        BF_EACH (const int, i, event->reads, event->read_count) x[*i] = bf_field_x(field, *i, from[*i]);
        bf_field_jump(field, index, leg->t, x, leg->parameters, after);
        for (int k = 0; k < event->count; k++)
            u[event->states[k]] = landing(field, event->states[k], u[event->states[k]], after[k]);
    }
}

void bf_jumps_apply(bf_leg *leg, int index)
{
    apply_from(leg, index, leg->u);
}

void bf_jumps_arm(bf_leg *leg)
{
    const int count = leg->course->field->model->trigger_count;
    if (!count) return;
    double margins[count];
    bf_triggers_margins(leg->course->field, leg->parameters, moment_of(leg), leg->u, margins);
    for (int k = 0; k < count; k++) leg->course->armed[k] = margins[k] <= 0;
}

static void note_firing(bf_leg *leg, int trigger)
{
    bf_course *c = leg->course;
    const double t = leg->epoch + leg->t, interval = t - c->fired[trigger];
    const bool hasty = interval < hasty_steps * leg->h_min + hasty_grains * BF_TIME_GRAIN * fabs(t);
    c->hasty = hasty ? c->hasty + 1 + (interval * steep_shrinking < c->interval) : 0;
    c->interval = interval;
    c->fired[trigger] = t;
    c->firings++;
    if (interval > 0) leg->h = bf_min(leg->h, intervals_a_step * interval);
    if (c->hasty >= MOST_HASTY) leg->end = BF_LEG_CHATTERS;
}

static bool still_holds(const bf_leg *leg, int trigger)
{
    double margins[leg->course->field->model->trigger_count];
    bf_triggers_margins(leg->course->field, leg->parameters, moment_of(leg), leg->u, margins);
    return margins[trigger] > 0;
}

/* Those that are due at once. Returns whether there were any. */
static bool fire_once(bf_leg *leg)
{
    const bf_model *model = leg->course->field->model;
    const int count = model->trigger_count, width = leg->copies * model->states;
    double margins[count], *before = NULL;
    int due = 0, fired = 0;
    bf_triggers_margins(leg->course->field, leg->parameters, moment_of(leg), leg->u, margins);
    for (int k = 0; k < count; k++) due += leg->course->armed[k] && margins[k] > 0;
    if (due > 1) bf_copy(before = BF_NEW(double, width), leg->u, width);
    for (int k = 0; k < count; k++) {
        const bf_event *event = &model->events[model->triggers[k]];
        const bool fires = leg->course->armed[k] && margins[k] > 0;
        leg->course->armed[k] = margins[k] <= 0;
        if (!fires || (fired++ && event->lapses && !still_holds(leg, k))) continue;
        apply_from(leg, model->triggers[k], before && event->as_triggered ? before : leg->u);
        note_firing(leg, k);
    }
    free(before);
    return due;
}

void bf_jumps_fire(bf_leg *leg)
{
    if (!leg->course->field->model->trigger_count) return;
    for (int round = 0; round < LONGEST_CASCADE; round++)
        if (!fire_once(leg)) return;
    leg->end = BF_LEG_CHATTERS;
}

/* The step ended a little off the surface, by its interpolant's error; the envelope and the areas follow. */
static void account_for_slide(bf_leg *leg, const double *from, double time)
{
    const bf_field *field = leg->course->field;
    for (int i = 0; i < field->n; i++) {
        if (leg->low[i] == from[i] && leg->u[i] > from[i]) leg->low[i] = leg->u[i];
        if (leg->high[i] == from[i] && leg->u[i] < from[i]) leg->high[i] = leg->u[i];
        if (leg->integrals && field->coordinates[i] != BF_ANGLE)
            leg->area[i] += time * bf_field_x(field, i, from[i]);
    }
}

void bf_jumps_meet_trigger(bf_leg *leg, double *before)
{
    const bf_field *field = leg->course->field;
    const bf_course *c = leg->course;
    const int n = field->n;
    double delays[leg->copies];
    for (int k = 0; k < leg->copies; k++) {
        double *u = leg->u + k * n;
        delays[k] =
            bf_triggers_delay(field, leg->parameters, moment_of(leg), u, c->cut.trigger, c->cut.reach);
        if (isnan(delays[k])) delays[k] = k ? delays[0] : 0;
        bf_triggers_slide(field, leg->parameters, moment_of(leg), u, delays[k]);
    }
    account_for_slide(leg, before, delays[0]);
    bf_copy(before, leg->u, n);
    leg->t = bf_min(leg->t + delays[0], c->to);
    bf_jumps_fire(leg);
    for (int k = 1; k < leg->copies; k++)
        bf_triggers_slide(field, leg->parameters, moment_of(leg), leg->u + k * n, delays[0] - delays[k]);
}

static bool is_to_be_removed(const bf_leg *leg, int i, double before)
{
    const bf_course *c = leg->course;
    if (leg->u[i] == -INFINITY) return false;
    /* Unless it is filling up from zero, which takes inflow. */
    return i == c->cut.species ||
           (leg->u[i] < leg->fall[i] && (before >= leg->fall[i] || before == -INFINITY));
}

static bool is_escaping(const bf_field *field, int i, double u)
{
    return field->coordinates[i] == BF_LOGGED ? u > BF_HUGE_LEVEL
                                              : fabs(u) > BF_HUGE && (i >= field->species || u > 0);
}

static void remove_species(bf_leg *leg, const double *before)
{
    const int n = leg->course->field->n;
    double kept[n];
    bool any = false;
    bf_copy(kept, leg->u, n);
    for (int i = 0; i < n; i++) {
        if (!is_to_be_removed(leg, i, before[i])) continue;
        for (int k = 0; k < leg->copies; k++) leg->u[k * n + i] = -INFINITY;
        any = true;
    }
    if (any && leg->course->observe) leg->course->observe(leg, kept);
}

void bf_jumps_conclude(bf_leg *leg, const double *before)
{
    const bf_field *field = leg->course->field;
    if (leg->course->observe) leg->course->observe(leg, before);
    if (leg->course->removes) remove_species(leg, before);
    for (int i = 0; i < field->n; i++) {
        const double u = leg->u[i];
        leg->low[i] = bf_min(u, bf_min(leg->low[i], before[i]));
        leg->high[i] = bf_max(u, bf_max(leg->high[i], before[i]));
        if (u == before[i]) continue;
        if (isnan(u))
            leg->end = BF_LEG_UNDEFINED;
        else if (is_escaping(field, i, u))
            leg->end = BF_LEG_ESCAPED;
        else if (u == -INFINITY && leg->end == BF_LEG_DONE && !field->model->restocked[i] &&
                 (before[i] > BF_UNDERFLOW_LEVEL || leg->course->removes))
            leg->end = BF_LEG_HALTED;
    }
}
