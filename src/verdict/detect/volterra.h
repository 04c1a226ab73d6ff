/* Where every rate per head is linear in the densities, Volterra's function can prove that an equilibrium
 * draws in the orbit from any distance. That settles spirals which would take millions of loops. */
#ifndef BF_VOLTERRA_H
#define BF_VOLTERRA_H

#include "verdict/detect/detector.h"

extern const bf_detector bf_volterra_detector;

#endif
