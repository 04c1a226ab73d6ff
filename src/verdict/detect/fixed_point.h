/* Evidence for an equilibrium that comes early: the orbit is near a stable one, and moves as its
 * linearisation predicts. */
#ifndef BF_FIXED_POINT_H
#define BF_FIXED_POINT_H

#include "verdict/detect/detector.h"

extern const bf_detector bf_fixed_point_detector;

#endif
