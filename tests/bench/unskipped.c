/* Linked into the program, this makes it step on at a stable equilibrium, as the peers must. */
#include "verdict/orbit/skip.h"

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses the name. */
bool __wrap_bf_skip_is_possible(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles);

bool __wrap_bf_skip_is_possible(const bf_orbit *orbit, const bf_outcome *attractor, const bf_role *roles)
{
    (void)orbit, (void)attractor, (void)roles;
    return false;
}
/* NOLINTEND(bugprone-reserved-identifier) */
