#include "periodic/volley.h"

#include "integrate/course.h"
#include "periodic/shooting.h"

/* With no orbit to go by, a loop is taken to need so many steps. shot.c allows a shot a multiple of them. */
static const double steps_a_loop = 500;
/* As shares of a flight's duration; and the least steps in a period of forcing that no piece resolves. */
static const double shortest_step = 1e-15, steps_a_period = 50;
/* A traced cycle has at least so many points, and an irregular orbit so many steps, which end long before
 * this time. */
enum { CYCLE_POINTS = 1000, IRREGULAR_STEPS = 4000 };
static const double endless = 1e15;
/* The most flights, and the most doubles for their states and shadows together. */
enum { MOST_FLIGHTS = 256 };
static const double most_room = 2e7;

void bf_ground_create(bf_ground *g, const bf_field *field, bf_linear *linear, bf_arena *arena)
{
    *g = (bf_ground){.inputs = BF_TAKE(arena, double, bf_input_names(field->model).count)};
    BF_SHARE(arena, field->n, &g->sizes, &g->pattern.u, &g->pattern.floor);
    bf_agenda_create(&g->agenda, field, g->inputs, arena);
    bf_totals_create(&g->totals, field->n, arena);
    g->pattern.parameters = g->inputs;
    g->pattern.h = INFINITY;
    g->pattern.rtol = BF_SHADOW_OFFSET;
    g->setting = (bf_cycle_setting){
        field, linear, &g->pattern, &g->agenda, &g->totals, g->sizes, .steps_a_loop = steps_a_loop};
}

void bf_ground_free(bf_ground *g)
{
    bf_agenda_free(&g->agenda);
}

bool bf_ground_prepare(bf_ground *g)
{
    const bf_field *field = g->setting.field;
    const bf_timing *timing = &field->model->timing;
    if (!bf_agenda_make(&g->agenda) || !isfinite(g->agenda.origin)) return false;
    bf_totals_find(&g->totals, field, g->inputs, g->setting.linear);
    g->setting.forcing = g->agenda.period;
    g->setting.h_max = g->agenda.period && (timing->curved || timing->unlocated)
                           ? g->agenda.period / steps_a_period
                           : INFINITY;
    for (int i = 0; i < field->n; i++)
        g->pattern.floor[i] =
            field->kinds[i] == BF_SIGNED ? bf_max(BF_FLOOR_SHARE * g->sizes[i], BF_TINY) : BF_TINY;
    return true;
}

bf_status bf_volley_create(const bf_kernel *kernel, bf_volley **out, bf_error *err)
{
    bf_volley *v = *out = BF_NEW(bf_volley, 1);
    const int n = kernel->field.n, width = (n + 1) * n;
    v->field = &kernel->field;
    v->count = (int)bf_max(2, bf_min(MOST_FLIGHTS, most_room / width));
    v->flights = BF_TAKE(&v->arena, bf_flight, v->count);
    double *block = BF_TAKE(&v->arena, double, v->count *width);
    BF_EACH (bf_flight, f, v->flights, v->count) {
        f->shot = (bf_shot){.guess = &f->guess, .n = n, .unit = BF_TAKE(&v->arena, double, n), .pivot = -1};
        bf_cycle_guess_create(&f->guess, n, &v->arena);
        bf_leg_create(&f->shot.leg, v->field, block + (f - v->flights) * width, &v->arena);
        f->shot.leg.owner = f;
        f->guess.loops = 1;
    }
    return bf_integrator_create(kernel, v->count, block, v->count * width, &v->integrator, err);
}

void bf_volley_free(bf_volley *v)
{
    if (!v) return;
    bf_integrator_free(v->integrator);
    BF_EACH (bf_flight, f, v->flights, v->count) free(f->peaks);
    bf_arena_free(&v->arena);
    free(v);
}

bf_status bf_volley_status(const bf_volley *v, bf_error *err)
{
    if (v->status) *err = v->error;
    return v->status;
}

void bf_flight_start_at(bf_flight *f, const bf_field *field, const double *x)
{
    for (int i = 0; i < field->n; i++) {
        f->guess.roles[i] =
            i < field->species && x[i] == 0 && field->kinds[i] == BF_LOGGED ? BF_ABSENT : BF_KEPT;
        f->guess.point[i] = bf_field_u(field, i, x[i]);
    }
    f->guess.amplitude = 1;
}

