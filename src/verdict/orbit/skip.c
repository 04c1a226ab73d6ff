#include "verdict/orbit/skip.h"

/* A round of whole turns shrinks the distance from the cycle by this factor at least, so that the change over
 * it bounds what is left; and it has at least so many. */
static const double round_contraction = 0.5, least_turns = 4;
/* A dying species below this level is so near underflow that its rate cannot be read. */
static const double unreadable_level = -600;

bool bf_skip_is_possible(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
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

static void add_to_logarithm(bf_orbit *orbit, int i, double change)
{
    double *u = orbit->leg.u;
    u[i] = orbit->field->coordinates[i] == BF_LOGGED ? u[i] + change : u[i] * exp(change);
}

void bf_skip_to_end(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
{
    bf_leg *leg = &orbit->leg;
    for (int i = 0; i < orbit->n; i++) {
        const double fall = attractor->growth[i] * (orbit->horizon.t_max - leg->t);
        if (roles[i] == BF_KEPT) leg->u[i] = bf_field_u(orbit->field, i, attractor->point[i]);
        if (roles[i] == BF_LOST) add_to_logarithm(orbit, i, fall);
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

double bf_skip_round_end(const bf_orbit *orbit, const bf_outcome *attractor)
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

static bool is_steady(const bf_orbit *orbit, const bf_outcome *attractor, bf_role role, int i)
{
    const bf_leg *leg = &orbit->leg;
    const double change = bf_orbit_change(orbit, i, leg->u[i], orbit->round.u[i]),
                 expected = attractor->growth[i] * bf_orbit_duration(orbit);
    if (role != BF_LOST || change == 0) return fabs(change) < bf_usual_noise * leg->rtol;
    /* Its fall through a threshold must have been seen, since a pulse decides the moment. */
    return !(leg->u[i] >= leg->fall[i] && leg->fall[i] > -INFINITY) && bf_orbit_is_rare(orbit, i) &&
           fabs(change - expected) < bf_clear_of_noise * leg->rtol * -expected;
}

void bf_skip_turns(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
{
    bf_leg *leg = &orbit->leg;
    const double turn = turn_of(orbit, attractor), forcing = orbit->horizon.forcing,
                 duration = bf_orbit_duration(orbit);
    /* A shorter round only led up to a whole period. */
    if (!turn || leg->t != bf_skip_round_end(orbit, attractor) || duration < 2 * forcing) return;
    for (int i = 0; i < orbit->n; i++)
        if (!is_steady(orbit, attractor, roles[i], i)) return;
    const double periods = turn * floor((orbit->horizon.t_max - leg->t) / (turn * forcing));
    for (int i = 0; i < orbit->field->species; i++) {
        const double fall =
            bf_orbit_change(orbit, i, leg->u[i], orbit->round.u[i]) * periods * forcing / duration;
        if (roles[i] == BF_LOST) add_to_logarithm(orbit, i, fall);
    }
    bf_course_place(leg, &orbit->agenda, round((leg->t - orbit->agenda.origin) / forcing) + periods);
    leg->t = bf_min(leg->t, orbit->horizon.t_max);
}
