#include "verdict/extremes.h"

#include "integrate/curve.h"

/* Near its attractor, no state strays by more than this many times the orbit's present distance from it. */
static const double most_overshoot = 10;
/* An orbit that has stopped changing this near the attractor is on it; the rest is the verdict's own error.
 */
static const double same_attractor = 0.01;
/* An irregular attractor's extremes are only sampled, so a peak must clear them by this share of the range.
 */
static const double sampling_share = 0.1;
/* A start this near the limit is at it, but for the error of Newton's method. */
static const double round_off = 1e-12;
/* The error of a level grows with its size, beyond this one. */
static const double ordinary_level = 20;
/* The retracing may take this many times the steps of the verdict, since it is finer and goes further. */
static const double step_factor = 10;
/* And this many times as long, which only an orbit that has stopped elsewhere does. */
static const double time_factor = 1e18;

static int state_of(int side)
{
    return side / 2;
}

static double sign_of(int side)
{
    return side % 2 ? -1 : 1;
}

static bool is_species(const bf_orbit *orbit, int side)
{
    return state_of(side) < orbit->field->species;
}

static bool is_angle(const bf_orbit *orbit, int side)
{
    return orbit->field->kinds[state_of(side)] == BF_ANGLE;
}

static bool is_lost(const bf_extremes *e, int side)
{
    return e->outcome->persists[state_of(side)] == 0;
}

/* Whether the orbit converges on an attractor whose extremes are known exactly. */
static bool converges(const bf_outcome *o)
{
    return o->fate == BF_EQUILIBRIUM || o->fate == BF_CYCLE;
}

static double height_of(const bf_orbit *orbit, int side, double u)
{
    return sign_of(side) * (is_species(orbit, side) ? bf_orbit_level(orbit, state_of(side), u) : u);
}

static double value_of(const bf_orbit *orbit, int side, double height)
{
    return is_species(orbit, side) ? exp(sign_of(side) * height) : sign_of(side) * height;
}

/* By how much height a exceeds b, relative to the state's size. */
static double excess(const bf_extremes *e, const bf_orbit *orbit, int side, double a, double b)
{
    if (a == b) return 0;
    if (is_species(orbit, side)) return (a - b) / fmax(1, fmin(fabs(a), fabs(b)) / ordinary_level);
    return (a - b) / fmax(fabs(e->sides[side].record), fabs(e->sides[side ^ 1].record));
}

/* NaN without a verdict. */
static double limit_of(const bf_extremes *e, const bf_orbit *orbit, int side)
{
    const bf_outcome *o = e->outcome;
    const int i = state_of(side);
    const bool top = sign_of(side) > 0;
    if (!is_species(orbit, side)) return top ? o->max[i] : -o->min[i];
    return top ? log(o->max[i]) : is_lost(e, side) ? INFINITY : -o->log10_min[i] * M_LN10;
}

void bf_extremes_create(bf_extremes *e, bf_outcome *outcome, int n, bf_arena *arena)
{
    *e = (bf_extremes){.outcome = outcome,
                       .sides = BF_TAKE(arena, bf_extreme, 2 * n),
                       .extinction_times = BF_TAKE(arena, double, n)};
}

static void start_sides(bf_extremes *e, const bf_orbit *orbit)
{
    for (int side = 0; side < 2 * orbit->n; side++) {
        const double x = orbit->inputs[orbit->field->model->parameters + state_of(side)];
        const double start = sign_of(side) * (is_species(orbit, side) ? log(x) : x);
        e->sides[side] = (bf_extreme){.start = start,
                                      .limit = limit_of(e, orbit, side),
                                      .record = start,
                                      .first_at_limit = NAN,
                                      .window = start,
                                      .before = NAN};
    }
}

bool bf_extremes_begin(bf_extremes *e, const bf_orbit *orbit, double t_verdict)
{
    const bf_outcome *o = e->outcome;
    const bf_rules *rules = orbit->rules;
    const bool cut_short = o->fate == BF_UNDECIDED && rules->t_max && o->t_final >= rules->t_max;
    const bool exact = o->fate == BF_EQUILIBRIUM && !o->neutral;
    e->noise = (exact ? bf_usual_noise : bf_clear_of_noise) * rules->rtol;
    e->t_last = cut_short ? rules->t_max : converges(o) ? time_factor * t_verdict : t_verdict;
    e->window_start = 0;
    e->window_end = (cut_short ? e->t_last : t_verdict) / 2;
    e->most_steps = fmax(fmax(rules->max_steps, bf_orbit_default_steps(orbit)), step_factor * orbit->steps);
    start_sides(e, orbit);
    return e->retracing = cut_short || bf_is_verdict(o->fate);
}

