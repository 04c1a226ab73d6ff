#include "periodic/shot.h"

#include "integrate/course.h"
#include "integrate/scheme.h"

/* The finest tolerance that round-off lets the steps meet. */
static const double finest_rtol = 1e-12;
/* Tolerances in amplitudes: for a shot that only brings Newton near, and one that shows convergence. */
static const double rough_rtol = 3e-6, usual_rtol = 1e-7;
/* The first step is at most a loop over this, since the orbit's own may come from a slower stretch. */
static const double first_steps_a_loop = 20;
/* A shot that takes so many times the orbit's steps, and the spare ones too, has left the cycle. */
static const double most_effort = 100, spare_steps = 2000, most_steps = 1e8;
/* Modes faster than this share of the period are noise in the direction of the flow. */
static const double filter_time = 1e-4;

static bf_moment at_origin(const bf_shot *shot)
{
    return bf_at(bf_just_after(shot->setting.agenda->origin));
}

void bf_shot_place_zeros(bf_shot *shot)
{
    const bf_field *field = shot->setting.field;
    const bf_leg *orbit = shot->setting.orbit;
    const bf_role *roles = shot->guess->roles;
    double motion[shot->n], *point = shot->guess->point;
    for (int i = 0; i < field->species; i++)
        if (roles[i] != BF_KEPT)
            point[i] = field->kinds[i] == BF_INFLOW && orbit->u[i] == -INFINITY ? -INFINITY
                       : field->coordinates[i] == BF_LOGGED                     ? bf_invader_level(field, i)
                                                                                : 0;
    bf_field_motion(field, at_origin(shot), point, orbit->parameters, motion);
    for (int i = 0; i < field->species; i++)
        if (roles[i] != BF_KEPT && !(fabs(motion[i]) < BF_HUGE)) point[i] = -INFINITY;
}

/* In a stiff system the rates of the fast states are mostly noise. A short implicit step M damps it, and
 * 2M - M^2 does so without turning the slow flow. */
static void filter_flow(const bf_shot *shot, const double *u, double *flow)
{
    const int n = shot->n;
    bf_linear *linear = shot->setting.linear;
    double twice[n], once[n], *matrix = bf_linear_borrow(linear);
    bf_field_motion_jacobian(shot->setting.field, at_origin(shot), u, shot->setting.orbit->parameters,
                             matrix);
    for (int k = 0; k < n * n; k++)
        matrix[k] = (k % (n + 1) == 0) - filter_time * shot->guess->period * matrix[k];
    bf_linear_factor(linear, n, matrix);
    bf_linear_return(linear, matrix);
    bf_copy(once, flow, n);
    bf_linear_solve(linear, once);
    bf_copy(twice, once, n);
    bf_linear_solve(linear, twice);
    for (int i = 0; i < n; i++) flow[i] = 2 * once[i] - twice[i];
}

void bf_shot_flow(const bf_shot *shot, const double *u, double *flow)
{
    const bf_leg *orbit = shot->setting.orbit;
    bf_field_motion(shot->setting.field, at_origin(shot), u, orbit->parameters, flow);
    if (bf_schemes[orbit->scheme].implicit) filter_flow(shot, u, flow);
    for (int i = 0; i < shot->n; i++) flow[i] /= shot->unit[i];
}

/* The state that moves fastest at the start, so that the section is well across the flow. */
double bf_shot_choose_pivot(bf_shot *shot)
{
    const bf_field *field = shot->setting.field;
    bf_cycle_guess *guess = shot->guess;
    double flow[shot->n], fastest = 0;
    for (int i = 0; i < shot->n; i++) {
        if (field->coordinates[i] == BF_ANGLE)
            guess->seen[i] = bf_wrap(guess->seen[i]), guess->point[i] = bf_wrap(guess->point[i]);
        shot->unit[i] = bf_leg_unit(field, shot->setting.orbit, i, guess->seen[i]);
    }
    bf_shot_flow(shot, guess->point, flow);
    shot->pivot = -1;
    for (int i = 0; !shot->setting.forcing && i < shot->n; i++)
        if (guess->roles[i] == BF_KEPT && fabs(flow[i]) / guess->scale[i] > fastest)
            fastest = fabs(flow[i]) / guess->scale[i], shot->pivot = i;
    return fastest * guess->period / guess->loops;
}

