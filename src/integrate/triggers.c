#include "integrate/triggers.h"

#include "integrate/curve.h"

/* Where a step is sampled. The early places find a bounce that is much shorter than the step, and the outer
 * ones make a turn near either end show as one. */
static const double places[] = {0,     1e-7, 1e-5,  1e-3, 0.02,  0.125, 0.25,
                                0.375, 0.5,  0.625, 0.75, 0.875, 0.999, 1};
enum { PLACES = BF_COUNT(places) };
/* A turn of the margin is narrowed down so many times, to 1e-5 of the step and 1e-10 of the margin's range.
 */
enum { NARROWINGS = 22, MOST_ITERATIONS = 100 };
/* As shares of the step or the reach: the first shift that is tried, the error of a root, and how far beyond
 * it the state is put, so that round-off cannot fire the trigger again. */
static const double first_shift = 1e-7, root_error = 1e-15, clearance = 1e-11;
/* A grouped species that would change by more than this in a slide is being flooded, and stays as it is. */
static const double most_slide = 0.1;

void bf_triggers_margins(const bf_field *field, const double *parameters, bf_moment at, const double *u,
                         double *margins)
{
    double x[field->n];
    bf_field_state(field, u, x);
    bf_field_margins(field, at.t, at.piece, x, parameters, margins);
}

/* A line through the states, as a polynomial for each; time runs along it at the rate `pace`. */
typedef struct {
    const bf_field *field;
    const double *parameters, *terms;
    bf_moment from;
    double pace;
    int trigger;
} path;

static void margins_along(const path *p, double s, double *margins)
{
    double u[p->field->n];
    for (int i = 0; i < p->field->n; i++) {
        const double *terms = p->terms + i * BF_CURVE_TERMS;
        u[i] = terms[0] == -INFINITY ? terms[0] : bf_curve_at(terms, s);
    }
    bf_triggers_margins(p->field, p->parameters, (bf_moment){p->from.t + s * p->pace, p->from.piece}, u,
                        margins);
}

typedef struct {
    double s, margin;
} sample;

static sample sample_at(const path *p, double s)
{
    double margins[p->field->model->trigger_count];
    margins_along(p, s, margins);
    return (sample){s, margins[p->trigger]};
}

/* The Illinois rule, with halving where the margin jumps. The condition holds at `yes`, and at the result. */
static double first_true(const path *p, sample no, sample yes)
{
    for (int k = 0, side = 0; k < MOST_ITERATIONS && yes.s - no.s > root_error; k++) {
        const double secant = no.s + (yes.s - no.s) * no.margin / (no.margin - yes.margin),
                     inside = bf_min(bf_max(secant, no.s + root_error / 2), yes.s - root_error / 2);
        const sample next = sample_at(p, k % 4 == 3 || isnan(secant) ? (no.s + yes.s) / 2 : inside);
        const int now = next.margin > 0 ? 1 : -1;
        if (now == side) (now > 0 ? &no : &yes)->margin /= 2;
        *(now > 0 ? &yes : &no) = next;
        side = now;
    }
    return yes.s;
}

/* By golden sections, the sample nearest to the other side of 0, about a `middle` that is nearer than both.
 */
static sample narrow_turn(const path *p, sample left, sample middle, sample right)
{
    const double golden = 0.381966, way = middle.margin > 0 ? -1 : 1;
    for (int k = 0; k < NARROWINGS && (middle.margin > 0) == (way < 0); k++) {
        const bool rightwards = right.s - middle.s > middle.s - left.s;
        const sample next = sample_at(p, middle.s + golden * ((rightwards ? right.s : left.s) - middle.s));
        if (way * next.margin > way * middle.margin)
            *(rightwards ? &left : &right) = middle, middle = next;
        else
            *(rightwards ? &right : &left) = next;
    }
    return middle;
}

