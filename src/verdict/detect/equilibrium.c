/* Two kinds of evidence for an equilibrium: capture by a stable one, which comes early, and an orbit
 * that has come to rest, which also covers conserved totals and singular points. */
#include "verdict/member.h"

#include "equilibria/invasion.h"
#include "equilibria/newton.h"
#include "linear/matrix.h"
#include "linear/spectrum.h"

/* The farthest that an orbit may be from an equilibrium that is to catch it, relative to the state. */
static const double reach = 0.03;
/* Rates below this share of the fastest are zero within round-off. */
static const double zero_rate = 1e-11;

/* Of the states that are not absent. */
typedef struct {
    double lead, fastest; /* the greatest real part; the greatest modulus */
    double damping;       /* the least -Re/modulus of a complex eigenvalue */
    double slowest_turn;  /* the least modulus of one */
} spectrum_summary;

static spectrum_summary summarise(int count, const double *real, const double *imag)
{
    spectrum_summary s = {count ? real[0] : -INFINITY, 0, 1, INFINITY};
    for (int k = 0; k < count; k++) {
        const double modulus = imag[k] == 0 ? fabs(real[k]) : hypot(real[k], imag[k]);
        s.fastest = bf_max(s.fastest, modulus);
        if (imag[k] == 0) continue;
        s.damping = bf_min(s.damping, -real[k] / modulus);
        s.slowest_turn = bf_min(s.slowest_turn, modulus);
    }
    return s;
}

static spectrum_summary describe(bf_member *m, const bf_newton *s)
{
    const int n = m->n;
    bf_outcome *o = &m->outcome;
    bf_outcome_clear(o, n);
    bool rare[n], fading[n];
    int present[n], count = 0;
    for (int i = 0; i < n; i++) {
        rare[i] = m->roles[i] != BF_KEPT;
        fading[i] = m->roles[i] == BF_LOST;
        if (m->roles[i] != BF_ABSENT) present[count++] = i;
    }
    for (int i = 0; i < n; i++) {
        const double u = bf_field_u(m->field, i, o->point[i] = s->x[i]);
        if (rare[i]) {
            bf_member_describe_zero(m, i,
                                    s->dxdt[i] < 0 ? -INFINITY
                                                   : bf_invasion_eigenvalue(m->linear, n, s->jacobian,
                                                                            fading[i] ? fading : rare, i));
            if (!fading[i]) o->growth[i] = bf_invasion_limit(m->field, m->inputs, s->x, i, o->growth[i]);
        } else {
            bf_member_describe(m, i, u, u, s->x[i], 0);
            o->min[i] = o->max[i] = o->mean[i];
        }
    }
    /* A species that an outflow holds at zero has no eigenvalue. */
    bool finite = true;
    for (int i = 0; i < n; i++) finite = finite && !(rare[i] && s->dxdt[i] < 0);
    finite = finite && bf_linear_spectrum(m->linear, n, s->jacobian, o->eigenvalue_real, o->eigenvalue_imag);
    if (count == n) return summarise(n, o->eigenvalue_real, o->eigenvalue_imag);

    double part[n * n], real[n], imag[n];
    bf_submatrix(n, s->jacobian, count, present, part);
    bf_linear_spectrum(m->linear, count, part, real, imag);
    if (!finite) {
        bf_copy(o->eigenvalue_real, real, count);
        bf_copy(o->eigenvalue_imag, imag, count);
    }
    return summarise(count, real, imag);
}

/* Evaluates at the orbit, and frees every state that is present. */
static void start_at_orbit(bf_member *m, bf_newton *s, double *scale)
{
    bf_field_state(m->field, m->orbit.u, s->x);
    bf_newton_evaluate(s);
    for (int i = 0; i < m->n; i++) {
        const bool species = i < m->field->species;
        scale[i] = species ? s->x[i] : m->field->kinds[i] == BF_ANGLE ? 1 : bf_max(m->peak[i], BF_TINY);
        m->roles[i] = bf_member_is_absent(m, i, s->rate[i]) ? BF_ABSENT
                      : species && s->x[i] < 1e-200         ? BF_LOST
                                                            : BF_KEPT;
        if (m->roles[i] == BF_KEPT) s->free[s->count++] = i;
    }
}

static void hold_lost_at_zero(const bf_member *m, bf_newton *s)
{
    s->count = 0;
    for (int i = 0; i < m->n; i++) {
        if (m->roles[i] == BF_KEPT)
            s->free[s->count++] = i;
        else
            s->x[i] = 0;
    }
    bf_newton_evaluate(s);
}

