#include "analysis/moments.h"

void bf_moments_add(bf_moment_sums *s, const double *values, int64_t count, int bundle)
{
    for (int64_t i = 0; i < count; i++) s->graded += isfinite(values[i]) && values[i] != 0 && values[i] != 1;
    for (const double *y = values; y < values + count; y += bundle) {
        if (!bf_all_finite(y, bundle)) continue;
        if (s->bundles++ == 0) s->origin = y[0];
        s->values += bundle;
        for (int k = 0; k < bundle; k++) {
            s->sum += y[k] - s->origin;
            s->squares += (y[k] - s->origin) * (y[k] - s->origin);
        }
    }
}

void bf_moments_merge(bf_moment_sums *s, const bf_moment_sums *more)
{
    if (!s->bundles) s->origin = more->origin;
    const double shift = more->bundles ? more->origin - s->origin : 0, count = (double)more->values;
    s->sum += more->sum + count * shift;
    s->squares += more->squares + shift * (2 * more->sum + count * shift);
    s->bundles += more->bundles;
    s->values += more->values;
    s->graded += more->graded;
}

bf_moments bf_moments_finish(const bf_moment_sums *s)
{
    const double count = (double)s->values;
    return (bf_moments){s->bundles, s->origin + s->sum / count,
                        sqrt(bf_max(0, s->squares - s->sum * s->sum / count) / count), !s->graded};
}
