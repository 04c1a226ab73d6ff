#include "verdict/member.h"

#include "verdict/orbit/section.h"

void bf_member_create(bf_member *m, const bf_field *field, double *u, bf_linear *linear)
{
    bf_orbit *orbit = &m->orbit;
    m->inputs = BF_TAKE(&m->arena, double, bf_input_names(field->model).count);
    bf_outcome_create(&m->outcome, field->n);
    bf_orbit_create(orbit, field, m->inputs, u, &m->arena);
    orbit->linear = linear;
    bf_extremes_create(&m->extremes, &m->outcome, field->n, &m->arena);
    BF_SHARE(&m->arena, field->n, &m->extinction.forecast, &m->leap.drift, &m->skip.change);
    bf_panel_create(&m->panel, orbit, &m->arena);
}

void bf_member_free(bf_member *m)
{
    free(m->task.states);
    bf_outcome_free(&m->outcome);
    bf_agenda_free(&m->orbit.agenda);
    bf_arena_free(&m->arena);
}

void bf_member_assign(bf_member *m, const bf_task *task)
{
    double *states = task->times ? BF_NEW(double, task->time_count * m->orbit.n) : NULL;
    bf_copy(m->inputs, task->inputs, bf_input_names(m->orbit.field->model).count);
    m->task = *task;
    m->task.inputs = m->inputs;
    m->task.states = states;
    m->orbit.rules = task->rules;
}

static void observe_orbit(bf_leg *leg, const bf_step *step)
{
    bf_member *m = leg->owner;
    bf_orbit *orbit = &m->orbit;
    if (m->panel.following) bf_panel_observe_step(&m->panel, orbit, step);
    for (int k = 0; k < step->count; k++) {
        const int i = step->states[k];
        const bool species = i < orbit->field->species;
        double turn;
        if (leg->turns[i] && bf_leg_note_turn(orbit->field, leg, step, i, &turn) && species)
            bf_panel_observe_turn(&m->panel, orbit, i, bf_orbit_level(orbit, i, turn),
                                  step->slope_from[i * step->stride] < 0);
        const int crossings = i == orbit->section.state ? bf_section_observe(orbit, step) : 0;
        if (crossings) bf_panel_observe_crossings(&m->panel, orbit, crossings);
        if (species) bf_extinction_observe(&m->extinction, orbit, step, i);
    }
}

static void observe_retraced_orbit(bf_leg *leg, const bf_step *step)
{
    bf_member *m = leg->owner;
    observe_orbit(leg, step);
    bf_extremes_observe(&m->extremes, &m->orbit, step);
}

void bf_member_note_period(bf_member *m, double t)
{
    bf_orbit *orbit = &m->orbit;
    const double end = bf_orbit_period_end(orbit);
    if (!bf_member_seeks_verdict(m) || bf_just_after(t) < end) return;
    orbit->section.periods++;
    bf_orbit_add_crossing(orbit, end, orbit->leg.u);
    bf_panel_observe_crossings(&m->panel, orbit, 1);
}

static void observe_stop(bf_leg *leg, const double *before)
{
    bf_member *m = leg->owner;
    bf_orbit *orbit = &m->orbit;
    const double t = leg->epoch + leg->t;
    for (int i = 0; i < orbit->field->species; i++)
        if (leg->u[i] != before[i]) bf_extinction_observe_jump(&m->extinction, orbit, i, before[i], t);
    if (orbit->totals.identical) bf_orbit_note_jump(orbit, before);
    /* In a watch the absent species are not at zero until the leg has ended. */
    if (!bf_orbit_is_watched(orbit)) bf_member_note_period(m, t);
    if (orbit->section.state >= 0 && bf_section_observe_jump(orbit, before, t))
        bf_panel_observe_crossings(&m->panel, orbit, 1);
    if (m->extremes.retracing) bf_extremes_observe_stop(&m->extremes, orbit, before, t);
}

static void observe_detectors_leg(bf_leg *leg, const bf_step *step)
{
    const bf_member *m = leg->owner;
    double turn;
    for (const int *i = step->states; i < step->states + step->count; i++)
        if (leg->turns[*i]) bf_leg_note_turn(m->orbit.field, leg, step, *i, &turn);
}

void bf_member_request(bf_member *m, bf_leg *leg)
{
    leg->owner = m;
    leg->observe = leg == &m->orbit.leg ? observe_orbit : observe_detectors_leg;
    leg->course->observe = leg == &m->orbit.leg ? observe_stop : NULL;
    if (m->extremes.retracing) {
        leg->observe = observe_retraced_orbit;
        memset(leg->turns, true, (size_t)m->orbit.n);
    }
    m->request = (bf_request){leg, leg->steps_left};
}
