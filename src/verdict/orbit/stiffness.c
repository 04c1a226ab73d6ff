/* The choice between explicit and implicit steps, made afresh after each round. */
#include "verdict/member.h"

#include "linear/spectrum.h"

enum { LEAST_STEPS = 90, CALM_ROUNDS = 3 };
/* A generous guess at the implicit steps that one e-folding of a state takes. */
static const double steps_an_e_folding = 80;

/* In explicit steps. The Jacobian and its factors dominate in a large system. */
static double implicit_cost(int n)
{
    return 2 + n / 8.0 + n * n / 2000.0;
}

double bf_step_cost(const bf_member *m)
{
    return m->method.stiff ? implicit_cost(m->n) : 1;
}

/* How far the orbit went in this round, in e-foldings. A loop takes some steps however small it is. */
static double travel(const bf_member *m)
{
    const bf_leg *orbit = &m->orbit;
    const double loops = (double)(m->section.total - m->round.marks);
    double widest = 0;
    for (int i = 0; i < m->n; i++) {
        /* The steady fall of a very rare species is no work for any method. */
        if (bf_member_is_rare(m, i)) continue;
        widest = bf_max(widest, bf_member_spread(m, i, orbit->low[i], orbit->high[i]));
    }
    return widest * (1 + 2 * loops) + loops / 2;
}

/* What the Jacobian's modes at the end of the round mean for a step. */
typedef struct {
    double fastest;
    double ringing;          /* the greatest modulus of a lightly damped mode */
    double growth, unstable; /* the greatest real part, and that mode's modulus */
} modes;

static modes find_modes(const bf_member *m)
{
    const int n = m->n;
    double jacobian[n * n], real[n], imag[n];
    bf_field_motion_jacobian(m->field, m->orbit.t, m->orbit.u, m->inputs, jacobian);
    bf_linear_spectrum(m->linear, n, jacobian, real, imag);
    modes found = {bf_fastest_rate(n, jacobian), 0, real[0], hypot(real[0], imag[0])};
    for (int k = 0; k < n; k++)
        if (fabs(imag[k]) > -3 * real[k]) found.ringing = bf_max(found.ringing, fabs(imag[k]));
    return found;
}

/* A long implicit step damps an unstable mode too, and would hold the orbit on an equilibrium that it should
 * leave. So the steps are kept short for as long as round-off needs to grow; after that the orbit does lie on
 * the stable manifold. */
static void resolve_instability(bf_stepping *method, modes found, double duration, bool lingers)
{
    const bool overdue =
        lingers && found.growth > 1e-9 * found.fastest && (method->growth > 0 || found.growth * duration > 3);
    if (!overdue)
        method->growth = 0;
    else /* the first round only starts the count */
        method->growth += isfinite(method->h_max) ? found.growth * duration : 1;
    method->h_max = overdue && method->growth < 100 ? 0.5 / found.unstable : INFINITY;
}

/* An explicit method is held back by stability when its steps are as long as the fastest rate allows. An
 * implicit one pays if the orbit then moves little, and for as long as its steps are longer still. */
void bf_stiffness_review(bf_member *m)
{
    bf_stepping *method = &m->method;
    const double steps = bf_max(m->round.steps, 1), duration = m->orbit.t - m->round.t, h = duration / steps;
    if (!method->stiff && steps < LEAST_STEPS) return;
    const double way = travel(m), cost = implicit_cost(m->n);
    if (!method->stiff && way * steps_an_e_folding * cost > steps) return;

    const modes found = find_modes(m);
    if (method->stiff) {
        method->calm_rounds = found.fastest * h < 2 * cost ? method->calm_rounds + 1 : 0;
        method->stiff = method->calm_rounds < CALM_ROUNDS;
    } else {
        /* A focus may be about to lose its stability, so it is passed over only when all but at rest. */
        const bool at_rest = steps >= 256 && way / steps < 5e-8 * bf_min(steps, 4096);
        const bool rings = found.ringing * h > 0.3 && !at_rest;
        method->calm_rounds = 0;
        method->stiff = found.fastest * h > 1 && !rings;
    }
    resolve_instability(method, found, duration, way < 1);
    if (!method->stiff) method->h_max = INFINITY;
}
