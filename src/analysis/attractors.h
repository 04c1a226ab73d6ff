/* Whether two members reached the same attractor. The features compared are averages and extremes
 * over the whole attractor, so they do not depend on the phase. */
#ifndef BF_ATTRACTORS_H
#define BF_ATTRACTORS_H

#include "model/model.h"
#include "verdict/outcome.h"

bool bf_same_attractor(const bf_model *model, const bf_outcome *a, const bf_outcome *b);

/* How unlike two attractors of neighbouring samples are: 0 if equal, about 1 if nothing alike.
 * `size` is each state's greatest over the whole sweep. */
double bf_attractor_distance(const bf_model *model, const bf_outcome *a, const bf_outcome *b,
                             const double *size);

#endif
