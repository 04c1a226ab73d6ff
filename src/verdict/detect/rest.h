/* Evidence for an equilibrium that need not attract, as with a conserved total: the orbit has come to rest,
 * and no direction is unstable. */
#ifndef BF_REST_H
#define BF_REST_H

#include "verdict/detect/detector.h"

extern const bf_detector bf_rest_detector;

#endif
