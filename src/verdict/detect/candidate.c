#include "verdict/detect/candidate.h"

#include "equilibria/invasion.h"
#include "linear/spectrum.h"
#include "verdict/detect/describe.h"

/* From a good guess Newton's method needs a few steps, and after one this small only round-off is left. */
enum { MOST_ITERATIONS = 20 };
static const double converged = 1e-9;

void *bf_candidate_create(const bf_orbit *orbit, bf_arena *arena)
{
    bf_candidate *c = BF_TAKE(arena, bf_candidate, 1);
    bf_newton *s = &c->newton;
    c->orbit = orbit;
    c->roles = BF_TAKE(arena, bf_role, orbit->n);
    *s = (bf_newton){.field = orbit->field,
                     .parameters = orbit->inputs,
                     .linear = orbit->linear,
                     .totals = &orbit->totals,
                     .free = BF_TAKE(arena, int, orbit->n)};
    BF_SHARE(arena, orbit->n, &s->x, &s->rate, &s->dxdt, &c->scale, &c->orbit_rate);
    s->scale = c->scale;
    return c;
}

static void start_at_orbit(bf_candidate *c)
{
    const bf_orbit *orbit = c->orbit;
    bf_newton *s = &c->newton;
    s->t = orbit->leg.t;
    bf_field_state(orbit->field, orbit->leg.u, s->x);
    bf_newton_evaluate(s);
    s->count = 0;
    for (int i = 0; i < orbit->n; i++) {
        const bool species = i < orbit->field->species;
        c->orbit_rate[i] = s->rate[i];
        c->scale[i] = bf_candidate_scale(orbit, i, s->x[i]);
        c->roles[i] = bf_orbit_is_absent(orbit, i, s->rate[i])    ? BF_ABSENT
                      : species && s->x[i] < bf_vanishing_density ? BF_LOST
                                                                  : BF_KEPT;
        if (c->roles[i] == BF_KEPT) s->free[s->count++] = i;
    }
}

bf_finding bf_candidate_examine(bf_candidate *c, bf_candidate_test *test, bf_outcome *outcome)
{
    c->newton.jacobian = bf_linear_borrow(c->newton.linear);
    start_at_orbit(c);
    const bf_finding finding = test(c, outcome);
    bf_linear_return(c->newton.linear, c->newton.jacobian);
    return finding;
}

/* An outflow holds the species at zero now, but at the candidate one that is still dying would flow into it.
 */
static bool would_refill(const bf_candidate *c, int i)
{
    const bf_newton *s = &c->newton;
    if (!bf_field_is_empty(s->field, i, c->orbit->leg.u[i]) || s->dxdt[i] < 0) return false;
    for (int j = 0; j < s->field->species; j++)
        if (c->roles[j] == BF_LOST && s->jacobian[i * s->field->n + j] > 0) return true;
    return false;
}

void bf_candidate_hold_zeros(bf_candidate *c)
{
    bf_newton *s = &c->newton;
    s->count = 0;
    for (int i = 0; i < c->orbit->n; i++) {
        if (c->roles[i] == BF_KEPT)
            s->free[s->count++] = i;
        else
            s->x[i] = 0;
    }
    bf_newton_evaluate(s);
    for (int i = 0; i < s->field->species; i++)
        if (c->roles[i] == BF_ABSENT && would_refill(c, i)) c->roles[i] = BF_LOST;
}

bool bf_candidate_zeros_hold(const bf_candidate *c)
{
    const bf_newton *s = &c->newton;
    for (int i = 0; i < s->field->species; i++) {
        if (c->roles[i] == BF_LOST && s->dxdt[i] != 0) return false;
        if (c->roles[i] == BF_ABSENT && c->orbit->leg.u[i] != -INFINITY && s->dxdt[i] > 0) return false;
    }
    return true;
}

bool bf_candidate_hides_rates(const bf_candidate *c)
{
    const bf_newton *s = &c->newton;
    for (int i = 0; i < s->field->species; i++)
        if (c->roles[i] == BF_LOST)
            return bf_invasion_is_singular(s->linear, s->field, s->t, s->parameters, s->x);
    return false;
}

