/* A point near the orbit that may be an equilibrium: the state of each detector of equilibria. */
#ifndef BF_CANDIDATE_H
#define BF_CANDIDATE_H

#include "equilibria/newton.h"
#include "verdict/detect/detector.h"

typedef struct {
    const bf_orbit *orbit;
    bf_newton newton;
    bf_role *roles;
    double *scale;
    double *orbit_rate; /* the field's rates at the orbit itself */
} bf_candidate;

/* Of the states that are not absent. */
typedef struct {
    double lead, fastest; /* the greatest real part; the greatest modulus */
    double damping;       /* the least -Re/modulus of a complex eigenvalue */
    double slowest_turn;  /* the least modulus of one */
} bf_stability;

/* From eigenvalues in falling order of their real parts. */
bf_stability bf_stability_of(int count, const double *real, const double *imag);

/* What a change of state i is measured against, where it is x. */
static inline double bf_candidate_scale(const bf_orbit *orbit, int i, double x)
{
    return i < orbit->field->species            ? x
           : orbit->field->kinds[i] == BF_ANGLE ? 1
                                                : bf_max(orbit->peaks.size[i], BF_TINY);
}

/* A detector's `create`. */
void *bf_candidate_create(const bf_orbit *orbit, bf_arena *arena);

/* Puts the candidate at the orbit with every state free that is present, and returns what `test` finds. The
 * Jacobian lasts only so long. */
typedef bf_finding bf_candidate_test(bf_candidate *candidate, bf_outcome *outcome);
bf_finding bf_candidate_examine(bf_candidate *candidate, bf_candidate_test *test, bf_outcome *outcome);

/* Sets the species that are not kept to zero, frees the other states, and evaluates there. */
void bf_candidate_hold_zeros(bf_candidate *candidate);
/* Nothing may flow into a species that is to stay at zero, unless it has been removed. */
bool bf_candidate_zeros_hold(const bf_candidate *candidate);
/* At a singular point the Jacobian does not say whether a species falls on; only its orbit does. */
bool bf_candidate_hides_rates(const bf_candidate *candidate);
bf_stability bf_candidate_describe(const bf_candidate *candidate, bf_outcome *outcome);
/* Newton's method from x, wherever the orbit is. If it ends at an equilibrium with these roles, describes
 * that. */
bool bf_candidate_solve_near(bf_candidate *candidate, const double *x, const bf_role *roles,
                             bf_outcome *outcome, bf_stability *stability);
/* Whether some direction neither attracts nor repels, beyond those of conserved totals. */
bool bf_stability_is_neutral(const bf_candidate *candidate, bf_stability stability);

static inline bf_finding bf_candidate_found(const bf_candidate *candidate, double distance)
{
    return (bf_finding){
        .state = BF_FOUND, .fate = BF_EQUILIBRIUM, .distance = distance, .roles = candidate->roles};
}

#endif
