/* Evidence for chaos and for quasiperiodic motion: two long windows in a row must agree on the Lyapunov
 * exponents, on each state's statistics, and on who is dying out. */
#ifndef BF_IRREGULAR_H
#define BF_IRREGULAR_H

#include "verdict/detect/detector.h"

extern const bf_detector bf_irregular_detector;

#endif
