/* Evidence for a heteroclinic cycle: species return to the same abundance from ever deeper troughs. */
#ifndef BF_HETEROCLINIC_H
#define BF_HETEROCLINIC_H

#include "verdict/detect/detector.h"

extern const bf_detector bf_heteroclinic_detector;

#endif
