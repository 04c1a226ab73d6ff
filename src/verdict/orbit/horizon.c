#include "verdict/orbit/horizon.h"

/* In timescales: */
static const double default_t_max = 1e18;  /* only a resting or steadily growing orbit gets so far */
static const double aperiodic_t_max = 100; /* no verdict can come, so this only shows the start */
static const double first_step = 0.1;      /* short enough to be accepted */
static const double shortest_step = 1e-14; /* near round-off; a failure at this length is a stall */

static const double longest_wait = 1e12; /* for the origin; after a later one the clock is too coarse */

/* The least steps in a period, for what a piece does not resolve: a function of both t and the state. */
static const double steps_a_period = 6, steps_a_period_with_jumps = 50;
/* For that purpose, an aperiodic run counts as this many periods. */
static const double aperiodic_periods = 100;
/* A round of whole turns shrinks the distance from the cycle by this factor at least, so that the change over
 * it bounds what is left; and it has at least so many. */
static const double round_contraction = 0.5, least_turns = 4;
/* A dying species below this level is so near underflow that its rate cannot be read. */
static const double unreadable_level = -600;

/* From rates alone, so that it scales with the unit of time and ignores those of the states. */
static double find_timescale(const bf_orbit *orbit)
{
    const int n = orbit->n;
    double x[n], rate[n], dxdt[n], *jacobian = bf_linear_borrow(orbit->linear);
    double fastest = orbit->horizon.forcing ? 1 / orbit->horizon.forcing : 0;
    bf_field_state(orbit->field, orbit->leg.u, x);
    bf_field_linearise(orbit->field, orbit->leg.t, x, orbit->inputs, rate, dxdt, jacobian);
    for (int k = 0; k < n * n; k++)
        if (!isfinite(jacobian[k])) jacobian[k] = 0;
    fastest = bf_max(fastest, bf_fastest_rate(n, jacobian));
    bf_linear_return(orbit->linear, jacobian);
    for (int i = 0; i < n && !(fastest > 0); i++) fastest = fabs(dxdt[i] / (x[i] == 0 ? 1 : x[i]));
    return fastest > 0 && isfinite(fastest) ? 1 / fastest : 1;
}

static void choose_steps(bf_orbit *orbit)
{
    orbit->horizon.timescale = find_timescale(orbit);
    orbit->leg.h_min = shortest_step * orbit->horizon.timescale;
    orbit->leg.h = first_step * orbit->horizon.timescale;
}

static double longest_step(const bf_orbit *orbit)
{
    const bf_model *model = orbit->field->model;
    const bf_horizon *h = &orbit->horizon;
    const double period = h->forcing ? h->forcing : h->aperiodic ? h->t_max / aperiodic_periods : INFINITY;
    const bool jumps = model->has_jumps && (model->timing.curved || model->timing.unlocated);
    const double by_period = jumps ? period / steps_a_period_with_jumps
                             : model->timing.curved || model->timing.unlocated ? period / steps_a_period
                                                                               : INFINITY;
    return bf_max(bf_min(by_period, orbit->rules->max_step ? orbit->rules->max_step : INFINITY), BF_TINY);
}

void bf_horizon_choose(bf_orbit *orbit, double t_last)
{
    const bf_agenda *agenda = &orbit->agenda;
    bf_horizon *h = &orbit->horizon;
    h->forcing = agenda->period;
    choose_steps(orbit);
    h->aperiodic = agenda->origin > longest_wait * h->timescale;
    if (h->aperiodic) h->forcing = 0;
    h->early = !h->aperiodic && orbit->leg.t < agenda->origin;
    h->t_max = !isnan(t_last)        ? t_last
               : orbit->rules->t_max ? orbit->rules->t_max
                                     : (h->aperiodic ? aperiodic_t_max : default_t_max) * h->timescale;
    h->h_max = longest_step(orbit);
    orbit->section.periods = h->forcing ? llround(agenda->origin / h->forcing) : 0;
}

void bf_horizon_pass_origin(bf_orbit *orbit)
{
    orbit->horizon.early = false;
    choose_steps(orbit);
}

