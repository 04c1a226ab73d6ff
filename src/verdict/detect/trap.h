/* A trap is a stable equilibrium that is known beforehand, for one set of parameters. The evidence that it
 * has caught an orbit is that of capture.h, but takes no Newton's method and no spectrum. */
#ifndef BF_TRAP_H
#define BF_TRAP_H

#include "verdict/detect/candidate.h"

typedef struct bf_trap {
    bf_outcome attractor;
    bf_stability stability;
    bf_role *roles;
    /* The inverse Jacobian. A lost species' row gives instead the e-foldings that it gains on the way in from
     * a displacement, beyond those of its final rate. */
    double *response;
} bf_trap;

/* False unless the outcome is an equilibrium that attracts from all sides, whose lost species are logged. */
bool bf_trap_create(bf_trap *trap, const bf_field *field, const double *parameters, const bf_outcome *found,
                    bf_linear *linear);
void bf_trap_free(bf_trap *trap);

/* `levels` is room for the finding's. */
bf_finding bf_trap_test(const bf_trap *trap, const bf_orbit *orbit, bf_outcome *outcome, double *levels);

#endif
