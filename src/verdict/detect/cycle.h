/* Evidence for a cycle: the crossings suggest one (recurrence.h), and shooting closes it
 * (periodic/shooting.h). */
#ifndef BF_DETECT_CYCLE_H
#define BF_DETECT_CYCLE_H

#include "verdict/detect/detector.h"

extern const bf_detector bf_cycle_detector;

#endif
