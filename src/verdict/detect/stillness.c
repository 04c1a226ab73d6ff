#include "verdict/detect/stillness.h"

#include "linear/matrix.h"

/* A rare species is still falling if a round lowers it by this many times the range that counts as still. */
static const double clear_fall = 100;
/* Polishing shifts the Jacobian by at least this share of its fastest rate, to keep it well conditioned. */
static const double least_shift = 1e-6;
/* It may move the point by this many times the tolerance, or this least one; more is a slow approach. */
static const double most_polish = 1e3, least_polish_rtol = 1e-8;
/* The residual that is round-off, as a share of the fastest rate; and where large terms cancel. */
static const double round_off = 1e-14, round_off_with_cancelling = 3e-13;
/* The second is allowed only once the first has had iterations enough to be met. */
enum { STRICT_ITERATIONS = 10, MOST_ITERATIONS = 20 };

bool bf_stillness_is_possible(const bf_orbit *orbit)
{
    const bf_leg *leg = &orbit->leg;
    if (orbit->horizon.forcing) return false;
    for (int i = 0; i < orbit->n; i++) {
        const bool common =
            orbit->field->coordinates[i] == BF_LOGGED && leg->u[i] > orbit->peaks.size[i] - bf_rare_depth;
        if (common && leg->high[i] - leg->low[i] > bf_least_motion + bf_worst_noise * leg->rtol) return false;
    }
    return true;
}

/* Over the last round each state must have stood still, or be a species far down and still falling. */
static bool assign_roles(bf_candidate *c)
{
    const bf_orbit *orbit = c->orbit;
    const bf_leg *leg = &orbit->leg;
    const double still = bf_max(bf_least_motion, bf_worst_noise * leg->rtol);
    for (int i = 0; i < orbit->n; i++) {
        if (c->roles[i] == BF_ABSENT) continue;
        const bool species = i < orbit->field->species;
        if (species && bf_orbit_level(orbit, i, leg->u[i]) < orbit->peaks.size[i] - bf_rare_depth &&
            (c->scale[i] == 0 ||
             bf_orbit_change(orbit, i, leg->u[i], orbit->round.u[i]) < -clear_fall * still))
            c->roles[i] = BF_LOST;
        const double spread = species ? bf_orbit_spread(orbit, i, leg->low[i], leg->high[i])
                                      : (leg->high[i] - leg->low[i]) / c->scale[i];
        if (c->roles[i] == BF_KEPT && !(spread < still)) return false;
    }
    return true;
}

static double fastest_free_rate(const bf_newton *s)
{
    double *part = bf_linear_borrow(s->linear);
    bf_submatrix(s->field->n, s->jacobian, s->count, s->free, part);
    const double fastest = bf_fastest_rate(s->count, part);
    bf_linear_return(s->linear, part);
    return fastest;
}

/* Slow motion is not rest: once the fast modes are polished away, only round-off may remain. */
static bool polish(const bf_orbit *orbit, bf_newton *s)
{
    const double fastest = fastest_free_rate(s),
                 shift = bf_max(1 / bf_orbit_duration(orbit), least_shift * fastest);
    const double most = most_polish * bf_max(orbit->leg.rtol, least_polish_rtol);
    double step[orbit->n], moved = 0;
    for (int iteration = 0; iteration < MOST_ITERATIONS && moved < most; iteration++) {
        double residual = 0;
        for (int a = 0; a < s->count; a++)
            residual = bf_max(residual, fabs(s->dxdt[s->free[a]]) / s->scale[s->free[a]]);
        if (residual <= (iteration < STRICT_ITERATIONS ? round_off : round_off_with_cancelling) * fastest)
            return true;
        if (!bf_newton_step(s, shift, step)) return false;
        moved += bf_newton_move(s, step);
    }
    return false;
}

bool bf_stillness_settle(bf_candidate *c)
{
    if (!assign_roles(c)) return false;
    bf_candidate_hold_zeros(c);
    return polish(c->orbit, &c->newton) && bf_candidate_zeros_hold(c);
}
