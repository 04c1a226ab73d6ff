/* What the probe's last turn round a cycle says about it; for cycle.c. */
#ifndef BF_SHOT_H
#define BF_SHOT_H

#include "verdict/member.h"

/* The shadow's density of a species with inflow that is at zero. */
#define BF_SHOT_SEED 1e-100

static inline bool bf_shot_is_seeded(const bf_member *m, int i)
{
    return m->roles[i] != BF_KEPT && m->field->kinds[i] == BF_INFLOW && m->shot.point[i] == 0;
}

static inline bool bf_shot_has_shadow(const bf_member *m, int i)
{
    return m->roles[i] == BF_KEPT ? i != m->shot.pivot : bf_shot_is_seeded(m, i);
}

/* Fills the outcome; false if the species at zero do not die on this cycle. `real` and `imag` start with the
 * `count` multipliers of the return map. */
bool bf_shot_describe(bf_member *m, int count, double *real, double *imag);
/* The widest range of a surviving state. */
double bf_shot_swing(const bf_member *m);
bf_fate bf_shot_fate(bf_member *m);

#endif
