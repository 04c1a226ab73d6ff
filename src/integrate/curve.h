/* The polynomial that describes a state within one step, for 0 <= s <= 1. */
#ifndef BF_CURVE_H
#define BF_CURVE_H

#include "integrate/device/interface.h"
#include "model/field.h"

double bf_curve_at(const double *terms, double s);

/* Where the curve meets `level` in [0, end]; it must lie on either side of it at those two places. */
double bf_curve_crossing(const double *terms, double level, double end);

/* Where the curve turns; an end of the step if it does not. */
double bf_curve_turn(const double *terms);

/* Where state i first falls through a level, also in a dip that returns within the step; or NaN. */
double bf_step_fall(const bf_step *step, int i, double level);

/* All states at one place of a step. */
void bf_step_state(const bf_step *step, int n, double s, double *u);

/* The cubic through a step's ends and slopes. */
void bf_hermite_curve(const bf_step *step, int i, double *terms);

/* Does for a step of a stock method what the vector stepper does for its own: the observer, the
 * envelope, the integrals, and the test for running away. */
void bf_step_account(const bf_field *field, bf_leg *leg, const bf_step *step);

#endif
