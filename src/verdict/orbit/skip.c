#include "verdict/orbit/skip.h"

/* A round of whole turns shrinks the distance from the cycle by this factor at least, so that the change over
 * it bounds what is left. */
static const double round_contraction = 0.5;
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

void bf_skip_to_end(bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
{
    bf_leg *leg = &orbit->leg;
    for (int i = 0; i < orbit->n; i++) {
        const double fall = attractor->growth[i] * (orbit->horizon.t_max - leg->t);
        if (roles[i] == BF_KEPT) leg->u[i] = bf_field_u(orbit->field, i, attractor->point[i]);
        if (roles[i] == BF_LOST) leg->u[i] = bf_orbit_moved(orbit, i, leg->u[i], fall);
    }
    leg->t = orbit->horizon.t_max;
}

typedef struct {
    double period;   /* of the cycle, or of the forcing about an equilibrium */
    double duration; /* of a round: an even number of those; infinity if nothing can be skipped */
    double decay;    /* of the slowest mode in a round; 0 if that mode turns */
} stride;

static stride stride_of(const bf_orbit *orbit, const bf_outcome *attractor)
{
    const stride none = {.duration = INFINITY};
    const double forcing = orbit->horizon.forcing;
    const bool cycle = attractor->fate == BF_CYCLE;
    if (attractor->neutral || !(cycle || (forcing && attractor->fate == BF_EQUILIBRIUM))) return none;
    /* Without forcing, nothing would be left of the phase after so many turns. */
    if (!forcing && orbit->horizon.t_max * orbit->leg.rtol > attractor->period) return none;
    /* Nor does the first multiplier then count, which is that along the flow. */
    const int k = !forcing;
    const double imag = k < orbit->n ? attractor->floquet_imag[k] : 0,
                 rate = k < orbit->n ? log(hypot(attractor->floquet_real[k], imag)) : -INFINITY;
    if (!(rate < 0)) return none;
    const double turns = 2 * bf_max(ceil(log(round_contraction) / rate / 2), 1),
                 period = !forcing ? attractor->period
                          : cycle  ? forcing * round(attractor->period / forcing)
                                   : forcing;
    return (stride){period, turns * period, imag == 0 ? exp(turns * rate) : 0};
}

/* Under forcing, a round that does not begin at a whole period only leads up to one. */
static bool is_in_step(const bf_orbit *orbit)
{
    const double forcing = orbit->horizon.forcing;
    return !forcing || round(orbit->round.t / forcing) * forcing == orbit->round.t;
}

static double round_end(const bf_orbit *orbit, stride s)
{
    const double forcing = orbit->horizon.forcing, end = orbit->round.t + s.duration;
    if (!forcing || isinf(end)) return end;
    return (is_in_step(orbit) ? round(end / forcing) : ceil(orbit->round.t / forcing)) * forcing;
}

double bf_skip_round_end(const bf_orbit *orbit, const bf_outcome *attractor)
{
    return round_end(orbit, stride_of(orbit, attractor));
}

/* Where one dying species flows into another, or the equations hold their ratio, the slower one will change
 * the rates when it has caught up. */
static bool may_overtake(const bf_orbit *orbit, const bf_role *roles, const double *lasting)
{
    bool coupled = orbit->field->model->has_ratios;
    double fastest = INFINITY, slowest = -INFINITY;
    for (int i = 0; i < orbit->field->species; i++) {
        if (roles[i] != BF_LOST || lasting[i] == 0) continue;
        coupled |= orbit->field->kinds[i] == BF_INFLOW;
        fastest = bf_min(fastest, lasting[i]), slowest = bf_max(slowest, lasting[i]);
    }
    return coupled && slowest - fastest > bf_clear_of_noise * orbit->leg.rtol * -fastest;
}

/* `lasting` is the change in a round that is left when the modes have decayed. */
static bool is_steady(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles,
                      const double *lasting)
{
    const bf_leg *leg = &orbit->leg;
    /* Without forcing the errors of phase add up. */
    const double noise = orbit->horizon.forcing ? bf_usual_noise : bf_worst_noise;
    for (int i = 0; i < orbit->n; i++) {
        const bool falls = roles[i] == BF_LOST && lasting[i] != 0;
        const double expected = falls ? attractor->growth[i] * bf_orbit_duration(orbit) : 0;
        if (!(fabs(lasting[i] - expected) < leg->rtol * (falls ? bf_clear_of_noise * -expected : noise)))
            return false;
        /* A fall through a threshold must have been seen, since the cycle's phase decides the moment. */
        if (falls && leg->u[i] >= leg->fall[i] && leg->fall[i] > -INFINITY) return false;
    }
    return !may_overtake(orbit, roles, lasting);
}

static void skip_ahead(bf_orbit *orbit, stride s, const bf_role *roles, const double *change,
                       const double *lasting)
{
    bf_leg *leg = &orbit->leg;
    const double forcing = orbit->horizon.forcing,
                 time = s.period * floor((orbit->horizon.t_max - leg->t) / s.period),
                 rounds = time / s.duration, to_come = s.decay * (1 - pow(s.decay, rounds)) / (1 - s.decay);
    for (int i = 0; i < orbit->n; i++)
        leg->u[i] = bf_orbit_moved(orbit, i, leg->u[i],
                                   to_come * (change[i] - lasting[i]) +
                                       (roles[i] == BF_LOST ? rounds * lasting[i] : 0));
    if (forcing)
        bf_course_place(leg, &orbit->agenda, round((leg->t + time - orbit->agenda.origin) / forcing));
    else
        leg->t += time;
    leg->t = bf_min(leg->t, orbit->horizon.t_max);
}

void bf_skip_turns(bf_skip *skip, bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
{
    const stride s = stride_of(orbit, attractor);
    const bool followed = skip->follows;
    skip->follows = orbit->leg.t == round_end(orbit, s) && is_in_step(orbit);
    if (!skip->follows) return;
    double lasting[orbit->n], *change = skip->change;
    for (int i = 0; i < orbit->n; i++) {
        const double before = change[i];
        change[i] = bf_orbit_change(orbit, i, orbit->leg.u[i], orbit->round.u[i]);
        lasting[i] = followed ? (change[i] - s.decay * before) / (1 - s.decay) : NAN;
    }
    if (is_steady(orbit, attractor, roles, lasting))
        skip_ahead(orbit, s, roles, change, lasting);
    else if (is_steady(orbit, attractor, roles, change))
        skip_ahead(orbit, s, roles, change, change);
}
