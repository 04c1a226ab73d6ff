#include "verdict/detect/trap.h"

#include "verdict/detect/capture.h"

/* The Jacobian at the orbit may differ by this share from the trap's, so that no saddle lies between them. */
static const double most_bending = 0.5;

static bool can_trap(const bf_field *field, const bf_outcome *found, bf_stability stability)
{
    bool can = found->fate == BF_EQUILIBRIUM && !found->neutral && bf_attracts(stability);
    for (int i = 0; can && i < field->n; i++)
        can = isfinite(found->eigenvalue_real[i]) &&
              (found->persists[i] != 0 || (field->kinds[i] == BF_LOGGED && found->final_state[i] > 0));
    return can;
}

static bool find_response(bf_trap *trap, const bf_field *field, const double *parameters, bf_linear *linear)
{
    const int n = field->n;
    double rate[n], column[n], *slopes = bf_linear_borrow(linear);
    bf_field_linearise(field, 0, trap->attractor.point, parameters, rate, column, slopes);
    bf_linear_factor(linear, n, slopes);
    bf_field_slopes(field, 0, trap->attractor.point, parameters, rate, slopes);
    bool regular = true;
    for (int j = 0; regular && j < n; j++) {
        for (int i = 0; i < n; i++) column[i] = i == j;
        regular = bf_linear_solve(linear, column);
        for (int i = 0; i < n; i++)
            trap->response[i * n + j] =
                trap->roles[i] == BF_KEPT ? column[i] : -bf_dot(slopes + i * n, column, n);
    }
    bf_linear_return(linear, slopes);
    return regular;
}

bool bf_trap_create(bf_trap *trap, const bf_field *field, const double *parameters, const bf_outcome *found,
                    bf_linear *linear)
{
    const int n = field->n;
    *trap = (bf_trap){.stability = bf_stability_of(n, found->eigenvalue_real, found->eigenvalue_imag)};
    if (!can_trap(field, found, trap->stability)) return false;
    bf_outcome_create(&trap->attractor, n);
    bf_outcome_copy_attractor(&trap->attractor, found, n);
    trap->roles = BF_NEW(bf_role, n);
    trap->response = BF_NEW(double, n *n);
    for (int i = 0; i < n; i++) trap->roles[i] = found->persists[i] == 0 ? BF_LOST : BF_KEPT;
    return find_response(trap, field, parameters, linear);
}

void bf_trap_free(bf_trap *trap)
{
    bf_outcome_free(&trap->attractor);
    free(trap->roles);
    free(trap->response);
    *trap = (bf_trap){0};
}

/* The quick test, which takes no exponential. */
static bool may_be_near(const bf_trap *trap, const bf_orbit *orbit)
{
    for (int i = 0; i < orbit->field->species; i++) {
        const double level = bf_orbit_level(orbit, i, orbit->leg.u[i]);
        if (trap->roles[i] == BF_KEPT
                ? !(fabs(level - M_LN10 * trap->attractor.log10_min[i]) < bf_capture_reach)
                : level == -INFINITY)
            return false;
    }
    return !orbit->totals.count;
}

/* The norm of the difference from the identity, of the response times the Jacobian among the kept states. */
static double bending(const bf_trap *trap, int n, const double *jacobian, const double *scale)
{
    double most = 0;
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int j = 0; trap->roles[i] == BF_KEPT && j < n; j++) {
            if (trap->roles[j] != BF_KEPT) continue;
            double entry = -(i == j);
            for (int k = 0; k < n; k++) entry += trap->response[i * n + k] * jacobian[k * n + j];
            sum += fabs(entry) * scale[j];
        }
        if (!(sum <= most * scale[i])) most = sum / scale[i];
    }
    return most;
}

bf_finding bf_trap_test(const bf_trap *trap, const bf_orbit *orbit, bf_outcome *outcome, double *levels)
{
    if (!may_be_near(trap, orbit)) return BF_NO_FINDING;
    const int n = orbit->n;
    double x[n], away[n], scale[n], distance = 0;
    bf_field_state(orbit->field, orbit->leg.u, x);
    for (int i = 0; i < n; i++) {
        away[i] = x[i] - trap->attractor.point[i];
        if (orbit->field->kinds[i] == BF_ANGLE) away[i] = bf_wrap(away[i]);
        scale[i] = bf_candidate_scale(orbit, i, x[i]);
        if (trap->roles[i] == BF_KEPT) distance = bf_max(fabs(away[i]) / scale[i], distance);
    }
    if (!(distance <= bf_capture_reach)) return BF_NO_FINDING;

    double rate[n], dxdt[n], *jacobian = bf_linear_borrow(orbit->linear), miss = 0, speed = 0;
    bf_field_linearise(orbit->field, orbit->leg.t, x, orbit->inputs, rate, dxdt, jacobian);
    bool linear = true;
    for (int i = 0; linear && i < n; i++) {
        const double *row = trap->response + i * n, growth = trap->attractor.growth[i];
        if (trap->roles[i] == BF_KEPT) {
            const double error = fabs(bf_dot(row, dxdt, n) - away[i]) / scale[i];
            linear = error <= bf_most_miss * distance + bf_least_miss;
            miss = bf_max(miss, error);
            speed = bf_max(speed, fabs(dxdt[i]) / scale[i]);
        } else {
            linear = fabs(rate[i] - growth) < -bf_most_miss * growth;
            levels[i] = orbit->leg.u[i] + bf_dot(row, away, n);
        }
    }
    const double amplitude = bf_capture_amplitude(trap->stability, distance, speed);
    const bool caught = linear && bf_is_inside_any_cycle(trap->stability, amplitude, distance, miss) &&
                        bending(trap, n, jacobian, scale) < most_bending;
    bf_linear_return(orbit->linear, jacobian);
    if (!caught) return BF_NO_FINDING;
    bf_outcome_copy_attractor(outcome, &trap->attractor, n);
    return (bf_finding){.state = BF_FOUND,
                        .fate = BF_EQUILIBRIUM,
                        .distance = amplitude,
                        .roles = trap->roles,
                        .troughs = levels};
}