/* Nothing may flow into a species that is to stay at zero, unless it has been removed. */
static bool zeros_hold(const bf_member *m, const bf_newton *s)
{
    for (int i = 0; i < m->field->species; i++) {
        if (m->roles[i] == BF_LOST && s->dxdt[i] != 0) return false;
        if (m->roles[i] == BF_ABSENT && m->orbit.u[i] != -INFINITY && s->dxdt[i] > 0) return false;
    }
    return true;
}

/* Newton's first step must take each species either nearly to zero or nearly nowhere. */
static bool first_step(bf_member *m, bf_newton *s, double *distance)
{
    double step[m->n];
    if (!bf_newton_step(s, 0, step)) return false;
    *distance = 0;
    for (int a = 0; a < s->count; a++) {
        const int i = s->free[a];
        if (i < m->field->species && fabs(step[a] + 1) < 0.1)
            m->roles[i] = BF_LOST;
        else
            *distance = bf_max(*distance, fabs(step[a]));
    }
    for (int i = 0; i < m->field->species; i++)
        if (m->roles[i] == BF_LOST && m->field->kinds[i] == BF_LOGGED && !(s->rate[i] < 0)) return false;
    if (*distance > reach) return false;
    for (int a = 0; a < s->count; a++) s->x[s->free[a]] += step[a] * s->scale[s->free[a]];
    hold_lost_at_zero(m, s);
    return true;
}

/* `miss` is how far the first step fell short: the measure of nonlinearity. */
static bool converge(bf_newton *s, double distance, double *miss)
{
    double step[s->field->n];
    *miss = 0;
    for (int iteration = 0; iteration < 8; iteration++) {
        if (!bf_newton_step(s, 0, step)) return false;
        const double size = bf_newton_move(s, step);
        *miss += size;
        if (*miss > 0.1 * distance + 1e-8) return false;
        if (size < 1e-8) return true;
    }
    return false;
}

/* At a singular point the Jacobian does not say whether a species falls on; only its orbit does. */
static bool hides_rates(const bf_member *m, const bf_newton *s)
{
    for (int i = 0; i < m->field->species; i++)
        if (m->roles[i] == BF_LOST) return bf_invasion_is_singular(m->linear, m->field, m->inputs, s->x);
    return false;
}

bool bf_try_equilibrium(bf_member *m)
{
    const int n = m->n;
    double x[n], rate[n], dxdt[n], jacobian[n * n], scale[n], rate_now[n], distance, miss, speed = 0;
    int free[n];
    bf_newton s = {m->field, m->inputs, m->linear, x, rate, dxdt, jacobian, scale, free, 0};
    start_at_orbit(m, &s, scale);
    bf_copy(rate_now, rate, n);
    if (!first_step(m, &s, &distance) || !converge(&s, distance, &miss) || !zeros_hold(m, &s)) return false;

    for (int i = 0; i < n; i++) {
        const bool logged = m->field->kinds[i] == BF_LOGGED;
        if (m->roles[i] == BF_KEPT) speed = bf_max(speed, fabs(rate_now[i]) / (logged ? 1 : scale[i]));
        /* A dying species must already fall at nearly its final rate. */
        if (m->roles[i] == BF_LOST && logged && !(fabs(rate_now[i] - rate[i]) < -0.25 * rate[i]))
            return false;
    }
    if (hides_rates(m, &s)) return false;
    const spectrum_summary stability = describe(m, &s);
    if (!(stability.lead < -zero_rate * stability.fastest)) return false;

    /* About a focus the amplitude r obeys dr/dt = omega r (-damping + c r^2), and an unstable cycle may
     * lie at r^2 = damping/c. The miss gauges c where it is large. */
    const double amplitude = bf_max(distance, bf_min(speed / stability.slowest_turn, 100 * distance));
    const double nonlinearity = bf_max(amplitude, miss / (distance + 1e-4));
    if (stability.damping < 1 && nonlinearity * nonlinearity > 0.005 * stability.damping) return false;
    return bf_judge_accept(m, BF_EQUILIBRIUM, amplitude);
}

/* Over the last round each state must have stood still, or be a species far down and still falling. */
static bool sort_resting(bf_member *m, const double *scale)
{
    const bf_leg *orbit = &m->orbit;
    const double still = bf_max(1e-6, 100 * orbit->rtol);
    for (int i = 0; i < m->n; i++) {
        if (m->roles[i] == BF_ABSENT) continue;
        const bool species = i < m->field->species;
        if (species && bf_member_level(m, i, orbit->u[i]) < m->peak[i] - 20 &&
            (scale[i] == 0 || bf_member_change(m, i, orbit->u[i], m->round.u[i]) < -100 * still))
            m->roles[i] = BF_LOST;
        const double spread = species ? bf_member_spread(m, i, orbit->low[i], orbit->high[i])
                                      : (orbit->high[i] - orbit->low[i]) / scale[i];
        if (m->roles[i] == BF_KEPT && !(spread < still)) return false;
    }
    return true;
}