static void describe_states(const bf_candidate *c, bf_outcome *o)
{
    const bf_newton *s = &c->newton;
    const int n = c->orbit->n;
    bool at_zero[n], lost[n];
    bf_group_memo memos[n];
    memset(memos, 0, sizeof memos);
    for (int i = 0; i < n; i++) {
        at_zero[i] = c->roles[i] != BF_KEPT;
        lost[i] = c->roles[i] == BF_LOST;
    }
    for (int i = 0; i < n; i++) {
        if (at_zero[i]) {
            const bool *sources = lost[i] ? lost : at_zero;
            double *growth = bf_group_recall(memos, n, s->jacobian, sources, i);
            if (isnan(*growth)) *growth = bf_invasion_eigenvalue(s->linear, n, s->jacobian, sources, i);
            bf_describe_zero(o, i, s->dxdt[i] < 0 ? -INFINITY : *growth);
            if (!lost[i])
                o->growth[i] = bf_invasion_limit(s->field, s->t, s->parameters, s->x, i, o->growth[i]);
        } else {
            const double u = bf_field_u(s->field, i, o->point[i] = s->x[i]);
            bf_describe_kept(o, s->field, i, (bf_state_summary){u, u, s->x[i], 0});
            o->min[i] = o->max[i] = o->mean[i];
        }
    }
}

bf_stability bf_stability_of(int count, const double *real, const double *imag)
{
    bf_stability s = {count ? real[0] : -INFINITY, 0, 1, INFINITY};
    for (int k = 0; k < count; k++) {
        const double modulus = imag[k] == 0 ? fabs(real[k]) : hypot(real[k], imag[k]);
        s.fastest = bf_max(s.fastest, modulus);
        if (imag[k] == 0) continue;
        s.damping = bf_min(s.damping, -real[k] / modulus);
        s.slowest_turn = bf_min(s.slowest_turn, modulus);
    }
    return s;
}

bf_stability bf_candidate_describe(const bf_candidate *c, bf_outcome *o)
{
    const bf_newton *s = &c->newton;
    const int n = c->orbit->n;
    bf_outcome_clear(o, n);
    describe_states(c, o);
    o->neutral = bf_orbit_has_continuum(c->orbit, c->roles);

    /* A species that an outflow holds at zero has no eigenvalue. */
    bool finite = true;
    int present[n], count = 0;
    for (int i = 0; i < n; i++) {
        finite = finite && !(c->roles[i] != BF_KEPT && s->dxdt[i] < 0);
        if (c->roles[i] != BF_ABSENT) present[count++] = i;
    }
    finite = finite && bf_linear_spectrum(s->linear, n, s->jacobian, o->eigenvalue_real, o->eigenvalue_imag);
    double real[n], imag[n];
    if (count < n)
        bf_linear_part_spectrum(s->linear, (bf_matrix_part){n, s->jacobian, count, present}, real, imag);
    const bf_stability stability = count < n ? bf_stability_of(count, real, imag)
                                             : bf_stability_of(n, o->eigenvalue_real, o->eigenvalue_imag);
    if (count < n && !finite) {
        bf_copy(o->eigenvalue_real, real, count);
        bf_copy(o->eigenvalue_imag, imag, count);
    }
    if (!isnan(o->eigenvalue_real[0]))
        bf_confinement_undo(s->confinement, finite ? n : count, o->eigenvalue_real, o->eigenvalue_imag);
    return stability;
}

bool bf_candidate_solve_near(bf_candidate *c, const double *x, const bf_role *roles, bf_outcome *outcome,
                             bf_stability *stability)
{
    bf_newton *s = &c->newton;
    const int n = c->orbit->n;
    double step[n], size = INFINITY;
    s->jacobian = bf_linear_borrow(s->linear);
    start_at_orbit(c);
    memcpy(c->roles, roles, (size_t)n * sizeof *roles);
    bf_copy(s->x, x, n);
    bf_copy(c->scale, x, s->field->species);
    bf_candidate_hold_zeros(c);
    for (int k = 0; k < MOST_ITERATIONS && size > converged && bf_newton_step(s, 0, step); k++)
        size = bf_newton_move(s, step);
    bool found = size <= converged;
    for (int i = 0; i < s->field->species; i++)
        found = found && (roles[i] != BF_KEPT || s->x[i] > converged * x[i]);
    if (found) *stability = bf_candidate_describe(c, outcome);
    bf_linear_return(s->linear, s->jacobian);
    return found;
}

bool bf_stability_is_neutral(const bf_candidate *c, bf_stability stability)
{
    return c->newton.count > 0 && stability.lead >= -bf_zero_rate * stability.fastest;
}