static void note(bf_extreme *s, double height, double t)
{
    s->window = fmax(s->window, height);
    if (!(height > s->record)) return;
    s->record = height;
    s->time = t;
    s->advancing = true;
}

static void note_turn(bf_extremes *e, const bf_orbit *orbit, const bf_step *step, int i)
{
    const int at = i * step->stride, side = 2 * i + (step->slope_from[at] < 0);
    bf_extreme *s = &e->sides[side];
    double terms[BF_CURVE_TERMS];
    step->curve(step, i, terms);
    const double place = bf_curve_turn(terms), t = step->t + place * step->h;
    double height = height_of(orbit, side, bf_curve_at(terms, place));
    /* The curve of a plain density may dip below 0 by its error, where the density does not. */
    if (height == INFINITY) height = -INFINITY;
    height = fmax(height, height_of(orbit, side, step->from[at]));
    height = fmax(height, height_of(orbit, side, step->to[at]));
    note(s, height, t);
    s->last_turn = height;
    s->turns++;
    if (isnan(s->first_at_limit) && excess(e, orbit, side, s->limit, height) < e->noise)
        s->first_at_limit = t;
}

void bf_extremes_observe(bf_extremes *e, const bf_orbit *orbit, const bf_step *step)
{
    BF_EACH (const int, i, step->states, step->count) {
        const int at = *i * step->stride;
        /* The slopes of a stock method are estimates, and may change their sign between two steps. */
        for (int side = 2 * *i; side < 2 * *i + 2; side++)
            note(&e->sides[side], height_of(orbit, side, step->from[at]), step->t);
        if (step->slope_from[at] * step->slope_to[at] < 0 &&
            height_of(orbit, 2 * *i, step->from[at]) > -INFINITY)
            note_turn(e, orbit, step, *i);
    }
}

void bf_extremes_observe_stop(bf_extremes *e, const bf_orbit *orbit, const double *before, double t)
{
    for (int side = 0; side < 2 * orbit->n; side++) {
        note(&e->sides[side], height_of(orbit, side, before[state_of(side)]), t);
        note(&e->sides[side], height_of(orbit, side, orbit->leg.u[state_of(side)]), t);
    }
}

void bf_extremes_note_leg(bf_extremes *e, const bf_orbit *orbit)
{
    const bf_leg *leg = &orbit->leg;
    for (int side = 0; side < 2 * orbit->n; side++) {
        bf_extreme *s = &e->sides[side];
        const int i = state_of(side);
        note(s, height_of(orbit, side, leg->u[i]), leg->t);
        /* A plateau has no turning point, and shows only in the envelope. */
        const double envelope = height_of(orbit, side, sign_of(side) > 0 ? leg->high[i] : leg->low[i]);
        s->window = fmax(s->window, envelope);
        if (excess(e, orbit, side, envelope, s->record) > e->noise) note(s, envelope, NAN);
    }
}

bool bf_extremes_forbid_leap(const bf_extremes *e, const bf_orbit *orbit)
{
    /* A record beyond the limit that still advances has yet to turn back. */
    for (int side = 0; side < 2 * orbit->n; side++) {
        const bf_extreme *s = &e->sides[side];
        if (s->advancing && !is_angle(orbit, side) &&
            !(excess(e, orbit, side, s->record, s->limit) < e->noise))
            return true;
    }
    return false;
}

/* Of this window, over the states that are kept: from the attractor, and from the window before. */
static void measure_window(const bf_extremes *e, const bf_orbit *orbit, double *distance, double *change)
{
    *distance = *change = 0;
    for (int side = 0; side < 2 * orbit->n; side++) {
        const bf_extreme *s = &e->sides[side];
        if (is_angle(orbit, side) || is_lost(e, side)) continue;
        *distance = fmax(*distance, fabs(excess(e, orbit, side, s->window, s->limit)));
        *change = fmax(*change, fabs(excess(e, orbit, side, s->window, s->before)));
    }
}

/* Whether this state has stayed at its equilibrium while the slowest mode decayed, and so feels none. */
static bool is_at_rest(const bf_extremes *e, const bf_orbit *orbit, int side)
{
    const bf_extreme *s = &e->sides[side], *other = &e->sides[side ^ 1];
    return -e->outcome->eigenvalue_real[0] * (orbit->leg.t - e->window_start) > 1 &&
           fabs(excess(e, orbit, side, s->window, s->limit)) < e->noise &&
           fabs(excess(e, orbit, side, other->window, other->limit)) < e->noise;
}