/* A slow drift is not rest: once the fast modes are polished away, only round-off may remain. */
static bool settle(const bf_member *m, bf_newton *s)
{
    const int n = m->n;
    double part[n * n], step[n], moved = 0;
    bf_submatrix(n, s->jacobian, s->count, s->free, part);
    const double fastest = bf_fastest_rate(s->count, part);
    const double shift = bf_max(1 / (m->orbit.t - m->round.t), 1e-6 * fastest);
    for (int iteration = 0; iteration < 20 && moved < 1e3 * bf_max(m->orbit.rtol, 1e-8); iteration++) {
        double residual = 0;
        for (int a = 0; a < s->count; a++)
            residual = bf_max(residual, fabs(s->dxdt[s->free[a]]) / s->scale[s->free[a]]);
        /* Where large terms cancel, round-off stops the iteration a little higher. */
        if (residual <= (iteration < 10 ? 1e-14 : 3e-13) * fastest) return true;
        if (!bf_newton_step(s, shift, step)) return false;
        moved += bf_newton_move(s, step);
    }
    return false;
}

/* With a term like x/(x + y) the rates depend on how the species approach zero. The orbit's own rates
 * are final if they are steady, and no ratio of dying species is still on its way to 1. */
static bool collapses_steadily(const bf_member *m, const double *rate)
{
    const bf_leg *orbit = &m->orbit;
    for (int i = 0; i < m->field->species; i++) {
        if (m->roles[i] != BF_LOST) continue;
        const double mean = bf_member_change(m, i, orbit->u[i], m->round.u[i]) / (orbit->t - m->round.t);
        if (!(fabs(rate[i] - mean) < -0.01 * mean)) return false;
        for (int j = 0; j < i; j++) {
            const double gap = bf_member_level(m, i, orbit->u[i]) - bf_member_level(m, j, orbit->u[j]),
                         parting = rate[i] - rate[j];
            if (m->roles[j] == BF_LOST && fabs(parting) > -1e-5 * rate[i] &&
                !(fabs(gap) > 20 && gap * parting > 0))
                return false;
        }
    }
    return true;
}

static bool accept_collapse(bf_member *m, bf_newton *s, const double *rate_now)
{
    const int n = m->n;
    if (!m->field->model->has_ratios || !collapses_steadily(m, rate_now)) return false;
    for (int i = 0; i < m->field->species; i++) {
        if (m->roles[i] != BF_LOST) continue;
        for (int j = 0; j < n; j++) s->jacobian[i * n + j] = s->jacobian[j * n + i] = 0;
        s->jacobian[i * n + i] = rate_now[i];
    }
    const spectrum_summary stability = describe(m, s);
    return stability.lead <= zero_rate * stability.fastest && bf_judge_accept(m, BF_EQUILIBRIUM, 0);
}

bool bf_try_rest(bf_member *m)
{
    const int n = m->n;
    for (int i = 0; i < n; i++) {
        /* A quick look first: most orbits have a common state that still moves. */
        const bool common = m->field->kinds[i] == BF_LOGGED && m->orbit.u[i] > m->peak[i] - 20;
        if (common && m->orbit.high[i] - m->orbit.low[i] > 1e-6 + 100 * m->orbit.rtol) return false;
    }
    double x[n], rate[n], dxdt[n], jacobian[n * n], scale[n], rate_now[n];
    int free[n];
    bf_newton s = {m->field, m->inputs, m->linear, x, rate, dxdt, jacobian, scale, free, 0};
    start_at_orbit(m, &s, scale);
    for (int i = 0; i < n; i++) rate_now[i] = m->field->kinds[i] == BF_INFLOW ? rate[i] / x[i] : rate[i];
    if (!sort_resting(m, scale)) return false;
    hold_lost_at_zero(m, &s);
    if (!settle(m, &s) || !zeros_hold(m, &s)) return false;
    if (accept_collapse(m, &s, rate_now)) return true;
    if (hides_rates(m, &s)) return false;

    bf_newton_evaluate(&s);
    const spectrum_summary stability = describe(m, &s);
    if (stability.lead > zero_rate * stability.fastest) m->doubt = BF_ON_SADDLE;
    if (!(stability.lead <= zero_rate * stability.fastest)) return false;
    m->outcome.neutral = s.count > 0 && stability.lead >= -zero_rate * stability.fastest;
    return bf_judge_accept(m, BF_EQUILIBRIUM, 0);
}
