/* Evidence for an equilibrium that has no Jacobian. With a term like x/(x + y) the rates depend on how the
 * species approach zero, so the orbit's own rates stand in for the eigenvalues. */
#ifndef BF_COLLAPSE_H
#define BF_COLLAPSE_H

#include "verdict/detect/detector.h"

extern const bf_detector bf_collapse_detector;

#endif
