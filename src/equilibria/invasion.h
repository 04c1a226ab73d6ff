/* Growth rates of species that are at zero. */
#ifndef BF_INVASION_H
#define BF_INVASION_H

#include "linear/workspace.h"
#include "model/field.h"

/* The leading eigenvalue of the block made of species i and all that flow into it, among those set in
 * `rare`. For a Jacobian that is i's growth rate while rare; for a monodromy matrix, its multiplier. */
double bf_invasion_eigenvalue(bf_linear *linear, int n, const double *matrix, const bool *rare, int i);

/* The species of a large block, such as one in many patches, share that eigenvalue. This gives the place for
 * what follows from it, which is NaN if the block is new. `memos` has one for each state, zeroed at first. */
typedef struct {
    uint64_t block;
    double value;
} bf_group_memo;
double *bf_group_recall(bf_group_memo *memos, int n, const double *matrix, const bool *rare, int i);

/* `growth`, the rate of absent species i at x, unless it has no limit there, as log(K/x) has none: the guard
 * in the denominator would then pass for a value. */
double bf_invasion_limit(const bf_field *field, double t, const double *parameters, const double *x, int i,
                         double growth);

/* Sets to 0 each absent species' `growth` that is only the round-off of its terms, as for one of two equal
 * competitors. Its sign would otherwise flicker along a branch. */
void bf_invasion_round(bf_linear *linear, const bf_field *field, const double *parameters, const double *x,
                       double *growth);

/* Whether the least trace of one absent species changes the rates at x, as with a term like x/(x + y). */
bool bf_invasion_is_singular(bf_linear *linear, const bf_field *field, double t, const double *parameters,
                             const double *x);

#endif
