#include "verdict/orbit/stiffness.h"

#include "integrate/scheme.h"
#include "linear/spectrum.h"

/* A shorter round says too little about its steps to be worth a spectrum. */
enum { LEAST_STEPS = 90 };
/* Implicit steps end after so many rounds in which they did not pay; one may be only the jump of a cycle. */
enum { CALM_ROUNDS = 3 };
/* A generous guess at the implicit steps that one e-folding of a state takes. */
static const double steps_an_e_folding = 80;
/* The longest explicit step that is surely stable, in units of the fastest mode's time. */
static const double stable_step = 2;

/* An orbit may be stiff for only a part of each loop. Implicit steps get a trial if a loop takes so many
 * explicit ones, and the present one is this near their limit of 6. */
static const double long_loop = 500, limited_step = 3;
/* The trial lasts while it gains, unless so many rounds in a row end where nothing is stiff. */
enum { CALM_TRIAL_ROUNDS = 12 };
/* The next one waits until the orbit's steps have grown by this factor, which bounds what trials can waste.
 */
static const double trial_spacing = 2;

/* A mode rings if it turns by this many radians while it decays by one e-folding. */
static const double ringing_quality = 3;
/* Steps of more radians than this are held back by the ringing, which implicit ones would damp away. */
static const double ringing_step = 0.3;
/* An orbit is all but at rest if over so many steps each moves it by under `resting_pace` times their number,
 * which counts up to the last. */
static const double resting_steps = 256, resting_pace = 5e-8, most_resting_steps = 4096;

/* A mode that grows at less than this share of the fastest rate may be the Jacobian's round-off. */
static const double least_instability = 1e-9;
/* An orbit that stays while a mode should have grown by these e-foldings is being held by the steps. */
static const double overdue_growth = 3;
/* After these e-foldings round-off would have grown, so the orbit does lie on the stable manifold. */
static const double conclusive_growth = 100;
/* In units of the unstable mode's time, a step that is short enough to let it grow. */
static const double resolving_step = 0.5;

void bf_stiffness_start(bf_stiffness *stiffness, bf_orbit *orbit)
{
    *stiffness = (bf_stiffness){.h_max = INFINITY};
    orbit->leg.scheme = BF_DOP853;
}

/* How far the orbit went in this round, in e-foldings. A loop takes some steps however small it is. */
static double travel(const bf_orbit *orbit)
{
    const bf_leg *leg = &orbit->leg;
    const double loops = (double)bf_orbit_loops(orbit);
    double widest = 0;
    for (int i = 0; i < orbit->n; i++) {
        /* The steady fall of a very rare species is no work for any method. */
        if (bf_orbit_is_rare(orbit, i)) continue;
        widest = bf_max(widest, bf_orbit_spread(orbit, i, leg->low[i], leg->high[i]));
    }
    return widest * (1 + 2 * loops) + loops / 2;
}

/* What the Jacobian's modes at the end of the round mean for a step. */
typedef struct {
    double fastest;
    double ringing;          /* the greatest modulus of a lightly damped mode */
    double growth, unstable; /* the greatest real part, and that mode's modulus */
} modes;

static modes find_modes(const bf_orbit *orbit)
{
    const int n = orbit->n;
    double real[n], imag[n], *jacobian = bf_linear_borrow(orbit->linear);
    bf_field_motion_jacobian(orbit->field, bf_course_moment(&orbit->leg), orbit->leg.u, orbit->inputs,
                             jacobian);
    bf_linear_spectrum(orbit->linear, n, jacobian, real, imag);
    modes found = {bf_fastest_rate(n, jacobian), 0, real[0], hypot(real[0], imag[0])};
    bf_linear_return(orbit->linear, jacobian);
    for (int k = 0; k < n; k++)
        if (fabs(imag[k]) > -ringing_quality * real[k]) found.ringing = bf_max(found.ringing, fabs(imag[k]));
    return found;
}

/* A long implicit step damps an unstable mode too, and would hold the orbit on an equilibrium that it should
 * leave. So the steps are kept short for as long as round-off needs to grow. */
static void resolve_instability(bf_stiffness *stiffness, modes found, double duration, bool lingers)
{
    const bool overdue = lingers && found.growth > least_instability * found.fastest &&
                         (stiffness->growth > 0 || found.growth * duration > overdue_growth);
    if (!overdue)
        stiffness->growth = 0;
    else /* the first round only starts the count */
        stiffness->growth += isfinite(stiffness->h_max) ? found.growth * duration : 1;
    stiffness->h_max =
        overdue && stiffness->growth < conclusive_growth ? resolving_step / found.unstable : INFINITY;
}

static bool stays_implicit(bf_stiffness *stiffness, const bf_orbit *orbit, modes found, double h)
{
    const double cost = bf_scheme_cost(BF_RODAS5P, orbit->field);
    const bool gains = stiffness->explicit_pace > 0 && h > cost * stiffness->explicit_pace,
               calm = found.fastest * (gains ? orbit->leg.h : h) < stable_step * cost;
    stiffness->calm_rounds = calm ? stiffness->calm_rounds + 1 : 0;
    if (stiffness->calm_rounds < (gains ? CALM_TRIAL_ROUNDS : CALM_ROUNDS)) return true;
    if (stiffness->explicit_pace > 0 && !gains) stiffness->next_trial = trial_spacing * orbit->steps;
    return false;
}

static bool rings(modes found, double h, double way, double steps)
{
    /* A focus may be about to lose its stability, so it is passed over only when all but at rest. */
    const bool at_rest =
        steps >= resting_steps && way / steps < resting_pace * bf_min(steps, most_resting_steps);
    return found.ringing * h > ringing_step && !at_rest;
}

/* An explicit method is held back by stability when its steps are as long as the fastest rate allows. An
 * implicit one pays if the orbit then moves little, and for as long as its steps are longer still. */
void bf_stiffness_review(bf_stiffness *stiffness, bf_orbit *orbit)
{
    bool stiff = bf_schemes[orbit->leg.scheme].implicit;
    const double steps = bf_max(orbit->round.steps, 1), duration = bf_orbit_duration(orbit),
                 h = duration / steps;
    if (!stiff && steps < LEAST_STEPS) return;
    const double way = travel(orbit), cost = bf_scheme_cost(BF_RODAS5P, orbit->field);
    const bool moves_little = way * steps_an_e_folding * cost <= steps,
               may_try = steps > long_loop * cost * (double)(bf_orbit_loops(orbit) + 1) &&
                         orbit->steps >= stiffness->next_trial;
    if (!stiff && !moves_little && !may_try) return;

    const modes found = find_modes(orbit);
    if (stiff) {
        stiff = stays_implicit(stiffness, orbit, found, h);
    } else {
        stiffness->calm_rounds = 0;
        stiffness->explicit_pace = moves_little ? 0 : h;
        stiff = moves_little
                    ? found.fastest * h > 1 && !rings(found, h, way, steps)
                    : found.fastest * orbit->leg.h > limited_step && !rings(found, orbit->leg.h, way, steps);
    }
    resolve_instability(stiffness, found, duration, way < 1);
    if (!stiff) stiffness->h_max = INFINITY;
    orbit->leg.scheme = stiff ? BF_RODAS5P : BF_DOP853;
}
