/* Linked into the program, this makes it step on at a stable equilibrium or cycle, as the peers must. */
#include "verdict/orbit/skip.h"

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses the name. */
bool __wrap_bf_skip_is_possible(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);
double __wrap_bf_skip_round_end(const bf_orbit *orbit, const bf_outcome *attractor);

bool __wrap_bf_skip_is_possible(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
{
    (void)orbit, (void)attractor, (void)roles;
    return false;
}

/* Turns are skipped only after a round that ends here. */
double __wrap_bf_skip_round_end(const bf_orbit *orbit, const bf_outcome *attractor)
{
    (void)orbit, (void)attractor;
    return INFINITY;
}
/* NOLINTEND(bugprone-reserved-identifier) */
