#include "verdict/member.h"

#include "integrate/curve.h"

static void observe_turn(bf_member *m, bf_leg *leg, const bf_step *step, int i)
{
    const int at = i * step->stride;
    if (!(step->slope_from[at] * step->slope_to[at] < 0) || step->from[at] == -INFINITY) return;
    double terms[BF_CURVE_TERMS];
    step->curve(step, i, terms);
    double value = bf_curve_at(terms, bf_curve_turn(terms));
    if (m->field->kinds[i] == BF_INFLOW && value <= 0) value = bf_min(step->from[at], step->to[at]);
    leg->low[i] = bf_min(leg->low[i], value);
    leg->high[i] = bf_max(leg->high[i], value);
    if (leg == &m->orbit && i < m->field->species)
        bf_dips_observe(&m->dips[i], bf_member_level(m, i, value), m->peak[i], step->slope_from[at] < 0);
}

static void observe(bf_leg *leg, const bf_step *step)
{
    bf_member *m = leg->owner;
    if (leg == &m->orbit && m->following_dips) bf_dips_observe_plateaus(m, step);
    for (const int *i = step->states; i < step->states + step->count; i++) {
        if (leg->turns[*i]) observe_turn(m, leg, step, *i);
        if (leg != &m->orbit) continue;
        if (*i == m->section.marker) bf_section_observe(m, step);
        if (*i < m->field->species) bf_extinction_observe(m, step, *i);
    }
}

/* Points each of the arrays at n doubles of one allocation, which keeps them close in the cache. */
static void share_out(bf_member *m, double **const *arrays, int count)
{
    double *memory = BF_TAKE(&m->arena, double, count * m->n);
    for (int k = 0; k < count; k++) *arrays[k] = memory + k * m->n;
}

#define SHARE_OUT(m, ...)                                                                                    \
    share_out(m, (double **const[]){__VA_ARGS__}, BF_COUNT(((double **const[]){__VA_ARGS__})))

static void create_leg(bf_member *m, bf_leg *leg, double *u)
{
    *leg = (bf_leg){.parameters = m->inputs, .constants = m->constants, .observe = observe, .owner = m};
    leg->u = u;
    leg->turns = BF_TAKE(&m->arena, bool, m->n);
    SHARE_OUT(m, &leg->floor, &leg->rise, &leg->fall, &leg->low, &leg->high, &leg->area, &leg->circulation);
    bf_fill(leg->rise, INFINITY, m->n);
    bf_fill(leg->fall, NAN, m->n);
}

void bf_member_create(bf_member *m, const bf_kernel *kernel, double *u)
{
    const int n = m->n = kernel->field.n;
    bf_arena *arena = &m->arena;
    m->field = &kernel->field;
    m->inputs = BF_TAKE(arena, double, bf_input_names(m->field->model).count);
    m->constants = BF_TAKE(arena, double, kernel->code->constants);
    bf_outcome_create(&m->outcome, n);
    create_leg(m, &m->orbit, u);
    create_leg(m, &m->probe, BF_TAKE(arena, double, (n + 1) * n));
    SHARE_OUT(m, &m->peak, &m->t_peak, &m->fading_rate, &m->halt_state, &m->round.u, &m->round.low,
              &m->round.high);
    SHARE_OUT(m, &m->shot.mark, &m->shot.point, &m->shot.unit, &m->shot.scale, &m->shot.drift);
    SHARE_OUT(m, &m->watch.unit, &m->watch.stretch, &m->watch.gain, &m->leap.drift, &m->anchor.u,
              &m->anchor.back);
    for (int k = 0; k < 2; k++) {
        bf_epoch *e = k ? &m->watch.later : &m->watch.earlier;
        SHARE_OUT(m, &e->stretch, &e->gain, &e->area, &e->square_area, &e->circulation, &e->low, &e->high);
    }
    m->watch.tangent = BF_TAKE(arena, double, n *n);
    m->watch.excluded = BF_TAKE(arena, bool, n);
    m->section.marks = BF_TAKE(arena, double, BF_MARKS *(n + 1));
    m->roles = BF_TAKE(arena, bf_role, n);
    m->dips = BF_TAKE(arena, bf_dips, n);
}