static double choose_rtol(const bf_shot *shot)
{
    /* Across a jump, shadows part from the orbit only as exactly as the crossing is found. */
    if (shot->tight || shot->setting.field->model->has_jumps) return finest_rtol;
    const double rtol = shot->guess->rough ? rough_rtol : bf_min(shot->setting.orbit->rtol, usual_rtol);
    return bf_max(rtol * shot->guess->amplitude, finest_rtol);
}

void bf_shot_launch(bf_shot *shot, double duration, bool measuring)
{
    const int n = shot->n;
    const bf_cycle_guess *guess = shot->guess;
    const bf_leg *orbit = shot->setting.orbit;
    bf_leg *leg = &shot->leg;
    bf_copy(leg->u, guess->point, n);
    leg->copies = 1;
    for (int i = 0; measuring && i < n; i++) {
        if (!bf_shot_has_shadow(shot, i)) continue;
        double *shadow = leg->u + leg->copies++ * n;
        bf_copy(shadow, guess->point, n);
        shadow[i] += bf_shot_is_seeded(shot, i) ? bf_shot_seed(shot, i) : BF_SHADOW_OFFSET * shot->unit[i];
    }
    for (int c = 0; c < leg->copies; c++)
        bf_totals_restore(shot->setting.totals, shot->setting.field, shot->setting.linear, leg->u + c * n);
    leg->parameters = orbit->parameters;
    leg->scheme = orbit->scheme;
    /* A species that is removed and brought back in each turn is so in a shot too. */
    leg->course->removes = shot->setting.removal && shot->setting.field->model->event_count;
    for (int i = 0; leg->course->removes && i < shot->setting.field->species; i++) {
        const bool returns = guess->roles[i] == BF_KEPT && shot->setting.field->model->restocked[i];
        leg->fall[i] = returns ? bf_field_from_level(shot->setting.field, i, shot->setting.removal[i]) : NAN;
    }
    bf_course_place(leg, shot->setting.agenda, 0);
    leg->t_end = leg->t_enough = leg->t + duration;
    leg->h = bf_min(orbit->h, duration / (first_steps_a_loop * guess->loops));
    leg->h_min = orbit->h_min;
    leg->h_max = shot->setting.h_max;
    leg->rtol = choose_rtol(shot);
    leg->steps_left =
        (int)bf_min(spare_steps + most_effort * guess->loops * shot->setting.steps_a_loop, most_steps);
    leg->integrals = measuring;
    memset(leg->turns, measuring, (size_t)n);
    bf_copy(leg->floor, orbit->floor, n);
    bf_leg_clear_sums(leg, n);
}

void bf_shot_add_shadow(bf_shot *shot, const double *direction)
{
    double *shadow = shot->leg.u + shot->leg.copies++ * shot->n;
    for (int i = 0; i < shot->n; i++)
        shadow[i] = shot->leg.u[i] + BF_SHADOW_OFFSET * direction[i] * shot->unit[i];
    bf_totals_restore(shot->setting.totals, shot->setting.field, shot->setting.linear, shadow);
}

int bf_shot_directions(const bf_shot *shot)
{
    int count = 0;
    for (int i = 0; i < shot->n; i++) count += bf_shot_is_across(shot, i);
    return count;
}

double bf_shot_slide(const bf_shot *shot, const double *flow, const double *a, const double *b, double size,
                     double *slid)
{
    const int pivot = shot->pivot;
    const double ahead = pivot < 0 ? 0 : bf_shot_gap(shot, pivot, a[pivot], b[pivot]) / (size * flow[pivot]);
    for (int i = 0; i < shot->n; i++)
        slid[i] = bf_shot_is_across(shot, i) ? bf_shot_gap(shot, i, a[i], b[i]) / size - flow[i] * ahead : 0;
    return ahead;
}

double bf_shot_range(const bf_shot *shot)
{
    double widest = 0;
    for (int i = 0; i < shot->n; i++) {
        if (shot->guess->roles[i] != BF_KEPT) continue;
        /* A signed variable that comes to rest at 0 has no size but the one it once had. */
        const double size = shot->setting.field->coordinates[i] == BF_SIGNED
                                ? bf_max(shot->setting.peak[i], BF_TINY)
                                : shot->unit[i];
        widest = bf_max(widest, (shot->leg.high[i] - shot->leg.low[i]) / size);
    }
    return widest;
}
