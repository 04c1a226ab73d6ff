/* A study's traces: further quantities along a kept trajectory. */
#ifndef BF_TRACES_H
#define BF_TRACES_H

#include "study/study.h"

/* `states` and `traces` go time by time. Where the orbit has ended, the traces are NaN as the states are. */
void bf_traces_evaluate(const bf_study *study, const double *inputs, const double *states, double *traces);

#endif
