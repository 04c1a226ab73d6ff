/* The rules that both steppers follow: how errors are measured, steps chosen, and steps read. */
#ifndef BF_DEVICE_CONTROL_H
#define BF_DEVICE_CONTROL_H

enum { LOGGED, INFLOW, SIGNED, ANGLE }; /* as bf_kind */

/* Of a step that follows an accepted one. */
enum { MOST_GROWTH = 6 };

/* What an error is measured against. One in a logarithm is already relative, and the factor here spares a
 * very rare species from round-off. */
INLINE vec scale_of_level(vec u)
{
    return vec_min(vec_max(u * -1e-4, vec_all(1)), vec_all(BF_HUGE));
}

/* `spread` is a signed state's range of late, and else 0. */
INLINE vec scale_of_value(vec u, vec next, vec floor, vec spread)
{
    return vec_min(vec_max(vec_max(vec_max(vec_abs(u), vec_abs(next)), floor), 0.1 * spread), vec_all(1e300));
}

INLINE vec shadow_tolerance(vec scale, vec shadow, vec orbit)
{
    return BF_SHADOW_ATOL * scale + BF_SHADOW_RTOL * vec_max(vec_abs(shadow - orbit), vec_all(0));
}

/* The square of DOP853's error norm, from the summed squares of its two estimates. It is a mean over the
 * states, but over four at most, lest many quiet ones hide an error. */
INLINE vec blend_errors(vec sum5, vec sum3, int states)
{
    const double count = states < 4 ? states : 4;
    const vec both = vec_fma(vec_all(0.01 * count), sum3, count * sum5);
    /* Just short of overflow the inverse is 0, and without the first term a wild step would pass. */
    return vec_fma(vec_all(1e-200), both, vec_abs(sum5 * (sum5 * vec_rough_inverse(both))));
}

/* Between jumps a level may be a straight line, which any step follows, but the integral of its density is
 * good to 1e-7 only over two e-foldings. That counts for a species within so many of its highest, and clear
 * of underflow. */
INLINE vec widen_level_step(vec widest, vec u, vec next, vec high)
{
    const double longest = 2, counting_depth = 16, underflow = -700;
    const mask counts = vec_less(vec_max(high - counting_depth, vec_all(underflow)), vec_max(u, next));
    return vec_select(counts, vec_max(vec_abs(next - u) * (1 / longest), widest), widest);
}

INLINE vec with_level_step(vec error, vec widest)
{
    for (int squarings = 0; squarings < 4; squarings++) widest *= widest;
    return vec_max(widest, error);
}

INLINE vec next_step(vec taken, vec error, int order, vec growth)
{
    vec root = vec_rough_root(error);
    if (order < 8) root *= vec_sqrt(root); /* near the tenth root of the squared error, for order 5 */
    return taken * vec_min(vec_max(0.76 * root, vec_all(0.2)), growth);
}

/* For a species with inflow, which may be held at -infinity. */
INLINE vec not_below_zero(vec u)
{
    return vec_select(vec_equal(u, vec_all(-INFINITY)), u, vec_max(u, vec_all(0)));
}

/* The first slope, carried on, finds dips within a step. */
INLINE mask may_cross(vec u, vec next, vec taken, vec slope, vec rise, vec fall)
{
    const vec lowest = vec_min(vec_fma(taken, slope, u), next);
    return (vec_less(u, rise) & vec_at_most(rise, next)) | (vec_at_most(fall, u) & vec_less(lowest, fall));
}

/* The stages lie `apart` doubles from one another. */
INLINE void read_curve(const reading *method, const bf_step *step, int at, ptrdiff_t apart, double *terms)
{
    enum { PARTS = 8 / WIDTH };
    vec sums[2][PARTS] = {0};
    UNROLLED for (int s = 0; s < 8; s++)
    {
        const double slope = step->detail[method->curve_stage[s] * apart + at];
        UNROLLED for (int part = 0; part < PARTS; part++) sums[s % 2][part] +=
            slope * AT(method->curve_weight[s], part * WIDTH);
    }
    UNROLLED for (int k = 1; k < BF_CURVE_TERMS; k++) terms[k] =
        ((sums[0][k / WIDTH] + sums[1][k / WIDTH]) * step->h)[k % WIDTH];
    terms[0] = step->from[at];
}

/* What each Rosenbrock stage adds to the state and to its slope at one of Lobatto's points. The slopes come
 * from the interpolant, since the rate of a fast state is mostly noise. */
INLINE void lobatto_weights(int point, double *place, double *slope)
{
    const double s = lobatto_time[lobatto_stage[point]];
    for (int stage = 0; stage < ROSENBROCK_STAGES; stage++) {
        const double *c = implicit_reading.curve_weight[stage];
        place[stage] = s * (c[1] + s * (c[2] + s * (c[3] + s * c[4])));
        slope[stage] = c[1] + s * (2 * c[2] + s * (3 * c[3] + s * 4 * c[4]));
    }
}

#endif
