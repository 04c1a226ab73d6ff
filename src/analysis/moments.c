#include "analysis/moments.h"

void bf_moments_add(bf_moment_sums *s, const double *values, int64_t count, int bundle)
{
    for (int64_t i = 0; i < count; i++) s->graded += isfinite(values[i]) && values[i] != 0 && values[i] != 1;
    for (const double *y = values; y < values + count; y += bundle) {
        if (!bf_all_finite(y, bundle)) continue;
        if (s->bundles++ == 0) s->origin = y[0];
        s->values += bundle;
        for (int k = 0; k < bundle; k++) {
            const double d = y[k] - s->origin;
            s->sum += d;
            s->squares += d * d;
            s->cubes += d * d * d;
            s->fourths += d * d * d * d;
        }
    }
}

/* The sum of the fourth powers, with `shift` added to each value. */
static double shifted_fourths(const bf_moment_sums *s, double shift)
{
    return s->fourths + shift * (4 * s->cubes +
                                 shift * (6 * s->squares + shift * (4 * s->sum + shift * (double)s->values)));
}

void bf_moments_merge(bf_moment_sums *s, const bf_moment_sums *more)
{
    if (!s->bundles) s->origin = more->origin;
    const double shift = more->bundles ? more->origin - s->origin : 0, count = (double)more->values;
    s->sum += more->sum + count * shift;
    s->squares += more->squares + shift * (2 * more->sum + count * shift);
    s->cubes += more->cubes + shift * (3 * more->squares + shift * (3 * more->sum + count * shift));
    s->fourths += shifted_fourths(more, shift);
    s->bundles += more->bundles;
    s->values += more->values;
    s->graded += more->graded;
}

bf_moments bf_moments_finish(const bf_moment_sums *s)
{
    const double count = (double)s->values,
                 variance = bf_max(0, s->squares - s->sum * s->sum / count) / count;
    return (bf_moments){.bundles = s->bundles,
                        .mean = s->origin + s->sum / count,
                        .sd = sqrt(variance),
                        .kurtosis = shifted_fourths(s, -s->sum / count) / count / (variance * variance),
                        .binary = !s->graded};
}