static bool is_fading(const bf_extreme *s, double height)
{
    return height == -INFINITY || (height < s->window && s->window < s->before);
}

static void settle_near_attractor(bf_extremes *e, const bf_orbit *orbit)
{
    double distance, change;
    measure_window(e, orbit, &distance, &change);
    const bool arrived = distance < e->noise || (change < e->noise && distance < same_attractor);
    for (int side = 0; side < 2 * orbit->n; side++) {
        bf_extreme *s = &e->sides[side];
        if (s->limit == INFINITY || s->record == INFINITY || is_angle(orbit, side))
            s->settled = true;
        else if (is_lost(e, side))
            s->settled = is_fading(s, height_of(orbit, side, orbit->leg.u[state_of(side)]));
        else
            s->settled = arrived || is_at_rest(e, orbit, side) ||
                         excess(e, orbit, side, s->record, s->limit) > most_overshoot * distance;
    }
}

/* Returns whether all have settled. The first window holds the way in, and only serves for comparison. */
static bool close_window(bf_extremes *e, const bf_orbit *orbit)
{
    bool all = true;
    if (converges(e->outcome) && !isnan(e->sides[0].before)) settle_near_attractor(e, orbit);
    for (int side = 0; side < 2 * orbit->n; side++) {
        bf_extreme *s = &e->sides[side];
        all = all && s->settled;
        s->before = s->window;
        s->window = -INFINITY;
    }
    const double t = e->window_start = orbit->leg.t;
    e->window_end = converges(e->outcome) ? t + fmax(t, e->outcome->period) : INFINITY;
    return all;
}

bool bf_extremes_review(bf_extremes *e, const bf_orbit *orbit)
{
    const bool at_end = orbit->leg.t >= e->t_last;
    BF_EACH (bf_extreme, s, e->sides, 2 * orbit->n) {
        s->advancing = false;
        if (at_end && !converges(e->outcome)) s->settled = true;
    }
    if (orbit->leg.t >= e->window_end && close_window(e, orbit)) return false;
    return !at_end && orbit->steps < e->most_steps;
}

/* Whether the record stands clear of what the orbit goes on to do. */
static bool stands_out(const bf_extremes *e, const bf_orbit *orbit, int side)
{
    const bf_extreme *s = &e->sides[side];
    const bf_outcome *o = e->outcome;
    if (!bf_is_verdict(o->fate)) return s->time < e->t_last;
    if (converges(o) && is_lost(e, side)) return s->record >= s->limit;
    if (converges(o)) return excess(e, orbit, side, s->record, fmax(s->limit, s->before)) > e->noise;
    /* A heteroclinic orbit may spend the whole window waiting for its next turn. */
    const double later = fmax(fmax(s->limit, s->window), s->turns > 1 ? s->last_turn : -INFINITY),
                 record = value_of(orbit, side, s->record),
                 range = fabs(record - value_of(orbit, side ^ 1, e->sides[side ^ 1].record));
    return sign_of(side) * (record - value_of(orbit, side, later)) >= sampling_share * range;
}

/* The time is NaN if the extreme is only approached. */
static void conclude(const bf_extremes *e, const bf_orbit *orbit, int side, double *value, double *time)
{
    const bf_extreme *s = &e->sides[side];
    const bf_outcome *o = e->outcome;
    const int i = state_of(side);
    const double start = orbit->inputs[orbit->field->model->parameters + i],
                 limit = sign_of(side) > 0 ? o->max[i] : o->min[i];
    *time = NAN;
    if (stands_out(e, orbit, side)) {
        *value = s->time == 0 ? start : value_of(orbit, side, s->record);
        *time = s->time;
    } else if (!converges(o)) {
        *value = value_of(orbit, side, fmax(s->record, s->limit));
    } else if (excess(e, orbit, side, s->limit, s->start) < round_off) {
        *value = start;
        *time = 0;
    } else {
        *value = limit;
        /* Only on a neutral cycle has the orbit been from the start. */
        if (o->neutral && s->first_at_limit <= o->period) *time = s->first_at_limit;
    }
}

void bf_extremes_end(bf_extremes *e, const bf_orbit *orbit)
{
    bf_outcome *o = e->outcome;
    double unused;
    for (int i = 0; i < orbit->n; i++) {
        if (is_angle(orbit, 2 * i)) continue;
        if (e->sides[2 * i].settled) conclude(e, orbit, 2 * i, &o->peak[i], &o->peak_time[i]);
        if (e->sides[2 * i + 1].settled) conclude(e, orbit, 2 * i + 1, &o->trough[i], &unused);
    }
    e->retracing = false;
}
