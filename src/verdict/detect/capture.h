/* When a stable equilibrium is sure to catch an orbit: it is near, and moves as the linearisation predicts.
 * Distances are relative to the state. */
#ifndef BF_CAPTURE_H
#define BF_CAPTURE_H

#include "verdict/detect/candidate.h"

/* The farthest that the orbit may be. */
static const double bf_capture_reach = 0.03;
/* Where the equations are nearly linear, a step of Newton's misses by less than this share of the way. */
static const double bf_most_miss = 0.1;
/* After a step of Newton's this small, the next would be round-off. */
static const double bf_least_miss = 1e-8;

static inline bool bf_attracts(bf_stability stability)
{
    return stability.lead < -bf_zero_rate * stability.fastest;
}

/* Of the loop that the orbit is on. `speed` is the fastest relative change of a state that is kept. */
static inline double bf_capture_amplitude(bf_stability stability, double distance, double speed)
{
    /* A loop about a focus may be this many times wider than the distance at which the orbit happens to be.
     */
    const double most_elongation = 100;
    return bf_max(distance, bf_min(speed / stability.slowest_turn, most_elongation * distance));
}

/* About a focus the amplitude r obeys dr/dt = omega r (-damping + c r^2), and an unstable cycle may lie at
 * r^2 = damping/c. The miss gauges c where it is large. */
static inline bool bf_is_inside_any_cycle(bf_stability stability, double amplitude, double distance,
                                          double miss)
{
    /* At shorter distances the miss is mostly round-off. The orbit must be well inside, by the share. */
    const double least_gauged_distance = 1e-4, basin_share = 0.005;
    const double nonlinearity = bf_max(amplitude, miss / (distance + least_gauged_distance));
    return !(stability.damping < 1 && nonlinearity * nonlinearity > basin_share * stability.damping);
}

#endif
