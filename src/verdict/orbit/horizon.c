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
    const double steps = model->has_jumps ? steps_a_period_with_jumps : steps_a_period;
    const double by_period = model->timing.curved || model->timing.unlocated ? period / steps : INFINITY;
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
