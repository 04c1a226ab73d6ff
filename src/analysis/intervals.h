/* Intervals and tests. */
#ifndef BF_INTERVALS_H
#define BF_INTERVALS_H

#include "base/numbers.h"

/* Wilson's (1927) interval for a share of `trials` independent ones. */
bf_estimate bf_wilson(double share, double trials);

/* The probability that Student's t lies farther from 0 than this. */
double bf_student_p_value(double t, double degrees);

#endif