/* Returns the first place at which the condition turns true, or NaN; and the sample before it. */
static double scan(const path *p, sample *samples, double *before)
{
    double low = INFINITY, high = -INFINITY;
    for (int k = 0; k < PLACES; k++)
        low = bf_min(low, samples[k].margin), high = bf_max(high, samples[k].margin);
    for (int k = 1; k < PLACES; k++) {
        const double margin = samples[k].margin, way = margin > 0 ? -1 : 1;
        if (k + 1 < PLACES && fabs(margin) < high - low && way * margin > way * samples[k - 1].margin &&
            way * margin >= way * samples[k + 1].margin)
            samples[k] = narrow_turn(p, samples[k - 1], samples[k], samples[k + 1]);
        if (!(samples[k - 1].margin <= 0 && samples[k].margin > 0)) continue;
        *before = samples[k - 1].s;
        return first_true(p, samples[k - 1], samples[k]);
    }
    return NAN;
}

bf_firing bf_triggers_find(const bf_field *field, const bf_leg *leg, const bf_step *step, bool *armed)
{
    const int n = field->n, count = field->model->trigger_count;
    double terms[n * BF_CURVE_TERMS], end[n], margins[PLACES][count], before = 0, own_before = 0;
    path p = {field, leg->parameters, terms, {step->t, leg->piece}, step->h, 0};
    for (int i = 0; i < n; i++)
        step->curve(step, i, terms + i * BF_CURVE_TERMS), end[i] = step->to[i * step->stride];
    for (int k = 0; k < PLACES - 1; k++) margins_along(&p, places[k], margins[k]);
    /* The very state from which the next step starts, so that no crossing can fall between the two. */
    bf_triggers_margins(field, leg->parameters, (bf_moment){step->t + step->h, leg->piece}, end,
                        margins[PLACES - 1]);

    bf_firing first = {NAN, -1};
    for (; p.trigger < count; p.trigger++) {
        sample samples[PLACES];
        for (int k = 0; k < PLACES; k++) samples[k] = (sample){places[k], margins[k][p.trigger]};
        const double s = scan(&p, samples, &own_before);
        if (!isnan(s) && !(first.s <= s)) first = (bf_firing){s, p.trigger}, before = own_before;
    }
    if (isnan(first.s)) return first;
    margins_along(&p, before, margins[0]);
    for (int k = 0; k < count; k++) armed[k] = margins[0][k] <= 0 || k == first.trigger;
    return first;
}

static void find_changes(const bf_field *field, const double *parameters, bf_moment at, const double *u,
                         double time, double *change)
{
    bf_field_motion(field, at, u, parameters, change);
    for (int i = 0; i < field->n; i++) {
        change[i] *= time;
        if (bf_is_grouped(field->model, i) && !(fabs(change[i]) < most_slide)) change[i] = 0;
    }
}

double bf_triggers_delay(const bf_field *field, const double *parameters, bf_moment at, const double *u,
                         int trigger, double reach)
{
    const int n = field->n;
    double terms[n * BF_CURVE_TERMS], change[n];
    const path p = {field, parameters, terms, at, reach, trigger};
    find_changes(field, parameters, at, u, first_shift * reach, change);
    bf_fill(terms, 0, n * BF_CURVE_TERMS);
    for (int i = 0; i < n; i++)
        terms[i * BF_CURVE_TERMS] = u[i], terms[i * BF_CURVE_TERMS + 1] = change[i] / first_shift;

    const sample here = sample_at(&p, 0);
    const bool past = here.margin > 0;
    sample there = sample_at(&p, past ? -first_shift : first_shift);
    while ((there.margin > 0) == past && fabs(there.s) < 1)
        there = sample_at(&p, bf_max(bf_min(30 * there.s, 1), -1));
    if ((there.margin > 0) == past) return NAN;
    return reach * (clearance + (past ? first_true(&p, there, here) : first_true(&p, here, there)));
}

void bf_triggers_slide(const bf_field *field, const double *parameters, bf_moment at, double *u, double time)
{
    double change[field->n];
    if (time == 0) return;
    find_changes(field, parameters, at, u, time, change);
    for (int i = 0; i < field->n; i++) u[i] += change[i];
}
