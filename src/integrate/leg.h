/* What everyone who asks for legs does with them. */
#ifndef BF_LEG_H
#define BF_LEG_H

#include "integrate/device/interface.h"
#include "model/field.h"

/* The level of a logged species as an invader: its density is 0, yet its level sums its growth rate. */
#define BF_INVADER_LEVEL (-3e4)
/* The floor of a signed variable's error control, as a share of the variable's recent size. */
#define BF_FLOOR_SHARE 0.1

/* Borrows `u`, which has room for n + 1 copies of the state. The leg has no levels to cross. */
void bf_leg_create(bf_leg *leg, const bf_field *field, double *u, bf_arena *arena);
/* Shrinks the envelope to the present state, and zeroes the integrals. */
void bf_leg_clear_sums(bf_leg *leg, int n);
/* For observers: if state i turns within the step, gives its value there and widens the envelope to it. */
bool bf_leg_note_turn(const bf_field *field, bf_leg *leg, const bf_step *step, int i, double *value);

/* A grouped one travels far above the others, so that they do not feed it. */
static inline double bf_invader_level(const bf_field *field, int i)
{
    return bf_is_grouped(field->model, i) ? BF_INVADER_LEVEL / 2 : BF_INVADER_LEVEL;
}

/* The size against which a change in state i at u counts. */
static inline double bf_leg_unit(const bf_field *field, const bf_leg *leg, int i, double u)
{
    switch (field->coordinates[i]) {
    case BF_INFLOW: return bf_max(u, BF_TINY);
    case BF_SIGNED: return bf_max(fabs(u), 1 / BF_FLOOR_SHARE * leg->floor[i]);
    default: return 1;
    }
}

#endif
