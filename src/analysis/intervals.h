/* Intervals and tests. */
#ifndef BF_INTERVALS_H
#define BF_INTERVALS_H

#include "base/numbers.h"

/* Wilson's (1927) interval for a share of `trials` independent ones. */
bf_estimate bf_wilson(double share, double trials);

/* The probability that Student's t lies farther from 0 than this. */
double bf_student_p_value(double t, double degrees);
/* How many standard errors a 95% interval reaches to each side, by Student's t. NaN without a degree of
 * freedom. */
double bf_student_reach(double degrees);

#endif