void bf_flight_aim(bf_flight *f, const bf_ground *ground, double duration, bool shadowed)
{
    bf_shot *shot = &f->shot;
    shot->setting = ground->setting;
    f->guess.period = duration;
    bf_shot_place_zeros(shot);
    for (int i = 0; i < shot->n; i++)
        shot->unit[i] = bf_leg_unit(ground->setting.field, &ground->pattern, i, f->guess.point[i]);
    bf_shot_launch(shot, duration, shadowed);
    shot->leg.h = bf_min(shot->leg.h, shot->leg.h_max);
    shot->leg.h_min = shortest_step * duration;
    shot->leg.integrals = false;
    shot->leg.observe = NULL;
    shot->leg.course->observe = NULL;
    memset(shot->leg.turns, 0, (size_t)shot->n);
    f->peak_count = f->steps = 0;
    f->aimed = true;
}

static void add_peak(bf_flight *f, int i, double u)
{
    if (f->guess.roles[i] != BF_KEPT) return;
    /* BF_APPEND goes by the count, which starts again with each flight. */
    if (!f->peak_count) free(f->peaks), f->peaks = NULL;
    *BF_APPEND(f->peaks, f->peak_count) = (bf_peak){i, bf_field_x(f->shot.setting.field, i, u)};
}

static void observe_turns(bf_leg *leg, const bf_step *step)
{
    bf_flight *f = leg->owner;
    double u;
    BF_EACH (const int, i, step->states, step->count)
        if (bf_leg_note_turn(f->shot.setting.field, leg, step, *i, &u) &&
            step->slope_from[*i * step->stride] > 0)
            add_peak(f, *i, u);
}

/* A jump's upper end counts as a maximum, and in a map each value does. */
static void observe_jumps(bf_leg *leg, const double *before)
{
    bf_flight *f = leg->owner;
    for (int i = 0; i < f->shot.n; i++) {
        const bool moves = f->shot.setting.field->model->equations[i] != BF_ZERO;
        if (!moves || leg->u[i] != before[i])
            add_peak(f, i, moves ? bf_max(leg->u[i], before[i]) : leg->u[i]);
    }
}

void bf_flight_watch(bf_flight *f)
{
    bf_leg *leg = &f->shot.leg;
    leg->integrals = true;
    leg->observe = observe_turns;
    leg->course->observe = observe_jumps;
    memset(leg->turns, 1, (size_t)f->shot.n);
}

void bf_flight_go_on(bf_flight *f, int steps)
{
    f->shot.leg.steps_left = steps;
    f->aimed = true;
}

bool bf_volley_fire(bf_volley *v)
{
    int running = 0;
    bool arrived = true;
    BF_EACH (bf_flight, f, v->flights, v->count) {
        if (!f->aimed) continue;
        f->aimed = false;
        f->steps += f->shot.leg.steps_left;
        v->steps += f->shot.leg.steps_left;
        if (!v->status) bf_integrator_add(v->integrator, &f->shot.leg), running++;
    }
    while (running && !v->status) {
        bf_leg **finished;
        int count;
        v->status = bf_integrator_step(v->integrator, &finished, &count, &v->error);
        for (int k = 0; k < count; k++, running--) {
            const bf_leg *leg = finished[k];
            ((bf_flight *)leg->owner)->steps -= leg->steps_left;
            v->steps -= leg->steps_left;
            arrived = arrived && leg->end == BF_LEG_DONE && leg->t >= leg->t_end;
        }
    }
    return arrived && !v->status;
}

void bf_volley_trace(bf_volley *v, bf_flight *f, int steps, bf_text *rows)
{
    const bf_leg *leg = &f->shot.leg;
    double row[f->shot.n + 1];
    for (bool over = false;;) {
        row[0] = bf_shot_duration(&f->shot);
        bf_field_state(v->field, leg->u, row + 1);
        bf_text_append(rows, row, sizeof row);
        if (over || f->steps >= steps) return;
        bf_flight_go_on(f, 1);
        over = bf_volley_fire(v) || leg->end != BF_LEG_DONE || v->status;
    }
}

void bf_volley_trace_attractor(bf_volley *v, const bf_ground *ground, const double *x, double period,
                               bf_text *rows)
{
    bf_flight *f = v->flights;
    bf_leg *leg = &f->shot.leg;
    bf_flight_start_at(f, v->field, x);
    bf_flight_aim(f, ground, period > 0 ? period : endless, false);
    if (period > 0) leg->h = leg->h_max = bf_min(leg->h_max, period / CYCLE_POINTS);
    if (!(period > 0)) leg->h_min = shortest_step, leg->h = bf_min(leg->h_max, 1);
    bf_volley_trace(v, f, period > 0 ? 100 * CYCLE_POINTS : IRREGULAR_STEPS, rows);
}
