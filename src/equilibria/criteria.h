/* The criteria that equilibria share with cycles and verdicts. */
#ifndef BF_EQUILIBRIA_CRITERIA_H
#define BF_EQUILIBRIA_CRITERIA_H

/* Rates below this share of the fastest are zero within round-off. */
static const double bf_zero_rate = 1e-11;
/* A density that changes no smooth rate, yet whose square does not underflow. */
static const double bf_trace_density = 1e-100;
/* A dying species within this share of its rate on an attractor is falling on that one, and not past it. */
static const double bf_rate_agreement = 0.25;

#endif
