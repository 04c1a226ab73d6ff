#include "verdict/orbit/stall.h"

#include "verdict/orbit/flood.h"

/* A hop is this many of the shortest steps, so that it clears the one that failed. */
static const double hop_steps = 4;
/* Euler's method makes a relative change this small with no error to speak of; more is a singularity. */
static const double smooth_change = 1e-3;
/* Beyond the obstacle steps start at this share of the timescale, since they grow faster than they shrink. */
static const double restart_step = 1e-4;
/* Rates within this factor of the start's are ordinary: it is the clock that no longer resolves them. */
static const double ordinary_speed_up = 1e5;
/* A state this many times its start has run away, and the stall comes from overflow. */
static const double runaway_factor = 1e30;

static bool is_blowing_up(const bf_orbit *orbit, const bf_leg *leg, const double *motion, double hop)
{
    for (int i = 0; i < orbit->n; i++) {
        if (orbit->field->coordinates[i] == BF_ANGLE) continue;
        const double rate = orbit->field->coordinates[i] == BF_LOGGED ? motion[i] : motion[i] / leg->u[i];
        if (leg->u[i] != 0 && rate * hop > smooth_change) return true;
    }
    return false;
}

/* As with dx/dt = -sqrt(x). Returns whether any species was that near its end. */
static bool finish_off_species(bf_orbit *orbit, bf_leg *leg, bf_extinction *extinction, const double *motion,
                               double hop)
{
    bool any = false;
    for (int i = 0; i < orbit->field->species; i++) {
        if (!(motion[i] * hop < -smooth_change * bf_orbit_unit(orbit, i, leg->u[i]))) continue;
        const double zero = bf_field_u(orbit->field, i, 0);
        for (int c = 0; c < leg->copies; c++) leg->u[c * orbit->n + i] = zero;
        leg->low[i] = zero;
        if (leg == &orbit->leg) bf_extinction_note_zero(extinction, orbit, i);
        any = true;
    }
    return any;
}

/* One step of Euler's method, too short for its error to matter. */
static void hop_over(bf_orbit *orbit, bf_leg *leg, bf_extinction *extinction, double hop)
{
    double motion[orbit->n];
    hop = bf_min(hop, bf_course_room(leg));
    for (double *u = leg->u; u < leg->u + leg->copies * orbit->n; u += orbit->n) {
        bf_field_motion(orbit->field, bf_course_moment(leg), u, orbit->inputs, motion);
        for (int i = 0; i < orbit->n; i++) {
            const bool above = u[i] >= leg->fall[i];
            u[i] += hop * motion[i];
            if (orbit->field->coordinates[i] != BF_INFLOW || !(u[i] < 0) || u[i] == -INFINITY) continue;
            u[i] = leg->low[i] = 0;
            if (u != orbit->leg.u || !above) continue;
            bf_extinction_note_zero(extinction, orbit, i);
            if (orbit->rules->remove) u[i] = -INFINITY;
        }
    }
    bf_course_hop(leg, hop);
}

static bool has_run_away(const bf_orbit *orbit, const bf_leg *leg)
{
    for (int i = 0; i < orbit->n; i++) {
        const double start = fabs(orbit->inputs[orbit->field->model->parameters + i]);
        if (fabs(bf_field_x(orbit->field, i, leg->u[i])) > runaway_factor * bf_max(start, 1)) return true;
    }
    return false;
}

bf_reason bf_stall_recover(bf_orbit *orbit, bf_leg *leg, bf_extinction *extinction)
{
    const int n = orbit->n;
    const double hop = hop_steps * (BF_TIME_GRAIN * fabs(bf_course_moment(leg).t) + leg->h_min);
    double motion[n];
    bf_field_motion(orbit->field, bf_course_moment(leg), leg->u, orbit->inputs, motion);
    if (has_run_away(orbit, leg)) return BF_ENDLESS_GROWTH;
    if (!bf_all_finite(motion, n)) return BF_NOT_FINITE;
    if (bf_flood_cross(orbit, leg, hop)) return BF_NO_REASON;

    double *jacobian = bf_linear_borrow(orbit->linear);
    bf_field_motion_jacobian(orbit->field, bf_course_moment(leg), leg->u, orbit->inputs, jacobian);
    const double fastest = bf_fastest_rate(n, jacobian);
    bf_linear_return(orbit->linear, jacobian);
    leg->h = bf_min(bf_max(hop, restart_step * orbit->horizon.timescale), leg->h_max);
    if (fastest * hop < smooth_change) {
        hop_over(orbit, leg, extinction, hop);
        return BF_NO_REASON;
    }
    if (fastest * orbit->horizon.timescale < ordinary_speed_up) return BF_BEYOND_CLOCK;
    if (is_blowing_up(orbit, leg, motion, hop)) return BF_BLOW_UP;
    return finish_off_species(orbit, leg, extinction, motion, hop) ? BF_NO_REASON : BF_SINGULAR;
}