void bf_member_free(bf_member *m)
{
    free(m->task.states);
    bf_outcome_free(&m->outcome);
    bf_arena_free(&m->arena);
}

void bf_member_request(bf_member *m, bf_leg *leg, int steps, bf_continuation *resume)
{
    m->leg = leg;
    leg->scheme = m->method.stiff ? BF_RODAS5P : BF_DOP853;
    m->leg_steps = leg->steps_left = steps;
    m->resume = resume;
}

void bf_leg_clear_sums(bf_leg *leg, int n)
{
    for (int i = 0; i < n; i++) {
        leg->low[i] = leg->high[i] = leg->u[i];
        leg->area[i] = leg->circulation[i] = 0;
    }
}

bool bf_member_is_absent(const bf_member *m, int i, double rate)
{
    const double u = m->orbit.u[i];
    if (u == -INFINITY) return true;
    /* A species with inflow may also be 0 because it has underflowed, and then it could return. */
    return m->field->kinds[i] == BF_INFLOW && u == 0 && (rate < 0 || (rate == 0 && m->peak[i] == -INFINITY));
}

bool bf_member_is_rare(const bf_member *m, int i)
{
    return i < m->field->species && !(bf_member_level(m, i, m->orbit.high[i]) > m->peak[i] - 20);
}

double bf_member_unit(const bf_member *m, int i, double u)
{
    switch (m->field->kinds[i]) {
    case BF_INFLOW: return bf_max(u, BF_TINY);
    case BF_SIGNED: return bf_max(fabs(u), 10 * m->orbit.floor[i]);
    default: return 1;
    }
}

double bf_member_change(const bf_member *m, int i, double a, double b)
{
    if (a == b) return 0;
    switch (m->field->kinds[i]) {
    case BF_INFLOW: return log(bf_max(a, BF_TINY) / bf_max(b, BF_TINY));
    case BF_SIGNED: return (a - b) / bf_member_unit(m, i, bf_max(fabs(a), fabs(b)));
    case BF_ANGLE: return bf_wrap(a - b);
    default: return a - b;
    }
}

double bf_member_spread(const bf_member *m, int i, double low, double high)
{
    return m->field->kinds[i] == BF_ANGLE ? high - low : bf_member_change(m, i, high, low);
}

void bf_member_describe(bf_member *m, int i, double low, double high, double mean, double circulation)
{
    bf_outcome *o = &m->outcome;
    o->min[i] = bf_field_x(m->field, i, low);
    o->max[i] = bf_field_x(m->field, i, high);
    o->mean[i] = mean;
    o->circulation[i] = circulation;
    if (i < m->field->species) {
        o->persists[i] = 1;
        o->growth[i] = 0;
        o->log10_min[i] = bf_member_level(m, i, low) / M_LN10;
    } else if (m->field->kinds[i] == BF_ANGLE) {
        /* An angle has no mean; its extremes are given about a middle in [-pi, pi]. */
        const double middle = (low + high) / 2, shift = bf_wrap(middle) - middle;
        const bool rotates = high - low > 2 * M_PI - 1e-3;
        o->min[i] = rotates ? -M_PI : low + shift;
        o->max[i] = rotates ? M_PI : high + shift;
        o->mean[i] = rotates ? NAN : middle + shift;
        o->point[i] = bf_wrap(o->point[i]);
    }
}

void bf_member_describe_zero(bf_member *m, int i, double growth)
{
    bf_outcome *o = &m->outcome;
    o->persists[i] = 0;
    o->point[i] = o->mean[i] = o->min[i] = o->max[i] = o->circulation[i] = 0;
    o->log10_min[i] = -INFINITY;
    o->growth[i] = growth < -BF_HUGE ? -INFINITY : growth;
}