bool bf_horizon_can_skip(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
{
    const bf_leg *leg = &orbit->leg;
    if (attractor->fate != BF_EQUILIBRIUM || orbit->horizon.forcing) return false;
    double motion[orbit->n];
    bf_field_motion(orbit->field, bf_course_moment(leg), leg->u, orbit->inputs, motion);
    for (int i = 0; i < orbit->n; i++) {
        if (roles[i] == BF_KEPT) {
            const double gap =
                bf_orbit_change(orbit, i, leg->u[i], bf_field_u(orbit->field, i, attractor->point[i]));
            if (!(fabs(gap) < bf_usual_noise * leg->rtol)) return false;
        } else if (roles[i] == BF_LOST && bf_orbit_level(orbit, i, leg->u[i]) > unreadable_level) {
            const double rate = motion[i] / bf_orbit_unit(orbit, i, leg->u[i]), growth = attractor->growth[i];
            if (!(fabs(rate - growth) < bf_clear_of_noise * leg->rtol * -growth)) return false;
        }
    }
    return true;
}

void bf_horizon_skip(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
{
    bf_leg *leg = &orbit->leg;
    for (int i = 0; i < orbit->n; i++) {
        const double fall = attractor->growth[i] * (orbit->horizon.t_max - leg->t);
        if (roles[i] == BF_KEPT) leg->u[i] = bf_field_u(orbit->field, i, attractor->point[i]);
        if (roles[i] == BF_LOST)
            leg->u[i] = orbit->field->coordinates[i] == BF_LOGGED ? leg->u[i] + fall : leg->u[i] * exp(fall);
    }
    leg->t = orbit->horizon.t_max;
}

/* Of the cycle, in periods of the forcing; 0 if nothing can be skipped. */
static double turn_of(const bf_orbit *orbit, const bf_outcome *attractor)
{
    const double forcing = orbit->horizon.forcing;
    if (!forcing || attractor->neutral || (attractor->fate != BF_CYCLE && attractor->fate != BF_EQUILIBRIUM))
        return 0;
    return attractor->fate == BF_CYCLE ? round(attractor->period / forcing) : 1;
}

double bf_horizon_turns_end(const bf_orbit *orbit, const bf_outcome *attractor)
{
    const double turn = turn_of(orbit, attractor), forcing = orbit->horizon.forcing;
    const double turns =
        log(round_contraction) / log(hypot(attractor->floquet_real[0], attractor->floquet_imag[0]));
    if (!turn || !(turns >= 0)) return INFINITY;
    const double from = round(orbit->round.t / forcing);
    return (from * forcing == orbit->round.t ? from + turn * ceil(bf_max(turns, least_turns))
                                             : ceil(orbit->round.t / forcing)) *
           forcing;
}

void bf_horizon_skip_turns(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
{
    bf_leg *leg = &orbit->leg;
    const double turn = turn_of(orbit, attractor), forcing = orbit->horizon.forcing,
                 duration = bf_orbit_duration(orbit);
    if (!turn || leg->t != bf_horizon_turns_end(orbit, attractor) || duration < least_turns * forcing / 2)
        return;
    const double periods = turn * floor((orbit->horizon.t_max - leg->t) / (turn * forcing));
    double fall[orbit->n];
    for (int i = 0; i < orbit->n; i++) {
        const double change = bf_orbit_change(orbit, i, leg->u[i], orbit->round.u[i]),
                     expected = attractor->growth[i] * duration;
        fall[i] = roles[i] == BF_LOST ? change / duration * periods * forcing : 0;
        const bool steady =
            roles[i] == BF_LOST
                ? change == 0 || (bf_orbit_is_rare(orbit, i) &&
                                  fabs(change - expected) < bf_clear_of_noise * leg->rtol * -expected)
                : fabs(change) < leg->rtol * bf_usual_noise;
        if (!steady) return;
    }
    for (int i = 0; i < orbit->n; i++)
        leg->u[i] =
            orbit->field->coordinates[i] == BF_LOGGED ? leg->u[i] + fall[i] : leg->u[i] * exp(fall[i]);
    bf_course_place(leg, &orbit->agenda, round((leg->t - orbit->agenda.origin) / forcing) + periods);
    leg->t = bf_min(leg->t, orbit->horizon.t_max);
}
